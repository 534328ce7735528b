"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ModelOption = Annotated[
    Path | None, typer.Option("--model", metavar="DIR", help="A trained model, in place of the Persian one.")
]
LexiconOption = Annotated[
    Path | None, typer.Option("--lexicon", metavar="FILE", help="Your own pronunciations, which come first.")
]
LanguageOption = Annotated[
    str | None,
    typer.Option(
        "--language",
        metavar="fa|generic",
        help="Persian, unless --lexicon is given: that alone defines a language, whose text is left as is.",
    ),
]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", "-j", min=1, metavar="N", help="Work on this many cores, not all.")
]
PipesOption = Annotated[bool, typer.Option("--allow-pipes", help="Run the shell commands in a wav.scp file.")]
