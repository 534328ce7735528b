"""The JSON that clients send and get."""

import json
from collections.abc import Sequence
from typing import Any

from nevisa_fst.recognizer import Result, Word
from nevisa_fst.recognizer.result import result_json
from nevisa_fst.server.refusals import Refusal

_MOST_ALTERNATIVES = 100


def read_object(text: str | bytes) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        raise Refusal("the text is not JSON") from None
    if not isinstance(value, dict):
        raise Refusal("the JSON is not an object")
    return value


def write_object(value: Any) -> str:
    """Persian stays readable. A lone surrogate that an error quotes from a client could not be sent."""
    return json.dumps(value, ensure_ascii=False).encode(errors="replace").decode()


def whole_number(value: Any, name: str, least: int, most: int) -> int:
    """As in vosk-server, it may be written `8000`, `8000.0` or `"8000"`."""
    try:
        if least <= (number := float(value)) <= most and number.is_integer():
            return int(number)
    except (TypeError, ValueError, OverflowError):
        pass
    raise Refusal(f"{name} must be a whole number from {least:,} to {most:,}")


def alternatives_wanted(value: Any) -> int:
    return whole_number(value, "max_alternatives", 0, _MOST_ALTERNATIVES)


def timed_words_of(request: dict[str, Any]) -> list[Word]:
    try:
        words = [Word(it["word"], float(it["start"]), float(it["end"]), 1.0) for it in request["words"]]
        "".join(it.word for it in words).encode()
    except (KeyError, TypeError, ValueError, OverflowError):
        raise Refusal("words must be a list of objects with word, start and end") from None
    return words


def utterances_json(results: Sequence[Result]) -> list[dict[str, Any]]:
    return [result_json(it) for it in results if it.words or it.rejected]
