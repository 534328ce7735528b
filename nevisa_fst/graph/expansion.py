"""Small graphs without pynini: each pronunciation is written out in each of its contexts, and no more."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, Hmms, Position
from nevisa_fst.grammar import GARBAGE
from nevisa_fst.graph.arrays import Graph
from nevisa_fst.graph.assembly import to_graph, with_self_loops
from nevisa_fst.graph.labels import FILLER_SYMBOL, GARBAGE_SYMBOL, senone_label
from nevisa_fst.graph.layout import Mark
from nevisa_fst.graph.machine import Arcs, Machine, arcs, joined, only_final
from nevisa_fst.graph.settings import GraphSettings
from nevisa_fst.graph.splicing import Parts
from nevisa_fst.lexicon import Pronunciation

_PAUSE = 0  # The context that a filler, garbage and the ends of an utterance give.
_Contexts = dict[int, set[int]]


class WordArc(NamedTuple):
    """One pronunciation between two states. With no phones it is `GARBAGE`, or with no word an epsilon."""

    source: int
    target: int
    word: str = ""
    phones: tuple[str, ...] = ()
    cost: float = 0.0


def word_arcs(
    source: int, target: int, lexicon: Mapping[str, Sequence[Pronunciation]], cost: float = 0.0
) -> Iterator[WordArc]:
    """Any word of a lexicon. As in L, a word's likeliest variant costs nothing more."""
    for word, variants in lexicon.items():
        likeliest = max(weight for _, weight in variants)
        for phones, weight in variants:
            yield WordArc(source, target, word, phones, cost + math.log(likeliest / weight))


class Expander:
    """It allows the same paths at the same costs as `Compiler`, with fillers at every state."""

    def __init__(self, hmms: Hmms, settings: GraphSettings) -> None:
        self._hmms, self._parts = hmms, Parts(hmms, settings)
        self._costs = settings.transition_costs(hmms.transitions)
        self._filler_cost = -math.log(sum(settings.filler_probabilities))
        self._as_left = [_PAUSE] * len(FILLERS) + list(range(len(FILLERS), len(hmms.phones)))
        self._as_right = [_PAUSE] * len(hmms.phones) if hmms.left_only else self._as_left

    def graph(self, table: Sequence[WordArc], finals: Iterable[int]) -> Graph:
        """From state 0 to any of `finals`. The epsilon arcs must form no cycle."""
        words = {
            word: label for label, word in enumerate(dict.fromkeys(it.word for it in table if it.word), 1)
        }
        spelled = [(it, self._hmms.numbered(it.phones)) for it in table]
        before, after = self._contexts(spelled)
        # A node is a state, the phone before it and the phone after; or it is inside a word.
        nodes: dict[tuple[int, ...], int] = defaultdict(lambda: len(nodes))
        start, end = nodes[-1,], nodes[-2,]
        plain = [(start, 0, 0, 0.0, nodes[0, _PAUSE, right]) for right in after[0]]
        plain += [(nodes[state, left, _PAUSE], 0, 0, 0.0, end) for state in finals for left in before[state]]
        models = []
        pauses = [(WordArc(state, state, cost=self._filler_cost), None) for state in list(before)]
        for number, (arc, phones) in enumerate([*spelled, *pauses]):
            source, target, label = arc.source, arc.target, words.get(arc.word, 0)
            if phones:
                around = before[source], after[target]
                for first, last, *model in self._triphones(number, arc, phones, *around):
                    opens = model[-1] & Position.FIRST
                    models.append((nodes[first], nodes[last], *model, opens * label, opens * arc.cost))
            elif phones is None or arc.word == GARBAGE:
                symbol, hub = GARBAGE_SYMBOL if label else FILLER_SYMBOL, nodes[-3, number]
                plain += [
                    (nodes[source, left, _PAUSE], symbol, label, arc.cost, hub) for left in before[source]
                ]
                plain += [(hub, 0, 0, 0.0, nodes[target, _PAUSE, right]) for right in after[target]]
            else:
                pairs = ((left, right) for left in before[source] for right in after[target])
                plain += [(nodes[source, *it], 0, 0, arc.cost, nodes[target, *it]) for it in pairs]
        emitting, states = self._emitting(np.array(models).reshape(-1, 8), len(nodes))
        machine = Machine(start, joined(arcs(*zip(*plain, strict=True)), emitting), only_final(states, end))
        machine = with_self_loops(self._parts.spliced_into(machine), self._costs[:, 0])
        return to_graph(machine, tuple(words), self._hmms.senones)

    def _contexts(self, spelled: Sequence[tuple[WordArc, list[int]]]) -> tuple[_Contexts, _Contexts]:
        """For each state, the phones that may come before it and after it."""
        states = {0, *(state for arc, _ in spelled for state in arc[:2])}
        before, after = ({state: {_PAUSE} for state in states} for _ in range(2))
        for arc, phones in spelled:
            if phones:
                before[arc.target].add(self._as_left[phones[-1]])
                after[arc.source].add(self._as_right[phones[0]])
        epsilons = [arc for arc, _ in spelled if not arc.word]
        while any(
            before[it.source] - before[it.target] or after[it.target] - after[it.source] for it in epsilons
        ):
            for arc in epsilons:
                before[arc.target] |= before[arc.source]
                after[arc.source] |= after[arc.target]
        return before, after

    def _triphones(
        self, number: int, arc: WordArc, phones: Sequence[int], before: set[int], after: set[int]
    ) -> Iterator[tuple[tuple[int, ...], tuple[int, ...], int, int, int, int]]:
        """The two nodes, the phone, its left and right context and its position, for each HMM of an arc."""
        last = len(phones) - 1
        for at, phone in enumerate(phones):
            position = (at == 0) + 2 * (at == last)
            for left in before if at == 0 else (self._as_left[phones[at - 1]],):
                first = (arc.source, left, self._as_right[phone]) if at == 0 else (number, at)
                for right in after if at == last else (self._as_right[phones[at + 1]],):
                    onward = (arc.target, self._as_left[phone], right) if at == last else (number, at + 1)
                    yield first, onward, phone, left, right, position

    def _emitting(self, models: NDArray[np.float64], states: int) -> tuple[Arcs, int]:
        """The HMMs' arcs, as H has them, and the number of states with those inside the HMMs."""
        source, target, phone, left, right, position, label = models[:, :7].T.astype(np.intp)
        senones = self._hmms.tying[phone, :, left, right, position].astype(np.intp)
        hmm, state = np.nonzero(senones >= 0)
        senone, length, entering = senones[hmm, state], self._hmms.lengths[phone][hmm], state == 0
        node = np.where(entering, source[hmm], states - 1 + np.cumsum(~entering))
        marks = np.where(position & Position.FIRST, Mark.WORD, Mark.PHONE)[hmm] * entering
        tables = []
        for step in (1, 2):
            onward = np.where(state + step < length, np.roll(node, -step), target[hmm])
            cost = self._costs[senone, step] + models[hmm, 7] * entering
            table = arcs(node, senone_label(senone, marks), label[hmm] * entering, cost, onward)
            tables.append(table.compress(np.isfinite(cost)))
        return joined(*tables), states + int(np.count_nonzero(~entering))
