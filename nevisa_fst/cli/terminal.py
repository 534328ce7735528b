"""Standard output is for results, and standard error for progress, warnings and errors."""

import atexit
import codecs
import io
import logging
import os
import shutil
import signal
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stderr
from pathlib import Path

from nevisa_fst.errors import shortened
from nevisa_fst.progress import log

_UNDECODED = "nevisa-undecoded"

_STANDARD_INPUT = Path("/dev/stdin")


def _as_typed(error: UnicodeError) -> tuple[bytes, int]:
    """Show the letters of a name that an ASCII locale left undecoded, and escape what is not UTF-8."""
    from nevisa_fst.store.names import from_system

    assert isinstance(error, UnicodeEncodeError)
    return from_system(error.object[error.start : error.end]).encode(errors="backslashreplace"), error.end


codecs.register_error(_UNDECODED, _as_typed)


class _StandardError(logging.Handler):
    """Looks `sys.stderr` up each time, since a progress bar replaces it to keep lines above itself."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            complain(f"warning: {record.getMessage()}")
        else:
            tell(record.getMessage())


def prepare_terminal() -> None:
    """Write UTF-8 whatever the locale, and show the log."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=_UNDECODED)
    log.handlers = [_StandardError()]
    log.setLevel(logging.INFO)


def die_on_interrupt() -> None:
    """Let Ctrl-C end the process at once. Python would wait for OpenFst, or for other threads."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def complain(message: str) -> None:
    tell(f"nevisa: {shortened(message)}")


@contextmanager
def quiet_codecs() -> Iterator[None]:
    """Keep only Python's own standard error. The MP3 decoder writes notes there that name no file."""
    if sys.stderr is not sys.__stderr__:
        yield
        return
    with os.fdopen(os.dup(2), "w", buffering=1, encoding="utf-8", errors=_UNDECODED) as kept:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        try:
            with redirect_stderr(kept):
                yield
        finally:
            os.dup2(kept.fileno(), 2)


def print_table(rows: Mapping[str, object]) -> None:
    width = max(map(len, rows))
    for name, value in rows.items():
        print(f"{name:<{width}}  {value}")


def or_standard_input(recording: Path) -> Path:
    """Where the system has no name for standard input, it is copied to a file for the run."""
    if str(recording) != "-":
        return recording
    if _STANDARD_INPUT.exists():
        return _STANDARD_INPUT
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with (copy := Path(folder) / _STANDARD_INPUT.name).open("wb") as file:
        shutil.copyfileobj(sys.stdin.buffer, file)
    return copy


def standard_input() -> Iterator[str]:
    """A person's lines are answered as they are typed; a pipe is read whole, to tell its encoding."""
    from nevisa_fst.store import decode_text

    for data in sys.stdin.buffer if sys.stdin.isatty() else [sys.stdin.buffer.read()]:
        if text := decode_text(data, "standard input"):
            yield from text.removesuffix("\n").split("\n")
