# Every target makes the virtual environment first, if it is missing or older than pyproject.toml.

PYTHON ?= python3
MODEL ?= $(NEVISA_MODEL)
NEVISA_DATA ?= ../shared/data
export NEVISA_DATA

BIN := .venv/bin
NEVISA := $(BIN)/nevisa

# What every graph depends on: the model, and the Persian tables and G2P that pronounce its words.
MODEL_FILES := $(firstword $(wildcard $(MODEL)/model.json nevisa_fst/models/$(or $(MODEL),fa)/model.json) $(MODEL)/model.json) \
	nevisa_fst/models/fa/g2p/g2p.json \
	nevisa_fst/models/fa/tagger/tagger.json \
	$(wildcard lexicon/*.* lexicon/*/*.* $(if $(MODEL),$(MODEL)/lexicon.txt))

.PHONY: demo grammars test lint model common-voice recipe bench clean
.DELETE_ON_ERROR:

# The file's name reaches the shell through the environment and unexpanded, so any name is safe.
override AUDIO := $(value AUDIO)
export AUDIO

ifeq ($(AUDIO),)
demo: build/_demo/graph.json
	@echo "Decoding synthetic clips. For a recording of your own: make demo AUDIO=file.mp3" >&2
	@$(NEVISA) transcribe demo/synthetic --model fa --graph build/_demo --format kaldi
else
demo: .venv/installed
	@if $(NEVISA) download fa-large; then model=fa-large; else model=fa; \
		echo "warning: fa-large cannot be had, so the embedded model is used, which makes far more errors" >&2; fi; \
		$(NEVISA) transcribe --model $$model -- "$$AUDIO"
endif

build/_demo/graph.json: demo/phrases.txt $(MODEL_FILES) | .venv/installed
	$(NEVISA) compile $< --model fa -o $(@D)

# Each grammar is compiled to build/NAME/. MODEL=NAME|DIR and LEXICON=FILE apply to all of them.
HASH := \#
SUFFIXES_READ := jsgf gram jsg grxml xml abnf ini json kws txt fsg fst att loop pairs arpa gpsg
ifneq ($(filter grammars build/%,$(MAKECMDGOALS)),)
GRAMMARS := $(wildcard $(SUFFIXES_READ:%=grammars/*.%))
AWKWARD := $(shell ls grammars | LC_ALL=C grep '[] !"$$%&'\''()*:;<=>?[\`{|}$(HASH)]')
$(if $(AWKWARD),$(error make cannot handle spaces or signs in a name in grammars/; rename $(AWKWARD)))
$(foreach file,$(filter-out $(GRAMMARS) %.dic %.rivals %.syms %.md %~,$(wildcard grammars/*.*)),\
	$(warning $(file) is not compiled; its suffix must be one of: $(SUFFIXES_READ)))
NAMES := $(basename $(notdir $(GRAMMARS)))
$(if $(filter $(words $(sort $(NAMES))),$(words $(NAMES))),,$(error two files in grammars/ differ only in their suffix))
endif
OPTIONS := $(if $(MODEL),--model $(MODEL)) $(if $(LEXICON),--lexicon $(LEXICON))

grammars: $(NAMES:%=build/%/graph.json)

$(NAMES:%=build/%/graph.json): build/%/graph.json: build/_options $(MODEL_FILES) | .venv/installed
	$(NEVISA) compile $(filter $(SUFFIXES_READ:%=grammars/$*.%),$(GRAMMARS)) -o $(@D) --depfile build/$*.d $(OPTIONS)

# Rewritten only when the options change.
build/_options: FORCE
	@mkdir -p build && echo '$(OPTIONS)' | cmp -s - $@ || echo '$(OPTIONS)' > $@

.PHONY: FORCE
-include $(NAMES:%=build/%.d)

test: .venv/installed-dev
	$(BIN)/pytest

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

model: .venv/installed
	$(BIN)/python -m recipes.fa "$$NEVISA_DATA" $(STAGES)

override DOWNLOAD := $(value DOWNLOAD)
export DOWNLOAD

common-voice: .venv/installed
	$(if $(DOWNLOAD),,$(error name the Common Voice archive or folder: make common-voice DOWNLOAD=cv-corpus-fa.tar.gz))
	$(BIN)/python -m recipes.common_voice -- "$$DOWNLOAD"

# A recipe is a folder in recipes/ that can be run. The name is checked before anything is installed.
RECIPES := $(filter-out common_voice,$(patsubst recipes/%/__main__.py,%,$(wildcard recipes/*/__main__.py)))
ifneq ($(filter recipe,$(MAKECMDGOALS)),)
ifneq ($(words $(NAME)) $(words $(filter $(RECIPES),$(NAME))),1 1)
$(error NAME=$(NAME) is not a recipe that can be run; choose from: $(RECIPES))
endif
endif

recipe: .venv/installed-dev
	$(BIN)/python -m recipes.$(NAME) "$$NEVISA_DATA"

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks "$$NEVISA_DATA" $(ONLY)

clean:
	rm -rf build

.venv/installed: pyproject.toml
	@echo "Setting up .venv; this takes a minute or two" >&2
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	$(BIN)/python -m compileall -q nevisa_fst
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
