"""How one client's audio is heard and written. `config` overrides a URL's query, and that the flags."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from nevisa_fst.recognizer import Recognizer, Result, Stream
from nevisa_fst.server.refusals import Refusal
from nevisa_fst.server.settings import NO_INPUT_SECONDS, PAUSES, SAMPLE_RATES

_MOST_ALTERNATIVES = 100
_SWITCHES = dict.fromkeys(("", "1", "true", "yes", "on"), True) | dict.fromkeys(
    ("0", "false", "no", "off"), False
)


@dataclass(frozen=True)
class Options:
    sample_rate: int
    pause: float | None = None
    """Seconds, or `None` for as long as the grammar needs."""
    no_input: float | None = None
    """A call is told when it has had no speech for so many seconds."""
    details: bool = False
    digits: bool = False
    reject_below: float | None = None
    words: bool = True
    max_alternatives: int = 0

    def changed(self, given: Mapping[str, Any]) -> "Options":
        """By the values of JSON, or by the texts of a query. Other keys are passed over."""
        changes = {key: read(given[key], key) for key, read in _READERS.items() if key in given}
        if changes.pop("no_reject", False):
            if changes.get("reject_below"):
                raise Refusal("no_reject undoes reject_below; give one of them")
            changes["reject_below"] = 0.0
        elif "no_reject" in given and self.reject_below == 0:
            changes.setdefault("reject_below", None)
        return replace(self, **changes)

    def stream(self, recognizer: Recognizer, rate: int) -> Stream:
        return recognizer.stream(
            rate, pause_seconds=self.pause, nbest=self.max_alternatives, reject_below=self.reject_below
        )

    def written(self, result: Result) -> Result:
        return result.with_digits() if self.digits else result


def whole_number(least: int, most: int, value: Any, name: str) -> int:
    """As in vosk-server, it may be written `8000`, `8000.0` or `"8000"`."""
    try:
        if least <= (number := float(value)) <= most and number.is_integer():
            return int(number)
    except (TypeError, ValueError, OverflowError):
        pass
    raise Refusal(f"{name} must be a whole number from {least:,} to {most:,}")


def switch(value: Any, name: str) -> bool:
    if not isinstance(value, str):
        return bool(value)
    if value.lower() not in _SWITCHES:
        raise Refusal(f"{name} must be 1 or 0")
    return _SWITCHES[value.lower()]


def _number_or_none(least: float, most: float, value: Any, name: str) -> float | None:
    try:
        if value is None or least <= (value := float(value)) <= most:
            return None if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise Refusal(f"{name} must be a number from {least:g} to {most:g}")


_READERS: dict[str, Callable[[Any, str], Any]] = {
    "pause": partial(_number_or_none, *PAUSES),
    "no_input": partial(_number_or_none, *NO_INPUT_SECONDS),
    "reject_below": partial(_number_or_none, 0, 1),
    **dict.fromkeys(("no_reject", "details", "digits", "words"), switch),
    "sample_rate": partial(whole_number, *SAMPLE_RATES),
    "max_alternatives": partial(whole_number, 0, _MOST_ALTERNATIVES),
}
KEYS = tuple(_READERS)
