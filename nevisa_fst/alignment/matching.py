"""Some frames against some of the text: the runs of words that fit better than a free loop of phones."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from nevisa_fst.alignment.hearing import Frames
from nevisa_fst.alignment.script import Reading, Script
from nevisa_fst.alignment.settings import AlignmentSettings
from nevisa_fst.grammar.acceptor import AcceptorBuilder
from nevisa_fst.graph import ARC, MARK_MASK, Graph, Mark
from nevisa_fst.graph.factors import Sounds
from nevisa_fst.graph.small_graphs import alignment_graph
from nevisa_fst.lexicon import Diction, Lexicon
from nevisa_fst.model import Model
from nevisa_fst.search import BestPath, Search, SearchSettings
from nevisa_fst.search.space import written_out

_COST_A_TOKEN = 0.01  # Of entering further on, so that the first of two equal sentences is taken.


class Match(NamedTuple):
    """A token where it was heard."""

    place: int
    reading: Reading
    phones: tuple[tuple[int, int, str], ...]
    """The first frame, the end and the name of each."""
    gain: float

    @property
    def start(self) -> int:
        return self.phones[0][0]

    @property
    def end(self) -> int:
        return self.phones[-1][1]


Run = list[Match]
"""Consecutive tokens with nothing but pauses between them."""


class Matcher:
    def __init__(self, model: Model, script: Script, settings: AlignmentSettings) -> None:
        self._hmms, self._script, self._settings = model.acoustic.hmms, script, settings
        self._sounds = Sounds(self._hmms, model.decoding.graph, Diction())
        staying = model.decoding.graph.transition_costs(self._hmms.transitions)[:, 0]
        self._pause_cost = float(staying[self._hmms.owners[0] == 0].min())

    def runs(self, frames: Frames, places: range) -> list[Run]:
        """The runs on the best path, in order of time. They may come from `places` in any order."""
        if not frames.speech.any() or not any(self._script.tokens[place].readings for place in places):
            return []
        graph, meanings = self._graph(places)
        settings = SearchSettings(1.0, beam=self._settings.beam, max_active=self._settings.max_active)
        search = Search(_with_escape(graph, self._pause_cost), settings, trace=Mark.PHONE)
        search.advance(frames.gains)
        path = search.best_path()
        if not self._hmms.describes_arcs:
            path = path.from_onsets(frames.gains, settings.lm_weight)
        return list(self._read(path, meanings, frames.first))

    def _graph(self, places: range) -> tuple[Graph, list[tuple[int, Reading]]]:
        """Any run of these tokens. Each word has its own label, an index into the list that is returned."""
        builder, meanings = AcceptorBuilder("the text"), list[tuple[int, Reading]]()
        lexicon: Lexicon = {}
        before = builder.new_state()
        for place in places:
            after = builder.new_state()
            entering = self._crossing(0 if place == places.start else place)
            entering += _COST_A_TOKEN * (place - places.start)
            for reading in self._script.tokens[place].readings:
                labels = [str(len(meanings) + number) for number in range(len(reading))]
                lexicon |= zip(labels, map(self._script.lexicon.__getitem__, reading), strict=True)
                meanings += [(place, reading)] * len(reading)
                second = builder.new_state() if labels[1:] else after
                builder.add(0, labels[0], second, entering)
                builder.add(before, labels[0], second)
                if labels[1:]:
                    builder.add_path(second, labels[1:], after)
            builder.final_costs[after], before = self._crossing(place + 1), after
        return written_out(alignment_graph(self._sounds, builder.finish(), lexicon)), meanings

    def _crossing(self, place: int) -> float:
        return self._settings.edge_cost if self._script.has_edge(place) else self._settings.break_cost

    def _read(self, path: BestPath, meanings: list[tuple[int, Reading]], first: int) -> Iterator[Run]:
        marked = path.arcs["event"] & MARK_MASK > 0
        starts, senones = path.consumed[marked] - 1, path.arcs["senone"][marked]
        escapes, bounds = starts[senones == self._hmms.senones], np.append(starts, path.frames) + first
        words = zip(path.timed_words, path.word_acoustic_costs.tolist(), strict=False)
        run: Run = []
        for (escaped, (place, reading)), group in groupby(
            words, lambda word: (escapes.searchsorted(word[0].start), meanings[int(word[0].word)])
        ):
            phones, costs = [], []
            for (_, start, end), cost in group:
                low, high = starts.searchsorted([start, end])
                names = (self._hmms.phones[phone] for phone in self._hmms.owners[0, senones[low:high]])
                spans = pairwise(bounds[low : high + 1].tolist())
                phones += [(*span, name) for span, name in zip(spans, names, strict=True)]
                costs.append(cost)
            if run and escapes.searchsorted(run[-1].start - first) != escaped:
                yield run
                run = []
            if len(costs) == len(reading):  # The frames may end in the middle of a number.
                run.append(Match(place, reading, tuple(phones), -sum(costs)))
        if run:
            yield run


def _with_escape(graph: Graph, frame_cost: float) -> Graph:
    """The graph any number of times, with a state before, between and after that reads one more senone."""
    escape, start, senone = graph.states, graph.states + 1, graph.senones
    exits = np.flatnonzero(np.isfinite(graph.final_cost)).tolist()
    # An arc's rank is twice its source, and one more if it is an epsilon arc.
    added = {2 * state: (escape, senone, graph.final_cost[state], Mark.FILLER) for state in exits}
    for state in (escape, start):
        added[2 * state] = (escape, senone, frame_cost, Mark.NONE)
        added[2 * state + 1] = (graph.start, 0, 0.0, Mark.NONE)
    ranks = np.append(np.repeat(np.arange(2 * graph.states), np.diff(graph.bounds)), list(added))
    arcs = np.concatenate([graph.arcs, np.array(list(added.values()), ARC)])
    return replace(
        graph,
        start=start,
        bounds=np.append(0, np.cumsum(np.bincount(ranks))).astype(np.uint32),
        arcs=arcs[np.argsort(ranks, kind="stable")],
        final_cost=np.append(graph.final_cost, np.zeros(2, np.float32)),
        senones=senone + 1,
    )
