"""The `nevisa` command. Each command imports what it needs as it runs, to keep start-up short."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer
from typer.models import CommandInfo

from nevisa_fst.cli import (
    adapt,
    align,
    compile,
    corpora,
    download,
    filters,
    grammar,
    import_model,
    info,
    listen,
    lm,
    serve,
    syllables,
    train,
    transcribe,
)
from nevisa_fst.cli.terminal import complain, prepare_terminal
from nevisa_fst.errors import NevisaError, PyniniError

app = typer.Typer(
    help="Persian speech recognition, offline.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("nevisa-fst"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


app.command()(transcribe.transcribe)
app.command()(listen.listen)
app.command()(serve.serve)
app.command()(align.align)
app.command("compile")(compile.compile_source)
app.command()(download.download)
app.command("import")(import_model.import_model)
app.command()(train.train)
app.command()(adapt.adapt)
app.command()(corpora.check)
app.command()(corpora.score)
app.command()(filters.normalize)
app.command()(filters.pronounce)
app.command()(filters.parse)
app.command()(info.info)
app.add_typer(grammar.app, name="grammar")
app.add_typer(lm.app, name="lm")
app.add_typer(syllables.app, name="syllables")


def _shorten_start_up() -> None:
    """These suit a process that is ours, not a library."""
    # Importing numba makes many objects that all live on; collecting walks them, and again at exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # The commands spread their own work over the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # typer inspects every option of every command before it runs one.
    if sys.argv[1:2] == ["transcribe"]:
        app.registered_groups.clear()
        app.registered_commands[:] = [CommandInfo(callback=transcribe.transcribe)]


def main() -> None:
    _shorten_start_up()
    prepare_terminal()
    try:
        app(prog_name="nevisa")
        return
    except NevisaError as error:
        complain(str(error))
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        complain("out of memory; use a smaller input, or a machine with more")
    except ModuleNotFoundError as error:
        if error.name not in ("pynini", "pywrapfst"):
            raise
        complain(str(PyniniError()))
    sys.exit(1)
