"""What tags mean: how the tags along a sentence's path become slots. docs/grammars.md has the rules."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from nevisa_fst.grammar.acceptor import GARBAGE
from nevisa_fst.grammar.sisr.evaluation import Call, Script, evaluate
from nevisa_fst.grammar.substitutions import converted, entity_value

Slots = dict[str, Any]

Lists = Mapping[str, Iterable[str] | Mapping[str, Any]]
"""Phrases for rules, by the rule's name. A mapping gives each phrase its value."""

RULE, CALL, SCRIPT = "rule", "call", "script"
"""SISR's operators. They close a rule's body, a reference to the rule `name`, and a tag."""

SUBSTITUTE, CONVERT, ENTITY = "substitute", "convert", "entity"
"""Rhasspy's. They replace the tokens that a part writes, convert them, and put them in the slot `name`."""

THRESHOLD = "threshold"
"""Sphinx's, for the keyword `name`. It sets nothing."""

_STATEMENT = re.compile(r"(?P<name>[^=]*?)(?P<operator>[+*.]?=)(?P<constant>.*)", re.S)
_STATEMENTS = re.compile(r'(?:"[^"]*"|[^;])+')
_NUMBER = re.compile(r"-?(?:[0۰٠]|(?![0۰٠])\d{1,30})(?P<fraction>\.\d+)?")


class Action(NamedTuple):
    """`name operator constant`. With no name it acts on the value of what encloses it."""

    name: str
    operator: str = "="
    constant: Any = None
    """`None` stands for the value of what is tagged."""


Step = tuple[Action, ...] | None
"""On an arc: `None` opens a scope, and actions close it. A rule's scope closes with no actions."""


def parse_tag(text: str) -> tuple[Action, ...]:
    """Any text is a tag. What has no `=` in it is a slot's name."""
    actions = []
    for statement in filter(None, map(str.strip, _STATEMENTS.findall(text))):
        match = _STATEMENT.fullmatch(statement)
        if match is None:
            actions.append(Action(statement))
        else:
            name, operator, constant = map(str.strip, match.groups())
            actions.append(Action(name, operator, parse_constant(constant)))
    return tuple(actions)


def parse_constant(text: str) -> Any:
    if number := _NUMBER.fullmatch(text):
        return float(text) if number["fraction"] else int(text)
    if len(text) > 1 and text[0] == text[-1] == '"':
        return text[1:-1]
    return {"": None, "true": True, "false": False}.get(text, text)


@dataclass
class _Budget:
    """Nested tags can double a value at every level, so all that a sentence's tags write is counted."""

    left: int

    def allows(self, value: Any) -> bool:
        waiting = [value]
        while waiting and self.left >= 0:
            item = waiting.pop()
            self.left -= 1 + (len(item) if isinstance(item, str) else 0)
            if isinstance(item, list | dict):
                waiting += [*item, *item.values()] if isinstance(item, dict) else item
        return self.left >= 0


@dataclass
class _Scope:
    budget: _Budget
    words: list[str] = field(default_factory=list)
    slots: Slots = field(default_factory=dict)
    """The slot with the empty name is the scope's own value."""
    inner_values: list[Any] = field(default_factory=list)
    places: list[int] = field(default_factory=list)
    """Of its words in the sentence."""
    sources: dict[str, set[int]] = field(default_factory=dict)
    """The places of the words that each named slot came from."""
    events: list[Call | Script] = field(default_factory=list)
    """What waits for the end of a rule with SISR's tags."""
    tokens: list[Any] = field(default_factory=list)
    """Its words, after Rhasspy's substitutions."""

    @property
    def value(self) -> Any:
        """What its tags set, or else the value of the one part that has any."""
        return self.slots.get("", self.inner_values[0] if len(self.inner_values) == 1 else None)

    def absorb(self, inner: "_Scope", actions: tuple[Action, ...]) -> None:
        self.words += inner.words
        self.places += inner.places
        operator = actions[0].operator if actions else None
        if operator in (RULE, CALL, SCRIPT):
            self._absorb_scripted(inner, actions[0])
        elif operator in (SUBSTITUTE, CONVERT, ENTITY):
            self._absorb_rewritten(inner, actions[0])
        else:
            self._absorb_tagged(inner, actions)
        self.tokens += inner.tokens

    def _absorb_scripted(self, inner: "_Scope", action: Action) -> None:
        if action.operator == SCRIPT:
            self.events += [*inner.events, action.constant]
            return
        text = " ".join(inner.words)
        if action.operator == CALL:
            named = _finished({name: value for name, value in inner.slots.items() if name})
            value = named or (
                text if inner.value is None else None if _is_empty(inner.value) else inner.value
            )
            self.events.append(Call(action.name, value, text, set(inner.places), _finished(inner.sources)))
            return
        value, sources = evaluate(inner.events, text, self.budget.allows)
        if isinstance(value, dict) and value and all(map(_is_plain_name, value)):
            self.slots, self.sources = dict(value), {name: set(sources.get(name, ())) for name in value}
        else:
            self.slots, self.sources = {"": {} if value is None else value}, {}

    def _absorb_rewritten(self, inner: "_Scope", action: Action) -> None:
        self.slots |= {name: value for name, value in inner.slots.items() if name}
        self.sources |= inner.sources
        if action.operator == CONVERT:
            inner.tokens = [converted(token, action.name) for token in inner.tokens]
        elif action.operator == ENTITY:
            if inner.tokens:
                self.slots[action.name] = entity_value(inner.tokens)
                self.sources[action.name] = set(inner.places)
        elif action.constant is not None:
            inner.tokens = action.constant
        elif inner.value is not None:  # That of a number in a range, or of a phrase in a list.
            inner.tokens = [inner.value]

    def _absorb_tagged(self, inner: "_Scope", actions: tuple[Action, ...]) -> None:
        own = set(inner.places)
        named = {name: value for name, value in inner.slots.items() if name}
        taking = [action for action in actions if action.constant is None]
        operand = inner.value
        if named and "" not in inner.slots and any(action.operator == "=" for action in taking):
            operand = named
        else:
            for name, value in named.items():
                self.slots[name] = self.slots.get(name, []) + value if name.endswith("[]") else value
                self.sources.setdefault(name, set()).update(inner.sources[name])
            own = own.difference(*(inner.sources[name] for name in named))
        if not taking and operand is not None:
            self.inner_values.append(operand)
        if operand is None and inner.words:
            operand = " ".join(inner.words)
        for action in actions:
            if (value := operand if action.constant is None else action.constant) is not None:
                self._apply(action, _finished(value) if value is named else value)
                self.sources.setdefault(action.name, set()).update(own)

    def _apply(self, action: Action, value: Any) -> None:
        if action.operator == THRESHOLD or not self.budget.allows(action.name):
            return
        old = self.slots.get(action.name)
        if action.name.endswith("[]"):
            value = [*(old or []), value]
        elif action.operator == ".=":
            value = f"{'' if old is None else old}{value}"
        elif action.operator != "=" and old is not None:
            value = _combined(old, action.operator, value)
        if self.budget.allows(value):
            self.slots[action.name] = value


def _combined(old: Any, operator: str, value: Any) -> Any:
    """Arithmetic on numbers. Anything else is joined as text, since a tag must never fail mid-call."""
    if not (isinstance(old, int | float) and isinstance(value, int | float)):
        return f"{old} {value}"
    try:
        result = old + value if operator == "+=" else old * value
        float(result)  # An integer too ends where floats do.
        return round(result) if abs(result - round(result)) < 1e-6 else result
    except (OverflowError, ValueError):
        return math.inf


def _is_empty(value: Any) -> bool:
    """An `out` that nothing was put in stands for no value."""
    return isinstance(value, dict) and not value


def _is_plain_name(name: object) -> bool:
    return isinstance(name, str) and name != "" and not name.endswith("[]")


def _finished(slots: Slots) -> Slots:
    return {name.removesuffix("[]") or "value": value for name, value in slots.items()}


def interpret(path: Iterable[str | Step]) -> Slots:
    """The slots of a path, given as its words and the steps between them."""
    return slots_and_sources(path)[0]


def slots_and_sources(path: Iterable[str | Step]) -> tuple[Slots, dict[str, set[int]]]:
    """Also the places of the words that each slot's tags enclose, less those of the slots within them."""
    items, places = list(path), count()
    budget = _Budget(100_000 + 100 * sum(isinstance(item, str) for item in items) ** 2)
    scopes = [_Scope(budget)]
    for item in items:
        if item is None:
            scopes.append(_Scope(budget))
        elif not isinstance(item, str):
            inner = scopes.pop()
            scopes[-1].absorb(inner, item)
        elif item != GARBAGE:
            scopes[-1].words.append(item)
            scopes[-1].tokens.append(item)
            scopes[-1].places.append(next(places))
    (whole,) = scopes
    slots = whole.slots or ({} if whole.value is None or _is_empty(whole.value) else {"": whole.value})
    return _finished(slots), _finished({name: whole.sources.get(name, set(whole.places)) for name in slots})
