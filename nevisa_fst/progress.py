"""Progress of long work: a bar on a terminal, otherwise an occasional line in the `nevisa_fst` log."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

Item = TypeVar("Item")

log = logging.getLogger("nevisa_fst")

_SECONDS_BEFORE_BAR = 0.5
_SECONDS_BETWEEN_LINES = 10.0


def report(message: str) -> None:
    """Say what is happening. A person at a terminal sees it even where no logging is set up."""
    if sys.stderr.isatty() and not log.hasHandlers():
        print(message, file=sys.stderr)
    else:
        log.info("%s", message)


def track(items: Iterable[Item], description: str, total: int | None = None) -> Iterator[Item]:
    """Yield `items`, showing how many are done. Work that ends quickly shows nothing."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    remaining = iter(items)
    terminal = sys.stderr.isatty() and log.level <= logging.INFO
    shown = time.monotonic()
    for done, item in enumerate(remaining, 1):
        yield item
        waited = time.monotonic() - shown
        if terminal and waited > _SECONDS_BEFORE_BAR:
            yield from _with_bar(remaining, description, done, total)
        elif waited > _SECONDS_BETWEEN_LINES:
            log.info("%s: %d%s", description, done, f" of {total}" if total else "")
            shown = time.monotonic()


def _with_bar(items: Iterator[Item], description: str, done: int, total: int | None) -> Iterator[Item]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    # Results that are piped must stay in the pipe; on a terminal they are printed above the bar.
    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(escape(description), completed=done, total=total)
        for item in items:
            yield item
            bar.advance(task)
