"""The options that several commands share."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import report

ModelOption = Annotated[
    Path | None,
    typer.Option(
        "--model",
        metavar="NAME|DIR",
        help="fa-large, fa-medium or a folder; by default $NEVISA_MODEL, or fa.",
    ),
]
OutputOption = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")]
LexiconOption = Annotated[
    Path | None, typer.Option("--lexicon", metavar="FILE", help="Your own pronunciations, which come first.")
]
LanguageOption = Annotated[
    str | None,
    typer.Option(
        "--language",
        metavar="fa|fa-ow|ar|generic",
        help="Persian, unless --lexicon is given: that alone defines a language, whose text is left as is.",
    ),
]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", "-j", min=1, metavar="N", help="Work on this many cores, not all.")
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Work on this Dask scheduler's cluster.")
]
PipesOption = Annotated[bool, typer.Option("--allow-pipes", help="Run the shell commands in a wav.scp file.")]
RuleOption = Annotated[
    str | None, typer.Option("--rule", metavar="NAME", help="The one JSGF rule to use, not all public ones.")
]
ListOption = Annotated[
    list[str] | None,
    typer.Option("--list", metavar="RULE=FILE", help="Fill a JSGF rule with a file's lines."),
]
RescoreOption = Annotated[
    Path | None,
    typer.Option("--rescore", metavar="FILE", help="Rescore n-gram lattices with this ARPA or class model."),
]
ProfileOption = Annotated[Path | None, typer.Option(metavar="DIR", help="A profile from `nevisa adapt`.")]
GraphOption = Annotated[Path | None, typer.Option(metavar="DIR", help="A graph from `nevisa compile`.")]
NoRejectOption = Annotated[bool, typer.Option("--no-reject", help="Force the grammar's nearest sentence.")]
RejectBelowOption = Annotated[
    float | None, typer.Option(min=0, max=1, help="Reject a grammar's sentence of less confidence.")
]
PauseOption = Annotated[
    float | None,
    typer.Option(help="The seconds of quiet that end an utterance. By default 0.7, or as the grammar needs."),
]
DigitsOption = Annotated[bool, typer.Option("--digits", help="Write numbers, dates and amounts as digits.")]
HotWordsOption = Annotated[
    Path | None,
    typer.Option(
        "--hot-words",
        metavar="FILE",
        help="Names to make likelier: one a line, or NAME,BOOST. 1,000 at most.",
    ),
]
SyntaxOption = Annotated[
    Path | None,
    typer.Option("--syntax", metavar="FILE|persian", help="Prefer the sentences of this .gpsg grammar."),
]
SyntaxPenaltyOption = Annotated[
    float | None, typer.Option(min=0, help="Let an ungrammatical sentence compete, at this cost.")
]


def _as_utf8(lines: list[str] | None) -> list[str] | None:
    """In an ASCII locale, Python hands over the bytes of other letters undecoded."""
    return lines and [line.encode(errors="surrogateescape").decode(errors="replace") for line in lines]


Lines = Annotated[
    list[str] | None,
    typer.Argument(metavar="[TEXT]...", help="One line each; by default standard input.", callback=_as_utf8),
]


def threshold(reject_below: float | None, no_reject: bool) -> float | None:
    if no_reject and reject_below:
        raise NevisaError("--no-reject undoes --reject-below; give one of them")
    return 0.0 if no_reject else reject_below


def suggest_larger_model(model: Path | None, *tied: Path | None) -> None:
    """For a person who dictates with no model named. `tied` are the options that make it another job."""
    from nevisa_fst.store.named_models import asked_model

    if sys.stderr.isatty() and not (asked_model(model) or any(tied)):
        report("--model fa-large gets far more words right; `nevisa download` lists the models")


def read_lists(options: list[str] | None) -> dict[str, dict[str, object] | list[str]] | None:
    """The files of `--list`, by rule."""
    from nevisa_fst.grammar.lists import read_list

    lists: dict[str, dict[str, object] | list[str]] = {}
    for option in options or ():
        name, _, file = option.partition("=")
        if not (name and file):
            raise typer.BadParameter(f"{option} is not RULE=FILE", param_hint="--list")
        lists[name] = read_list(Path(file))
    return lists or None
