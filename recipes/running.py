"""What every recipe's command does around its work."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from nevisa_fst.cli.terminal import complain, prepare_terminal
from nevisa_fst.errors import NevisaError


@contextmanager
def as_command(hint: str = "NEVISA_DATA names the folder of speech and text") -> Iterator[None]:
    """Show progress, and end with one line where the input is at fault."""
    prepare_terminal()
    try:
        yield
    except NevisaError as error:
        complain(f"{error} ({hint})" if hint else str(error))
        sys.exit(1)
    except KeyboardInterrupt:
        complain("stopped; the same command goes on from here")
        sys.exit(130)


def data_parser(name: str, description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(f"python -m recipes.{name}", description=description)
    parser.add_argument("data", type=Path, help="the folder of speech and text")
    return parser


def run_with_jobs(name: str, description: str | None, recipe: Callable[[Path, int | None], None]) -> None:
    """The command of a recipe that takes the folder of data and a number of processes."""
    parser = data_parser(name, description)
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    arguments = parser.parse_args()
    if arguments.jobs is not None and arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    with as_command():
        recipe(arguments.data, arguments.jobs)
