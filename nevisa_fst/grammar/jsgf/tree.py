"""What a file of rules says, in JSGF or another notation. `place` is always `file:line`."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import GARBAGE
from nevisa_fst.grammar.tags import Action
from nevisa_fst.store.names import from_system, persian_letters

SPECIAL_RULES = ("NULL", "VOID", "GARBAGE")

_MOST_WEIGHT = 1e100  # So that their sum is finite.


@dataclass(frozen=True, eq=False)
class Text:
    """Neighbouring tokens stay together, since the normaliser joins an affix to the word beside it."""

    text: str
    place: str
    listed: bool = False
    """An item of a run-time list. If it has no words it is left out, so that silence cannot stand for it."""


@dataclass(frozen=True, eq=False)
class Numbers:
    """Any one of them, as the normaliser reads it. Its value is the number."""

    values: range
    place: str


@dataclass(frozen=True, eq=False)
class Reference:
    name: str
    place: str
    file: str | None = None
    """The path from this grammar to the one that has the rule. With no name, its root is meant."""


@dataclass(frozen=True, eq=False)
class Series:
    items: tuple["Expansion", ...]


@dataclass(frozen=True, eq=False)
class Choice:
    """The weights sum to one. An optional part is a choice between itself and the empty series."""

    items: tuple["Expansion", ...]
    weights: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Repeat:
    """At least once."""

    item: "Expansion"
    least: int = 1
    most: int | None = None
    odds: float = 0.5
    """The probability of going on, wherever that is a choice."""


@dataclass(frozen=True, eq=False)
class Tagged:
    item: "Expansion"
    actions: tuple[Action, ...]
    place: str = ""


Expansion = Text | Numbers | Reference | Series | Choice | Repeat | Tagged

NULL, VOID = Series(()), Choice((), ())


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    public: bool
    body: Expansion
    place: str
    has_script: bool = False


@dataclass(frozen=True, eq=False)
class GrammarFile:
    path: Path
    name: str
    """Empty in a notation that cannot refer to other grammars."""
    imports: tuple[Reference, ...]
    rules: dict[str, Rule]
    root: Reference | None = None
    """The rule that is a sentence, in place of all the public ones."""
    files: tuple[Path, ...] = ()
    """Others that its rules were read from."""


def rule_name(text: str) -> str:
    """A name is the same whichever keyboard typed its yeh and kaf."""
    return persian_letters(from_system(text).strip("<>"))


def by_name(rules: Iterable[Rule]) -> dict[str, Rule]:
    named: dict[str, Rule] = {}
    for rule in rules:
        if (first := named.setdefault(rule.name, rule)) is not rule:
            raise FormatError(f"{rule.place}: <{rule.name}> is already defined at {first.place}; rename one")
    return named


def literal(text: str) -> str:
    """Without the brackets that would make a word look like a transcript's tag, which is not spoken."""
    return re.sub(r"[<>\[\]]|\+\+|!(?=sil)", " ", text, flags=re.I)


def optional(item: Expansion) -> Choice:
    return Choice((item, NULL), (0.5, 0.5))


def uniform(items: tuple[Expansion, ...]) -> Choice:
    return Choice(items, tuple(1 / len(items) for _ in items))


def garbage(place: str) -> Choice:
    return optional(Text(GARBAGE, place))


def special_rule(name: str, place: str) -> Expansion | None:
    if name == "GARBAGE":
        return garbage(place)
    return NULL if name == "NULL" else VOID if name == "VOID" else None


def series(items: Iterable[Expansion]) -> Expansion:
    joined: list[Expansion] = []
    for is_text, run in groupby((it for it in items if it is not NULL), lambda it: isinstance(it, Text)):
        if is_text:
            texts = [item for item in run if isinstance(item, Text)]
            joined.append(Text(" ".join(item.text for item in texts), texts[0].place))
        else:
            joined += run
    return joined[0] if len(joined) == 1 else Series(tuple(joined))


def weight(text: str, place: str) -> float:
    try:
        value = float(text.strip().rstrip("fFdD").replace("٫", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value < _MOST_WEIGHT:
        raise FormatError(
            f"{place}: /{' '.join(text.split())}/ is no weight; write a number of 0 or more, such as 2.5"
        )
    return value


def weighted(options: Sequence[tuple[float, Expansion]], place: str) -> Expansion:
    if not (total := sum(share for share, _ in options)):
        raise FormatError(f"{place}: give at least one weight above zero")
    items = tuple(item for _, item in options)
    return items[0] if len(items) == 1 else Choice(items, tuple(share / total for share, _ in options))


def references(
    node: Expansion, first: bool = True, last: bool = True
) -> Iterator[tuple[Reference, bool, bool]]:
    """Each reference, and whether it stands first and whether last in `node`."""
    match node:
        case Reference():
            yield node, first, last
        case Series(items):
            for index, item in enumerate(items):
                yield from references(item, first and index == 0, last and index == len(items) - 1)
        case Choice(items):
            for item in items:
                yield from references(item, first, last)
        case Repeat(item):
            yield from references(item, first, False)
        case Tagged(item):
            yield from references(item, first, last)
