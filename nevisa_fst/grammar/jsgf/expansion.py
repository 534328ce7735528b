"""Writing a linked grammar out in full, as one acceptor."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import MOST_ARCS, AcceptorBuilder, too_large
from nevisa_fst.grammar.jsgf.linking import LinkedGrammar
from nevisa_fst.grammar.jsgf.ranges import LIKE_A_RANGE
from nevisa_fst.grammar.jsgf.tree import (
    Choice,
    Expansion,
    Numbers,
    Reference,
    Repeat,
    Rule,
    Series,
    Tagged,
    Text,
)
from nevisa_fst.grammar.matching import Matcher
from nevisa_fst.grammar.phrases import Normalize, spoken_words
from nevisa_fst.grammar.tags import CALL, RULE, Action, Step
from nevisa_fst.progress import log


class _Entry(NamedTuple):
    """Where a rule that is being written out begins, and how many scopes were open there."""

    state: int
    depth: int


def expand(grammar: LinkedGrammar, normalize: Normalize) -> Matcher:
    """Thompson's construction."""
    return _Expander(grammar, normalize).run()


class _Expander:
    """No part adds an arc into its source or out of its target, so parts that share them cannot mix."""

    def __init__(self, grammar: LinkedGrammar, normalize: Normalize) -> None:
        self._grammar, self._normalize = grammar, cache(normalize)
        self._builder = AcceptorBuilder(grammar.roots[0].place)
        self._words: dict[Text, list[str]] = {}
        self._parts = 0
        self._steps: dict[int, Step] = {}
        self._entries: dict[Rule, _Entry] = {}
        self._scopes: list[tuple[Action, ...]] = []
        self._loops: list[int] = []

    def run(self) -> Matcher:
        end = self._builder.new_state()
        self._builder.final_costs[end] = 0.0
        for root in self._grammar.roots:
            try:
                self._rule(root, 0, end, math.log(len(self._grammar.roots)))
            except RecursionError:
                raise FormatError(
                    f"{root.place}: the rules under <{root.name}> nest too deeply; keep to 100 levels"
                ) from None
        acceptor = replace(self._builder.finish(), loops=frozenset(self._loops))
        operators = {action.operator for step in self._steps.values() for action in step or ()}
        return Matcher(acceptor, self._steps if operators - {CALL, RULE} else {})

    def _write(self, node: Expansion, source: int, target: int, cost: float) -> None:
        builder = self._builder
        # <VOID> and alternatives of no weight add no arcs, so the builder's limit would never stop them.
        self._parts += 1 + (node.weights.count(0) if isinstance(node, Choice) else 0)
        if self._parts > 2 * MOST_ARCS:
            raise too_large(builder.name)
        match node:
            case Text(_, place, listed):
                if (words := self._spoken(node)) or not listed:
                    builder.add_path(source, words, target, cost, place)
            case Numbers(values, place):
                if values[0] < 0 and self._normalize(str(values[0])) == self._normalize(str(-values[0])):
                    raise FormatError(f"{place}: the language has no word for a minus; write that out")
                for value in values:
                    number = Tagged(Text(str(value), place), (Action("", "=", value),))
                    self._write(number, source, target, cost + math.log(len(values)))
            case Reference():
                self._rule(self._grammar.targets[node], source, target, cost)
            case Series(()):
                builder.add(source, None, target, cost)
            case Series(items):
                for item in items[:-1]:
                    self._write(item, source, source := builder.new_state(), 0.0)
                self._write(items[-1], source, target, cost)
            case Choice(items, weights):
                for item, weight in zip(items, weights, strict=True):
                    if weight:
                        self._write(item, source, target, cost - math.log(weight))
            case Repeat():
                self._repeat(node, source, target, cost)
            case Tagged(item, actions):
                self._scope(item, actions, self._step(source, None, builder.new_state(), cost), target)

    def _repeat(self, node: Repeat, source: int, target: int, cost: float) -> None:
        builder = self._builder
        going_on, stopping = (-math.log(odds) if odds else math.inf for odds in (node.odds, 1 - node.odds))
        for count in range(1, (node.most or node.least) + 1):
            before, after = builder.new_state(), builder.new_state()
            builder.add(source, None, before, cost)
            self._write(node.item, before, after, 0.0)
            source, cost = after, going_on if count >= node.least else 0.0
            if node.most is None and count == node.least and node.odds:
                self._loops += before, after
                builder.add(after, None, before, going_on)
            if count == node.most or (count >= node.least and node.odds < 1):
                builder.add(after, None, target, 0.0 if count == node.most else stopping)
            if math.isinf(cost):
                break

    def _spoken(self, node: Text) -> list[str]:
        if node not in self._words:
            if not node.listed and LIKE_A_RANGE.search(node.text):
                raise FormatError(
                    f"{node.place}: this range is not read; JSGF and sentences.ini take whole numbers "
                    "with no spaces or quotes, as in 1..100"
                )
            self._words[node] = spoken_words(node.text, self._normalize, node.place)
            if not self._words[node]:
                log.warning("%s: `%s` holds no words and is left out", node.place, node.text)
        return self._words[node]

    def _rule(self, rule: Rule, source: int, target: int, cost: float) -> None:
        if entry := self._entries.get(rule):
            # Right recursion is a loop: close what was opened since the rule began, and begin it again.
            for actions in reversed(self._scopes[entry.depth :]):
                source = self._step(source, actions, self._builder.new_state())
            self._builder.add(source, None, entry.state, cost)
            return
        self._entries[rule] = _Entry(
            self._step(source, None, self._builder.new_state(), cost), len(self._scopes) + 1
        )
        self._scope(rule.body, (), self._entries[rule].state, target)
        del self._entries[rule]

    def _scope(self, node: Expansion, actions: tuple[Action, ...], inside: int, target: int) -> None:
        self._scopes.append(actions)
        self._write(node, inside, closing := self._builder.new_state(), 0.0)
        self._step(closing, self._scopes.pop(), target)

    def _step(self, source: int, step: Step, target: int, cost: float = 0.0) -> int:
        self._steps[len(self._builder.arcs)] = step
        self._builder.add(source, None, target, cost)
        return target
