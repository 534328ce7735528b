"""A folder or a repository, to a model folder."""

import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from nevisa_fst.ctc.letters import spelled_language
from nevisa_fst.ctc.model import CtcModel
from nevisa_fst.errors import ModelError, NevisaError
from nevisa_fst.grammar.ngram import spellings
from nevisa_fst.importing.defaults import DECODING
from nevisa_fst.importing.hub import download
from nevisa_fst.importing.layouts import Layout, find_layout
from nevisa_fst.importing.reading import read_acoustics
from nevisa_fst.importing.tuning import calibrated, read_transcribed
from nevisa_fst.languages import is_persian, named_language
from nevisa_fst.lexicon import GENERIC
from nevisa_fst.lm import UNK, NgramModel, estimate, read_arpa
from nevisa_fst.model import MODEL_FORMAT, Model
from nevisa_fst.progress import log
from nevisa_fst.recognizer.compiling import require_pynini

_REPOSITORY = re.compile(r"\w[\w.-]*/\w[\w.-]*(@[\w./-]+)?", re.ASCII)
_PERSIAN_LETTERS = frozenset("پچژگ")
_LEAST_SPELLED = 0.5  # Of the language model's words.


def import_model(
    source: str,
    output: Path,
    *,
    language: str | None = None,
    lm: Path | None = None,
    corpus: Path | None = None,
) -> Model:
    """With no `language`, a model that has Persian's own letters is Persian, and any other is generic."""
    MODEL_FORMAT.check_replaceable(output)
    ngrams, speech = read_arpa(lm) if lm else None, read_transcribed(corpus) if corpus else None
    named = named_language(language) if language else None
    if speech:
        require_pynini()
    with TemporaryDirectory(prefix="nevisa-import-") as scratch:
        acoustic = read_acoustics(*_files(source, Path(scratch)))
        spoken = named or named_language("fa" if set(acoustic.letters) >= _PERSIAN_LETTERS else GENERIC)
        base = "fa" if is_persian(spoken) and not ngrams else ""
        model = Model(output, spelled_language(spoken, acoustic.letters), acoustic, DECODING, base=base)
        if not (base or ngrams):
            ngrams = estimate([[UNK]], order=1, smoothing="add-one")  # Every word is then an unknown one.
        _check_letters(model, acoustic, ngrams or model.language_model())
        if speech:
            draft = replace(model, path=Path(scratch) / "model")
            draft.save(ngrams)
            model = replace(model, decoding=calibrated(draft, speech).decoding)
        model.save(ngrams)
    return Model.load(output.absolute())


def _files(source: str, scratch: Path) -> tuple[Path, Layout]:
    if not (path := Path(source)).exists():
        if not _REPOSITORY.fullmatch(source) or path.parent.exists() or source.endswith((".onnx", ".nemo")):
            raise ModelError(f"{source}: no such folder; name one, or a repository as owner/name")
        return scratch, download(source, scratch)
    folder = path if path.is_dir() else path.parent
    if not path.is_dir() and folder.absolute().name == "onnx" and not any(folder.glob("[tv]o*")):
        folder = (path := path.absolute()).parents[1]
    names = [it.relative_to(folder).as_posix() for it in (*folder.glob("*"), *folder.glob("onnx/*"))]
    return folder, find_layout(source, names, None if path.is_dir() else path.relative_to(folder).as_posix())


def _check_letters(model: Model, acoustic: CtcModel, ngrams: NgramModel) -> None:
    step = 1 + len(ngrams.words) // 1000
    words = list(filter(None, spellings(ngrams.words[::step], model.language.normalize)))
    if sum(map(model.language.lists, words)) < _LEAST_SPELLED * len(words):
        raise NevisaError(
            "the network's letters cannot spell most words of the language model; "
            "give --language and --lm for the language that it writes"
        )
    if model.language.name != GENERIC and any(map(str.isdigit, acoustic.letters)):
        log.warning(
            "the network has digits among its tokens; a grammar matches only numbers written in words"
        )
