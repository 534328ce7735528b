"""From rules to minimal automata, with pynini, one group of mutually recursive categories at a time.

Features are spelled out, so agreement is kept. Recursion at a rule's end becomes a loop, and so does that
at its beginning in a group that has no other (Nederhof 2000). An embedded category stays a call. Whatever
centre recursion is left is written out `UNROLLED` times.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np
import pynini

from nevisa_fst.grammar.gpsg.approximation import NOWHERE, Approximation
from nevisa_fst.grammar.gpsg.automata import BEGIN, END, Algebra, Arc, forward_table, machine
from nevisa_fst.grammar.gpsg.features import Category
from nevisa_fst.grammar.gpsg.rules import Rule, Syntax, closure, dots_of
from nevisa_fst.progress import track

UNROLLED = 2


def approximate(syntax: Syntax, words: Sequence[str]) -> Approximation:
    """Accepts just what the parser does, of the sentences of `words` that embed within the syntax's depth."""
    entries = [syntax.entries(word) for word in track(words, "looking up the words' categories")]
    flattener = _Flattener(syntax, list(dict.fromkeys(it for found in entries for it in found)))
    machines = [flattener.automaton(Category(syntax.start, syntax.features.anything))]
    while len(machines) <= len(flattener.calls):
        machines.append(flattener.automaton(flattener.calls[len(machines) - 1]))
    symbols = len(flattener.classes) + len(flattener.calls)
    tables = [forward_table(it, symbols) for it in machines]
    starts = np.cumsum([0, *(len(final) for _, final in tables[:-1])], dtype=np.int32)
    targets = np.concatenate(
        [it + first * (it != NOWHERE) for (it, _), first in zip(tables, starts, strict=True)]
    )
    final = np.concatenate([final for _, final in tables])
    classes = np.zeros((len(words), len(flattener.classes)), bool)
    for row, found in zip(classes, entries, strict=True):
        row[[flattener.class_of[category] for category in found]] = True
    return Approximation(targets, final, starts[1:], syntax.depth, words, classes)


class _Flattener:
    def __init__(self, syntax: Syntax, lexical: Sequence[Category]) -> None:
        self._syntax, self._features = syntax, syntax.features
        self._dots = {rule: dots_of(rule) for rule in syntax.rules}
        self._relevant = self._relevant_features()
        below = {
            name: {it.category.name for rule in rules for it in rule.daughters} - syntax.embedded
            for name, rules in syntax.rules_for.items()
        }
        reach = {name: closure(below, name) for name in below}
        self._groups = {name: {it for it in reach[name] if name in reach.get(it, ())} for name in below}
        self.classes = list(dict.fromkeys(map(self._reduced, lexical)))
        self.class_of = {category: self.classes.index(self._reduced(category)) for category in lexical}
        self.calls: list[Category] = []
        self._automata: dict[tuple[Category, int], pynini.Fst] = {}
        self._algebra = Algebra()

    def automaton(self, category: Category, unrolled: int = UNROLLED) -> pynini.Fst:
        """The phrases that unify with a category."""
        key = self._reduced(category), unrolled
        if key not in self._automata:
            self._automata[key] = self._algebra.expanded(*self._network(*key))
        return self._automata[key]

    def _network(self, top: Category, unrolled: int) -> tuple[list[Arc], list[pynini.Fst]]:
        """The rules of a category's group side by side, and the automata that their arcs stand for.

        Each category has a state: before its rules, or after them if the group is left-recursive.
        """
        group, leftward = self._groups[top.name], self._is_left_recursive(top.name)
        states, agenda, parts = {top: END if leftward else BEGIN}, [top], dict[int, pynini.Fst]()
        arcs: list[Arc] = []
        free = 2

        def state_of(category: Category) -> int:
            nonlocal free
            if category not in states:
                states[category], free = free, free + 1
                agenda.append(category)
            return states[category]

        def label(category: Category, unrolled: int) -> int:
            part = self._part(category, unrolled)
            parts.setdefault(id(part), part)
            return 1 + list(parts).index(id(part))

        for mother in agenda:
            before, after = (BEGIN, states[mother]) if leftward else (states[mother], END)
            for rule, bindings in self._instances(mother):
                own = {dot: free + number for number, dot in enumerate(self._dots[rule])} | {
                    rule.start: before
                }
                free += len(own)
                for dot, source in own.items():
                    if dot.complete:
                        arcs.append((source, 0, after))
                    for daughter, onward in dot.steps:
                        if not self._features.consistent(values := daughter.given(bindings)):
                            continue
                        child = self._reduced(Category(daughter.name, values))
                        if child.name not in group or child.name in self._syntax.embedded:
                            arcs.append((source, label(child, UNROLLED), own[onward]))
                        elif leftward:
                            arcs.append((state_of(child), 0, own[onward]))
                        else:
                            if onward.complete:
                                arcs.append((source, 0, state_of(child)))
                            if onward.steps and unrolled:
                                arcs.append((source, label(child, unrolled - 1), own[onward]))
        return arcs, list(parts.values())

    def _part(self, category: Category, unrolled: int) -> pynini.Fst:
        if category.name in self._syntax.rules_for and category.name not in self._syntax.embedded:
            return self.automaton(category, unrolled)
        if category.name in self._syntax.embedded:
            if category not in self.calls:
                self.calls.append(category)
            symbols = [len(self.classes) + self.calls.index(category)]
        else:
            symbols = [
                symbol
                for symbol, (name, values, _) in enumerate(self.classes)
                if name == category.name and self._features.consistent(values & category.values)
            ]
        if (key := (category, -1)) not in self._automata:
            self._automata[key] = machine([(BEGIN, symbol + 1, END) for symbol in symbols])
        return self._automata[key]

    def _instances(self, mother: Category) -> Iterator[tuple[Rule, int]]:
        """The rules that fit, once for each value of each feature on which daughters must agree."""
        for rule in self._syntax.rules_for[mother.name]:
            if not self._features.consistent(values := rule.mother.values & mother.values):
                continue
            bindings = [values | self._features.anything & ~rule.mother.shared]
            for feature, field in self._features.fields.items():
                if sum(1 + it.repeats for it in rule.daughters if it.category.shared & field) > 1:
                    bindings = [choice for it in bindings for choice in self._features.choices(it, feature)]
            yield from ((rule, it) for it in bindings)

    def _is_left_recursive(self, name: str) -> bool:
        group = self._groups[name]
        return bool(group) and not any(
            daughter.name in group
            for member in group
            for rule in self._syntax.rules_for[member]
            for dot in self._dots[rule][1:]
            for daughter, _ in dot.steps
        )

    def _relevant_features(self) -> dict[str, int]:
        """For each name, the fields that a rule restricts or makes agree, there or further up."""
        fields, relevant = self._features.fields.values(), dict[str, int]()
        while True:
            before = dict(relevant)
            for rule in self._syntax.rules:
                for daughter in rule.daughters:
                    name, values, shared = daughter.category
                    others = (it.category for it in rule.daughters if it is not daughter or it.repeats)
                    asked = relevant.get(rule.mother.name, 0) | ~rule.mother.values
                    agreeing = reduce(or_, (it.shared for it in others), rule.mother.shared & asked)
                    tested = ~values | shared & agreeing
                    relevant[name] = relevant.get(name, 0) | sum(it for it in fields if it & tested)
            if relevant == before:
                return relevant

    def _reduced(self, category: Category) -> Category:
        """Without the features that make no difference to it."""
        ignored = self._features.anything & ~self._relevant.get(category.name, 0)
        return Category(category.name, category.values | ignored)
