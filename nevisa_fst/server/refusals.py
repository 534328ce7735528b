"""Errors whose messages are meant for a client, and what the operator is told of them."""

import time
from typing import Any

from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import log

_QUIET_SECONDS, _MOST_NOTICES = 600.0, 100


class Refusal(NevisaError):
    """A request that is not served, with its HTTP status and, for a grammar, the line at fault."""

    def __init__(self, message: str, status: int = 400, line: int | None = None) -> None:
        super().__init__(message)
        self.status, self.line = status, line

    def to_json(self) -> dict[str, Any]:
        return {"error": str(self)} | ({"line": self.line} if self.line else {})


class Notices:
    """Plug-ins and browsers show no reply's body, so the log must say why. Clients cannot flood it."""

    def __init__(self) -> None:
        self._given: set[str] = set()
        self._since = time.monotonic()

    def warn(self, message: str) -> None:
        if time.monotonic() - self._since > _QUIET_SECONDS:
            self._given, self._since = set(), time.monotonic()
        if message not in self._given and len(self._given) < _MOST_NOTICES:
            self._given.add(message)
            log.warning("%s", message)
