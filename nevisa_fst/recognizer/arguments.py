"""What a caller may give a recognizer, checked and put in the one form that the rest takes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from nevisa_fst.audio import Audio, read_audio
from nevisa_fst.errors import AudioError, NevisaError
from nevisa_fst.grammar import find_grammar
from nevisa_fst.model import Model

File = str | PathLike[str]

_MOST_ALTERNATIVES = 1000


def tuned(model: Model, reject_below: float | None, **search: float | None) -> Model:
    """With the settings that are not `None` in place of its own."""
    changes: dict[str, Any] = {name: value for name, value in search.items() if value is not None}
    if reject_below is None and not changes:
        return model
    try:
        decoding = replace(
            model.decoding,
            ngram=replace(model.decoding.ngram, **changes),
            grammar=replace(model.decoding.grammar, **changes),
            reject_below=model.decoding.reject_below if reject_below is None else reject_below,
        )
    except ValueError as error:
        raise NevisaError(str(error)) from error
    return replace(model, decoding=decoding)


def check_nbest(nbest: int) -> None:
    if not 0 <= nbest <= _MOST_ALTERNATIVES:
        raise NevisaError(f"nbest must be from 0 to {_MOST_ALTERNATIVES}")


def grammar_source(grammar: File | Iterable[str] | None) -> Path | tuple[str, ...] | None:
    if isinstance(grammar, str | PathLike):
        return find_grammar(Path(grammar))
    if grammar is None:
        return None
    phrases = tuple(grammar)
    if isinstance(grammar, Mapping) or not all(isinstance(phrase, str) for phrase in phrases):
        raise NevisaError(
            "a grammar's phrases must be a list of texts; for values, fill a JSGF rule with `lists`"
        )
    return phrases


def as_path(file: File | None) -> Path | None:
    return None if file is None else Path(file)


def as_audio(audio: File | ArrayLike | Audio, sample_rate: int | None) -> Audio:
    if isinstance(audio, Audio):
        return audio
    if isinstance(audio, str | PathLike):
        return read_audio(Path(audio))
    if sample_rate is None:
        raise AudioError("samples need their sample_rate")
    return Audio.from_array(audio, sample_rate)
