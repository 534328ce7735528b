"""What a JSGF file says. `place` is always `file:line`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from nevisa_fst.grammar.tags import Action


@dataclass(frozen=True, eq=False)
class Text:
    """Neighbouring tokens stay together, since the normaliser joins an affix to the word beside it."""

    text: str
    place: str
    listed: bool = False
    """An item of a run-time list. If it has no words it is left out, so that silence cannot stand for it."""


@dataclass(frozen=True, eq=False)
class Reference:
    name: str
    place: str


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
    """Once or more."""

    item: "Expansion"


@dataclass(frozen=True, eq=False)
class Tagged:
    item: "Expansion"
    actions: tuple[Action, ...]


Expansion = Text | Reference | Series | Choice | Repeat | Tagged

NULL, VOID = Series(()), Choice((), ())


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    public: bool
    body: Expansion
    place: str


@dataclass(frozen=True, eq=False)
class GrammarFile:
    path: Path
    name: str
    imports: tuple[Reference, ...]
    rules: dict[str, Rule]


def literal(text: str) -> str:
    """Without the brackets that would make a word look like a transcript's tag, which is not spoken."""
    return re.sub(r"[<>\[\]]|\+\+|!(?=sil)", " ", text, flags=re.I)


def optional(item: Expansion) -> Choice:
    return Choice((item, NULL), (0.5, 0.5))


def uniform(items: tuple[Expansion, ...]) -> Choice:
    return Choice(items, tuple(1 / len(items) for _ in items))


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
