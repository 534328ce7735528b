"""Rhasspy's way with values: a part of a sentence writes tokens, which may be replaced and converted."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any


def _finite(token: Any) -> float:
    if not math.isfinite(value := float(token)):
        raise ValueError(token)
    return value


CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "int": int,
    "float": _finite,
    "bool": lambda token: str(token).lower() not in ("0", "false"),
    "lower": lambda token: str(token).lower(),
    "upper": lambda token: str(token).upper(),
}


def converted(token: Any, converter: str) -> Any:
    """The token itself if it has no such form, since a tag must never fail mid-call."""
    with suppress(ArithmeticError, TypeError, ValueError):
        return CONVERTERS[converter](token)
    return token


def entity_value(tokens: Sequence[Any]) -> Any:
    return tokens[0] if len(tokens) == 1 else " ".join(map(str, tokens))
