"""The `nevisa` command. Each command imports what it needs as it runs, to keep start-up short."""

import sys

import typer

from nevisa_fst.cli import corpora, filters, lm, models, transcribe
from nevisa_fst.cli.terminal import complain, prepare_terminal
from nevisa_fst.errors import NevisaError

app = typer.Typer(
    help="Persian speech recognition, offline.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(transcribe.transcribe)
app.command("compile")(models.compile_source)
app.command()(models.train)
app.command()(corpora.check)
app.command()(corpora.score)
app.command()(filters.normalize)
app.command()(filters.pronounce)
app.command()(models.info)
app.add_typer(lm.app, name="lm")


def main() -> None:
    prepare_terminal()
    try:
        app(prog_name="nevisa")
    except NevisaError as error:
        complain(str(error))
        sys.exit(1)
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        sys.exit(1)
