"""`nevisa normalize` and `pronounce`: filters over arguments or standard input."""

import sys
from collections.abc import Iterator
from typing import Annotated

import typer

from nevisa_fst.cli.options import LexiconOption, ModelOption
from nevisa_fst.cli.terminal import complain

Lines = Annotated[
    list[str] | None, typer.Argument(metavar="[TEXT]...", help="One line each; by default standard input.")
]


def normalize(lines: Lines = None) -> None:
    """Write each line of Persian as the recognizer spells it, with numbers read out."""
    from nevisa_fst.persian import normalize

    for line in lines or _standard_input():
        print(normalize(line))


def pronounce(lines: Lines = None, model: ModelOption = None, lexicon: LexiconOption = None) -> None:
    """Print `word<TAB>phones` for each line's word or phrase, with further variants in further columns."""
    from nevisa_fst.languages import choose_language

    if model is None:
        language = choose_language("fa", lexicon)
    else:
        from nevisa_fst.model import Model

        language = Model.load(model).with_lexicon(lexicon).language
    failed = False
    for line in lines or _standard_input():
        text = language.normalize(line)
        variants = language.pronounce([text]).get(text, ())
        print("\t".join([text, *(" ".join(variant.phones) for variant in variants)]))
        if text and not variants:
            complain(f"no pronunciation for {text}")
            failed = True
    if failed:
        raise typer.Exit(1)


def _standard_input() -> Iterator[str]:
    """A person's lines are answered as they are typed; a pipe is read whole, to tell its encoding."""
    from nevisa_fst.store import decode_text

    for data in sys.stdin.buffer if sys.stdin.isatty() else [sys.stdin.buffer.read()]:
        if text := decode_text(data, "standard input"):
            yield from text.removesuffix("\n").split("\n")
