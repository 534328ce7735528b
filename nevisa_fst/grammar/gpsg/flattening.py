"""From rules to minimal automata, with pynini, one group of mutually recursive categories at a time.

Features are spelled out, so agreement is kept. Recursion at a rule's end becomes a loop, and so does that
at its beginning in a group that has no other (Nederhof 2000). An embedded category stays a call. Whatever
centre recursion is left is written out `UNROLLED` times.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np
import pynini

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.gpsg.approximation import NOWHERE, Approximation
from nevisa_fst.grammar.gpsg.features import Category
from nevisa_fst.grammar.gpsg.rules import Rule, Syntax, closure, dots_of
from nevisa_fst.progress import track

UNROLLED = 2
_MOST_STATES = 50_000
_FIRST_PART = 1 << 20  # Labels from here on stand for automata that are yet to be put in.
_BEGIN, _END = 0, 1
_NOTHING = pynini.accep("")

_Arc = tuple[int, int, int]


def approximate(syntax: Syntax, words: Sequence[str], depth: int | None = None) -> Approximation:
    """Accepts just what the parser does, of the sentences of `words` that embed no deeper than `depth`."""
    entries = [syntax.entries(word) for word in track(words, "looking up the words' categories")]
    flattener = _Flattener(syntax, list(dict.fromkeys(it for found in entries for it in found)))
    machines = [_minimal(flattener.automaton(Category(syntax.start, syntax.features.anything)), syntax.start)]
    while len(machines) <= len(flattener.calls):
        called = flattener.calls[len(machines) - 1]
        machines.append(_minimal(flattener.automaton(called), called.name))

    starts = np.cumsum([0, *(max(machine.num_states(), 1) for machine in machines)], dtype=np.int32)
    targets = np.full((starts[-1], len(flattener.classes) + len(flattener.calls)), NOWHERE, np.int32)
    final = np.zeros(starts[-1], bool)
    for machine, first in zip(machines, starts.tolist(), strict=False):
        number = np.arange(first, first + max(machine.num_states(), 1))
        number[[0, max(machine.start(), 0)]] = number[[max(machine.start(), 0), 0]]
        for state in machine.states():
            final[number[state]] = float(machine.final(state)) == 0
            for arc in machine.arcs(state):
                targets[number[state], arc.ilabel - 1] = number[arc.nextstate]
    classes = np.zeros((len(words), len(flattener.classes)), bool)
    for row, found in zip(classes, entries, strict=True):
        row[[flattener.class_of[category] for category in found]] = True
    return Approximation(
        targets, final, starts[1:-1], syntax.depth if depth is None else depth, words, classes
    )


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
        self._results: dict[tuple[object, ...], tuple[pynini.Fst, Sequence[pynini.Fst]]] = {}

    def automaton(self, category: Category, unrolled: int = UNROLLED) -> pynini.Fst:
        """The phrases that unify with a category, deterministic and minimal."""
        key = self._reduced(category), unrolled
        if key not in self._automata:
            self._automata[key] = self._optimised(*self._network(*key), category.name)
        return self._automata[key]

    def _network(self, top: Category, unrolled: int) -> tuple[list[_Arc], list[pynini.Fst]]:
        """The rules of a category's group side by side, and the automata that their arcs stand for.

        Each category has a state: before its rules, or after them if the group is left-recursive.
        """
        group, leftward = self._groups[top.name], self._is_left_recursive(top.name)
        states, agenda, parts = {top: _END if leftward else _BEGIN}, [top], dict[int, pynini.Fst]()
        arcs: list[_Arc] = []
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
            return _FIRST_PART + list(parts).index(id(part))

        for mother in agenda:
            before, after = (_BEGIN, states[mother]) if leftward else (states[mother], _END)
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
            self._automata[key] = _machine([(_BEGIN, symbol + 1, _END) for symbol in symbols])
        return self._automata[key]

    def _optimised(self, arcs: list[_Arc], parts: list[pynini.Fst], name: str) -> pynini.Fst:
        """Minimal at every step, since the parts are ambiguous and sets of their states multiply."""
        empty = {_FIRST_PART + number for number, part in enumerate(parts) if not part.num_states()}
        frame = _minimal(_machine([arc for arc in arcs if arc[1] not in empty]), name)
        if not frame.num_states():
            return frame
        before, after = -1, -2
        ways: dict[tuple[int, int], list[pynini.Fst]] = {(before, frame.start()): [_NOTHING]}
        for state in frame.states():
            if float(frame.final(state)) == 0:
                ways[state, after] = [_NOTHING]
            for arc in frame.arcs(state):
                ways.setdefault((state, arc.nextstate), []).append(parts[arc.ilabel - _FIRST_PART])

        def taken(source: int, target: int) -> pynini.Fst:
            return self._made(pynini.union, name, *ways.pop((source, target)))

        def neighbours(state: int) -> tuple[list[int], list[int]]:
            return [a for a, b in ways if b == state != a], [b for a, b in ways if a == state != b]

        left = set(frame.states())
        while left:  # Kleene's elimination, the least connected state first.
            state = min(left, key=lambda it: (math.prod(map(len, neighbours(it))), -it))
            left.remove(state)
            sources, targets = neighbours(state)
            star = self._made(pynini.closure, name, taken(state, state)) if (state, state) in ways else _NOTHING
            onward = {it: self._made(pynini.concat, name, star, taken(state, it)) for it in targets}
            for source in sources:
                first = taken(source, state)
                for target, rest in onward.items():
                    ways.setdefault((source, target), []).append(self._made(pynini.concat, name, first, rest))
        return taken(before, after)

    def _made(self, operation: Callable[..., pynini.Fst], name: str, *operands: pynini.Fst) -> pynini.Fst:
        """Each result is kept, and with it its operands, so their identities name it."""
        if operation is pynini.union and len(operands) != 2:
            return reduce(lambda a, b: self._made(operation, name, a, b), sorted(operands, key=pynini.Fst.num_states))
        if operation is pynini.concat and any(it is _NOTHING for it in operands):
            return operands[operands[0] is _NOTHING]
        if (key := (operation, *map(id, operands))) not in self._results:
            self._results[key] = _small(operation(*operands), name), operands
        return self._results[key][0]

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


def _machine(arcs: Sequence[_Arc]) -> pynini.Fst:
    fst = pynini.Fst()
    fst.add_states(1 + max((max(source, target) for source, _, target in arcs), default=_END) + _END)
    fst.set_start(_BEGIN)
    fst.set_final(_END)
    for source, label, target in arcs:
        fst.add_arc(source, pynini.Arc(label, label, 0, target))
    return fst.connect()


def _small(fst: pynini.Fst, name: str) -> pynini.Fst:
    """Deterministic and minimal when read backwards, from the verb that decides what its clause may hold.

    Read forwards, a part of the grammar has a state for every set of subjects that the words may have named.
    """
    import time; t=time.process_time()
    r= pynini.reverse(_minimal(pynini.reverse(fst), name)) if fst.num_states() else fst
    if (t:=time.process_time()-t)>.7: print(name,r.num_states(),round(t,1),flush=True,end='|')
    return r


def _minimal(fst: pynini.Fst, name: str) -> pynini.Fst:
    fst = pynini.determinize(fst.copy().rmepsilon(), nstate=_MOST_STATES + 1) if fst.num_states() else fst
    if fst.num_states() > _MOST_STATES:
        raise FormatError(
            f"the automaton for {name} passes the limit of {_MOST_STATES:,} states; "
            "name the category of its inner clauses after `embedded:`"
        )
    return fst.minimize()
