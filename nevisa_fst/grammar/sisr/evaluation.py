"""The value of a rule, from the tags and rule references along its path.

It follows ECMAScript, but a tag never fails in the middle of a call. `None` stands for null, undefined and
NaN, and arithmetic on it gives `None`. Values are never changed in place, since a list's are the caller's.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

Term = list[Any]
"""Its kind or operator, and then its parts."""
Script = list[Term]

LATEST, CURRENT = "latest()", "current()"

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


class Call(NamedTuple):
    """A rule reference that was matched."""

    name: str
    value: Any
    text: str
    places: set[int]
    """Of its words in the sentence."""
    sources: dict[str, set[int]]
    """The places of the words that each property of its value came from."""


def evaluate(
    events: Sequence[Call | Script], text: str, allows: Callable[[Any], bool]
) -> tuple[Any, dict[str, set[int]]]:
    """The value, and the sources of its properties. A value that `allows` refuses is not kept."""
    calls = [event for event in events if isinstance(event, Call)]
    if len(calls) == len(events):  # The specification's default assignment.
        return (calls[-1].value, calls[-1].sources) if calls else (text, {})
    frame = _Frame(text, allows)
    for event in events:
        if isinstance(event, Call):
            frame.calls[event.name] = frame.calls[LATEST] = event
        else:
            for statement in event:
                frame.run(statement)
    return frame.out, frame.sources


def number(value: float) -> float | None:
    return None if not math.isfinite(value) else int(value) if value.is_integer() else value


class _Frame:
    def __init__(self, text: str, allows: Callable[[Any], bool]) -> None:
        self.out: Any = {}
        self.calls = {CURRENT: Call(CURRENT, None, text, set(), {})}
        self.sources: dict[str, set[int]] = {}
        self._allows, self._read = allows, list[Call]()

    def run(self, statement: Term) -> None:
        action, target, term = statement
        self._read, keys = [], target["keys"]
        if self._allows(value := self._value(term)) and self._allows(
            out := _assigned(self.out, keys, action, value)
        ):
            self.out = out
        if keys:
            self.sources.setdefault(keys[0], set()).update(*(call.places for call in self._read))
        elif term[0] == "rules" and self._read:
            self.sources = {name: set(places) for name, places in self._read[0].sources.items()}

    def _value(self, term: Term) -> Any:
        match term:
            case ["constant", value]:
                return value
            case ["out"]:
                return self.out
            case ["rules" | "meta" as kind, name]:
                if (call := self.calls.get(name)) is None:
                    return None
                self._read.append(call)
                return call.value if kind == "rules" else call.text
            case ["array", *items]:
                return list(map(self._value, items))
            case ["object", *members]:
                values = {key: self._value(value) for _, key, value in members}
                return {key: value for key, value in values.items() if value is not None}
            case [".", owner, key]:
                if isinstance(value := self._value(owner), dict):
                    return value.get(key)
                return len(value) if key == "length" and isinstance(value, str | list) else None
            case ["?", condition, chosen, other]:
                return self._value(chosen if _is_true(self._value(condition)) else other)
            case ["||", first, second]:
                return value if _is_true(value := self._value(first)) else self._value(second)
        sign, left, right = term
        return _computed(sign, self._value(left), self._value(right))


def _assigned(old: Any, keys: Sequence[str], action: str, value: Any) -> Any:
    if keys:
        if not isinstance(owner := {} if old is None else old, dict):
            return old
        new = owner | {keys[0]: _assigned(owner.get(keys[0]), keys[1:], action, value)}
        return {key: it for key, it in new.items() if it is not None}
    if action == "push":
        return [*(old if isinstance(old, list) else ()), value]
    if action == "=" or (action == "+=" and (old is None or (isinstance(old, dict) and not old))):
        return value
    return _computed(action[0], old, value)


def _is_true(value: Any) -> bool:
    return isinstance(value, list | dict) or bool(value)


def _computed(sign: str, left: Any, right: Any) -> Any:
    if not (isinstance(left, str | int | float) and isinstance(right, str | int | float)):
        return None
    try:
        if sign == "+" and (isinstance(left, str) or isinstance(right, str)):
            return _text(left) + _text(right)
        return number(_ARITHMETIC[sign](float(left or 0), float(right or 0)))
    except (ArithmeticError, ValueError):
        return None


def _text(value: str | float) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
