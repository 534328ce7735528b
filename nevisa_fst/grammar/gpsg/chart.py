"""A top-down chart parser with unification (Earley 1970), which keeps the cheapest tree."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from nevisa_fst.errors import NevisaError
from nevisa_fst.grammar.gpsg.features import Category, Features
from nevisa_fst.grammar.gpsg.rules import Dot, Rule, Syntax, closure

MOST_WORDS = 80
_NODE_COST = 0.05  # Of two trees that are otherwise as good, the smaller wins.


class Tree(NamedTuple):
    category: Category
    children: "tuple[Tree, ...] | str"
    """Its daughters, or its word."""

    def brackets(self, features: Features | None = None) -> str:
        """With `features`, every node shows its own. Without, chains of only daughters keep their top."""
        label = features.write(self.category) if features else self.category.name
        children = self.children
        if isinstance(children, str):
            return f"({label} {children})"
        while not features and len(children) == 1 and not isinstance(below := children[0].children, str):
            children = below
        return f"({label} {' '.join(child.brackets(features) for child in children)})"


_Edge = tuple[Rule, Dot, int, int]
"""A rule, how far it has come, the word where it began, and what its shared features may still be."""
_Found = tuple[float, tuple[Tree, ...]]
_Waiting = dict[str, list[tuple[Category, _Edge, float, tuple[Tree, ...]]]]
"""By name: a daughter that is wanted, the edge that it would give, and the cost and daughters so far."""


class Parser:
    """A category is predicted once at each word, which ends left recursion. Equal edges are packed."""

    def __init__(self, syntax: Syntax) -> None:
        self.syntax = syntax
        corners = {
            name: {daughter.name for rule in rules for daughter, _ in rule.start.steps}
            for name, rules in syntax.rules_for.items()
        }
        self._begun_by: dict[str, set[str]] = defaultdict(set)
        for name in corners:
            for corner in closure(corners, name):
                self._begun_by[corner].add(name)

    def parse(self, words: Sequence[str], top: Rule | None = None) -> Tree | None:
        """The cheapest tree of a sentence, or with `top` of a phrase that this rule builds."""
        if len(words) > MOST_WORDS:
            raise NevisaError(
                f"a sentence of {len(words):,} words passes the limit of {MOST_WORDS}; split it"
            )
        roots = [top] if top else self.syntax.rules_for[self.syntax.start]
        edges = dict(self._predicted(roots, 0))
        chart: list[_Waiting] = []
        for word in words:
            entries = self.syntax.entries(word)
            chart.append(self._expected(edges, len(chart), {category.name for category in entries}))
            edges = self._completed(chart, [(cost, Tree(it, word)) for it, cost in entries.items()])
        whole = [
            (cost, Tree(Category(rule.mother.name, rule.mother.given(bindings)), daughters))
            for (rule, dot, origin, bindings), (cost, daughters) in edges.items()
            if dot.complete and origin == 0 and rule in roots
        ]
        return min(whole, key=lambda found: found[0])[1] if whole else None

    def _predicted(self, rules: Iterable[Rule], position: int) -> list[tuple[_Edge, _Found]]:
        anything = self.syntax.features.anything
        return [
            (
                (rule, rule.start, position, rule.mother.values | anything & ~rule.mother.shared),
                (rule.cost, ()),
            )
            for rule in rules
        ]

    def _expected(self, edges: dict[_Edge, _Found], position: int, lexical: set[str]) -> _Waiting:
        """What these edges wait for, and the rules for that in turn, if the next word can begin it."""
        possible = lexical.union(*(self._begun_by.get(name, ()) for name in lexical))
        waiting: _Waiting = {}
        agenda = list(edges.items())
        for (rule, dot, origin, bindings), (cost, daughters) in agenda:
            for daughter, after in dot.steps:
                if (name := daughter.name) in possible:
                    if name not in waiting:
                        waiting[name] = []
                        agenda += self._predicted(self.syntax.rules_for.get(name, ()), position)
                    wanted = Category(name, daughter.given(bindings), daughter.shared)
                    waiting[name].append((wanted, (rule, after, origin, bindings), cost, daughters))
        return waiting

    def _completed(self, chart: list[_Waiting], leaves: list[tuple[float, Tree]]) -> dict[_Edge, _Found]:
        """The edges that end after a word. Constituents are taken shortest first, and then cheapest."""
        anything, spare = self.syntax.features.anything, self.syntax.features.spare
        edges: dict[_Edge, _Found] = {}
        taken, age = set(), count()
        agenda = sorted((1 - len(chart), cost, next(age), leaf) for cost, leaf in leaves)
        while agenda:
            back, cost, _, tree = heapq.heappop(agenda)
            if (back, tree.category) in taken:
                continue
            taken.add((back, tree.category))
            name, values, _ = tree.category
            for (_, wanted, shared), (rule, dot, origin, bindings), so_far, before in chart[-back].get(
                name, ()
            ):
                unified = wanted & values
                if (unified + anything) & spare != spare:
                    continue
                bindings &= unified | ~shared
                edge, total = (rule, dot, origin, bindings), so_far + cost + _NODE_COST
                if edge not in edges or total < edges[edge][0]:
                    edges[edge] = total, (daughters := (*before, tree))
                    if dot.complete:
                        mother = Category(rule.mother.name, rule.mother.given(bindings))
                        heapq.heappush(agenda, (-origin, total, next(age), Tree(mother, daughters)))
        return edges
