"""Progress of long work: a bar on a terminal, otherwise an occasional line in the `nevisa_fst` log."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from rich.progress import Progress

Item = TypeVar("Item")

log = logging.getLogger("nevisa_fst")

_SECONDS_BEFORE_BAR = 0.5
_SECONDS_BETWEEN_LINES = 10.0
_bars_lock = threading.Lock()


def report(message: str) -> None:
    """Say what is happening. A person at a terminal sees it even where no logging is set up."""
    if sys.stderr.isatty() and not log.hasHandlers():
        print(message, file=sys.stderr)
    else:
        log.info("%s", message)


def track(items: Iterable[Item], description: str, total: int | None = None) -> Generator[Item, None, None]:
    """Yield `items`, showing how many are done. Work that ends quickly shows nothing."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    display = _bar if sys.stderr.isatty() and log.level <= logging.INFO else _lines
    with display(description, total) as show:
        for done, item in enumerate(items, 1):
            yield item
            show(done)


@contextmanager
def _lines(description: str, total: int | None) -> Iterator[Callable[[int], None]]:
    shown = time.monotonic()

    def show(done: int) -> None:
        nonlocal shown
        if time.monotonic() - shown > _SECONDS_BETWEEN_LINES:
            log.info("%s: %d%s", description, done, f" of {total}" if total else "")
            shown = time.monotonic()

    yield show


@contextmanager
def _bar(description: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """One display holds the bars of all threads, and is up for as long as it has any."""

    def appear() -> None:
        with _bars_lock:
            if bars.tasks:
                bars.start()

    with _bars_lock:
        bars = _bars()
        task = bars.add_task(description, total=total)
    (timer := threading.Timer(_SECONDS_BEFORE_BAR, appear)).start()
    try:
        yield lambda done: bars.update(task, completed=done)
    finally:
        timer.cancel()
        with _bars_lock:
            bars.remove_task(task)
            if not bars.tasks and bars.live.is_started:
                bars.stop()
                _bars.cache_clear()


@cache
def _bars() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    class Terminal(Console):
        def show_cursor(self, show: bool = True) -> bool:
            return False  # A process that is killed would leave it hidden.

    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()
    # Results that are piped must stay in the pipe; on a terminal they are printed above the bars.
    return Progress(
        *columns,
        TimeRemainingColumn(),
        console=Terminal(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    )
