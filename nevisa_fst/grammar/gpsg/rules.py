"""A grammar's rules. The daughters of each, ordered or not, become one small automaton."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from nevisa_fst.grammar.gpsg.features import Category, Features

Entries = Mapping[Category, float]
"""The categories of a word, each with a cost."""

Precedence = Collection[tuple[str, str]]
"""Pairs of names: in an unordered rule, the first never follows the second."""


class Daughter(NamedTuple):
    category: Category
    optional: bool = False
    repeats: bool = False


@dataclass(eq=False)
class Dot:
    """A place in a rule: some daughters have been read, and others may come next."""

    complete: bool
    steps: list[tuple[Category, "Dot"]] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Rule:
    mother: Category
    daughters: tuple[Daughter, ...]
    start: Dot
    """No step leads back to it."""
    cost: float
    place: str
    examples: list[str] = field(default_factory=list)
    """Phrases that this rule builds."""


@dataclass(frozen=True, eq=False)
class Syntax:
    """A generalised phrase structure grammar (Gazdar et al. 1985) and its words."""

    features: Features
    rules: tuple[Rule, ...]
    start: str
    entries: Callable[[str], Entries]
    words: tuple[str, ...]
    """Those that the file itself lists."""
    embedded: frozenset[str]
    """The categories whose nesting the finite-state approximation counts."""
    depth: int
    """How deep it lets them nest."""

    @cached_property
    def rules_for(self) -> dict[str, list[Rule]]:
        """By the mother's name. Any other name is that of a word's category."""
        found: dict[str, list[Rule]] = {}
        for rule in self.rules:
            found.setdefault(rule.mother.name, []).append(rule)
        return found


def arranged(daughters: Sequence[Daughter], precedence: Precedence | None) -> Dot:
    """The daughters as they stand, or with `precedence` in every order that keeps it (ID/LP)."""
    numbers = range(len(daughters))
    names = [daughter.category.name for daughter in daughters]
    needed = frozenset(number for number in numbers if not daughters[number].optional)

    def precedes(first: int, second: int) -> bool:
        return first < second if precedence is None else (names[first], names[second]) in precedence

    def onward(left: frozenset[int]) -> Iterator[tuple[int, frozenset[int]]]:
        for number in sorted(left):
            passed = {other for other in left if precedes(other, number)}
            if not passed & needed:
                yield number, left - passed - (set() if daughters[number].repeats else {number})

    dots: dict[frozenset[int], Dot] = {}

    def filled(dot: Dot, left: frozenset[int]) -> Dot:
        for number, rest in onward(left):
            if rest not in dots:
                dots[rest] = Dot(not rest & needed)
                filled(dots[rest], rest)
            dot.steps.append((daughters[number].category, dots[rest]))
        return dot

    return filled(Dot(False), frozenset(numbers))


def dots_of(rule: Rule) -> list[Dot]:
    """All of them, the start first."""
    dots = [rule.start]
    for dot in dots:
        dots += dict.fromkeys(after for _, after in dot.steps if after not in dots)
    return dots


def closure(edges: Mapping[str, Collection[str]], name: str) -> set[str]:
    """The names that one step or more lead to."""
    reached: set[str] = set()
    frontier = set(edges.get(name, ()))
    while frontier:
        reached |= frontier
        frontier = {target for source in frontier for target in edges.get(source, ())} - reached
    return reached
