"""What every recipe's command does around its work."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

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
