# Every target makes the virtual environment first, if it is missing or older than pyproject.toml.

PYTHON ?= python3
NEVISA_DATA ?= ../shared/data
export NEVISA_DATA

BIN := .venv/bin
NEVISA := $(BIN)/nevisa

.PHONY: demo test lint model bench clean
.DELETE_ON_ERROR:

# The file's name reaches the shell through the environment and unexpanded, so any name is safe.
override AUDIO := $(value AUDIO)
export AUDIO

ifeq ($(AUDIO),)
demo: build/demo/graph.json
	@echo "Decoding synthetic clips. For a recording of your own: make demo AUDIO=file.mp3" >&2
	@$(NEVISA) transcribe demo/synthetic --graph build/demo --format kaldi
else
demo: .venv/installed
	@$(NEVISA) transcribe -- "$$AUDIO"
endif

build/demo/graph.json: demo/phrases.txt $(wildcard nevisa_fst/models/fa/*.*) .venv/installed
	$(NEVISA) compile $< -o $(@D)

test: .venv/installed-dev
	$(BIN)/pytest

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

model: .venv/installed
	$(BIN)/python -m recipes.fa "$$NEVISA_DATA"

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks "$$NEVISA_DATA" $(ONLY)

clean:
	rm -rf build

.venv/installed: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --editable .
	$(BIN)/python -m compileall -q nevisa_fst
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --editable '.[dev]'
	touch $@
