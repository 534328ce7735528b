"""Errors whose messages are meant for a client."""

from typing import Any

from nevisa_fst.errors import NevisaError


class Refusal(NevisaError):
    """A request that is not served, with its HTTP status and, for a grammar, the line at fault."""

    def __init__(self, message: str, status: int = 400, line: int | None = None) -> None:
        super().__init__(message)
        self.status, self.line = status, line

    def to_json(self) -> dict[str, Any]:
        return {"error": str(self)} | ({"line": self.line} if self.line else {})
