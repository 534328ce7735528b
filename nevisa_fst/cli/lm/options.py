"""The options of the `nevisa lm` commands, and reading the texts and numbers that they name."""

from collections.abc import Callable, Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from nevisa_fst.errors import FormatError, NevisaError

Number = TypeVar("Number", int, float)


class Smoothing(StrEnum):
    KNESER_NEY = "kneser-ney"
    KATZ = "katz"
    WITTEN_BELL = "witten-bell"
    ADD_ONE = "add-one"


class TextLanguage(StrEnum):
    PERSIAN = "fa"
    GENERIC = "generic"

    def sentences(self, path: Path) -> list[list[str]]:
        from nevisa_fst.store import numbered_lines, read_text

        if self is TextLanguage.GENERIC:
            found = [line.split() for _, line in numbered_lines(path)]
        else:
            from nevisa_fst.persian import sentences

            found = list(sentences(read_text(path)))
        if not found:
            raise FormatError(f"{path}: there are no words in it")
        return found

    def spell(self, word: str) -> str:
        """A model's word, with the yeh and kaf that it has in `sentences`."""
        from nevisa_fst.store.names import persian_letters

        return word if self is TextLanguage.GENERIC else persian_letters(word)


Texts = Annotated[list[Path], typer.Argument(metavar="TEXT", help="Text files, plain or gzipped.")]
Output = Annotated[Path, typer.Option("--output", "-o", help="The ARPA file to write; .gz compresses it.")]
Threshold = Annotated[
    float | None,
    typer.Option(min=0, help="Drop n-grams worth less than this share of perplexity, e.g. 1e-7."),
]
Size = Annotated[int | None, typer.Option(min=1, help="Keep at most this many n-grams.")]
Language = Annotated[
    TextLanguage,
    typer.Option(help="fa: running text, split into sentences and normalised. generic: a sentence a line."),
]
Weights = Annotated[
    str | None, typer.Option(metavar="W,W...", help="Interpolate with a weight for each file.")
]
HeldOut = Annotated[Path | None, typer.Option(help="Interpolate with the weights that suit this text best.")]
SmoothingOption = Annotated[Smoothing, typer.Option(help="How unseen n-grams get their share.")]
Cutoffs = Annotated[
    str | None, typer.Option(metavar="N,N...", help="Drop bigrams, trigrams... seen no more often, e.g. 0,1.")
]


def read_cutoffs(text: str | None) -> list[int]:
    return _numbers(text, int, "--cutoffs") or []


def read_weights(text: str | None, held_out: Path | None, files: list[Path]) -> list[float] | None:
    weights = _numbers(text, float, "--weights")
    if weights is not None and held_out is not None:
        raise NevisaError("give --weights or --held-out, not both")
    if weights is not None and len(weights) != len(files):
        raise NevisaError(f"--weights needs a number for each file: {len(files)}, not {len(weights)}")
    return weights


def is_among(output: Path, inputs: Iterable[Path | None]) -> bool:
    return output.is_file() and any(path and path.is_file() and path.samefile(output) for path in inputs)


def _numbers(text: str | None, number: Callable[[str], Number], option: str) -> list[Number] | None:
    from nevisa_fst.store.names import from_system

    try:
        return (
            None
            if text is None
            else [number(part) for part in from_system(text).replace("،", ",").split(",")]
        )
    except ValueError:
        kind = "whole numbers" if number is int else "numbers"
        raise NevisaError(f"{option} takes {kind} divided by commas, not {text!r}") from None
