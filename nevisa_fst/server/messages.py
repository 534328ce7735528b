"""The JSON that clients send and get."""

import json
from collections.abc import Sequence
from typing import Any

from nevisa_fst.recognizer import Result, Word
from nevisa_fst.recognizer.result import result_json
from nevisa_fst.server.refusals import Refusal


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


def timed_words_of(request: dict[str, Any]) -> list[Word]:
    try:
        words = [Word(it["word"], float(it["start"]), float(it["end"]), 1.0) for it in request["words"]]
        "".join(it.word for it in words).encode()
    except (KeyError, TypeError, ValueError, OverflowError):
        raise Refusal("words must be a list of objects with word, start and end") from None
    return words


def utterances_json(results: Sequence[Result]) -> list[dict[str, Any]]:
    return [result_json(it) for it in results if it.words or it.rejected]
