"""From a machine that reads letters to one that reads a model's units, in every way that they can be cut."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Position
from nevisa_fst.ctc.units import ANY_PIECE, BLANK, GAP, CtcUnits
from nevisa_fst.graph.labels import ANY_FILLER, FILLER_SYMBOL, GARBAGE_SYMBOL, phone_label, senone_label
from nevisa_fst.graph.layout import Mark
from nevisa_fst.graph.machine import Arcs, Machine, arcs, joined

Numbers = NDArray[np.intp]


class UnitMachine(NamedTuple):
    """It reads `senone_label`s, each once. Epsilon arcs lie only between words."""

    machine: Machine
    waiting: Numbers
    """The states in which blanks may be read."""
    after_word: Numbers
    """Those of them in which a word has just ended."""


def unit_label(unit: NDArray[np.integer] | int, mark: NDArray[np.integer] | int) -> NDArray[np.integer]:
    return senone_label(np.asarray(unit), mark)


def unit_machine(letters: Machine, units: CtcUnits) -> UnitMachine:
    """`letters` reads `phone_label`s and garbage. Whatever else it reads becomes epsilon.

    Words have a space between them, alone or at the head of a piece. More spaces may stand there, and at
    either end.
    """
    table, states = _with_wildcards(letters.arcs, letters.states)
    spelled = (table["input"] > ANY_FILLER) & (table["input"] < FILLER_SYMBOL)
    garbage = table.compress(table["input"] == GARBAGE_SYMBOL)
    silent = table.compress(~spelled & (table["input"] != GARBAGE_SYMBOL))
    silent["input"] = 0
    pieces, position, opening = _pieces(table.compress(spelled), states, units)
    first, last = position & Position.FIRST > 0, position & Position.LAST > 0
    inside = np.unique(pieces["target"][~last])

    # Each state where a word ends gets one for before the space, and one for after it.
    ends = np.unique(np.concatenate([pieces["target"][last], garbage["target"], [letters.start]]))
    ended, spaced = states + np.arange(2 * len(ends)).reshape(2, -1)
    start = states + 2 * len(ends)
    pieces["target"][last] = ended[ends.searchsorted(pieces["target"][last])]
    pause, no_speech = unit_label(GAP, Mark.FILLER), unit_label(np.array([[BLANK], [GAP]]), Mark.WORD)
    after_garbage = spaced[ends.searchsorted(garbage["target"])]
    tables = [
        silent,
        arcs(ended, pause, 0, 0, spaced),
        arcs(spaced, 0, 0, 0, ends),
        arcs(start, [unit_label(BLANK, Mark.FILLER), pause], 0, 0, spaced[ends.searchsorted(letters.start)]),
        arcs(start, 0, 0, 0, letters.start),
        arcs(garbage["source"], no_speech, garbage["output"], garbage["cost"], after_garbage),
    ]
    final_cost = np.append(letters.final_cost, np.full(start + 1 - letters.states, np.inf))
    waiting = [inside, ended, spaced]
    if units.is_opening.any():
        # A word that does not begin with an opening follows a space that stands alone.
        bare = first & ~opening
        sources, rank = np.unique(pieces["source"][bare], return_inverse=True)
        waiting.append(after_space := start + 1 + np.arange(len(sources)))
        pieces["source"][bare] = after_space[rank]
        tables += [arcs(ended, 0, 0, 0, ends), arcs(sources, pause, 0, 0, after_space)]
        final_cost = np.append(final_cost, np.full(len(sources), np.inf))
    else:
        # The last word needs no space, so it may go on into a copy of the epsilon arcs, which can only end.
        copied = np.unique(np.concatenate([ends, silent["source"], silent["target"]]))
        source, target, ending = (
            start + 1 + copied.searchsorted(it) for it in (silent["source"], silent["target"], ends)
        )
        tables += [arcs(ended, 0, 0, 0, ending), arcs(source, 0, silent["output"], silent["cost"], target)]
        final_cost = np.append(final_cost, final_cost[copied])
    return UnitMachine(Machine(start, joined(pieces, *tables), final_cost), np.concatenate(waiting), ended)


def leaving(bounds: Numbers, states: NDArray[np.integer]) -> tuple[Numbers, Numbers]:
    """For each arc out of these states, in a table sorted by source: its state's place, and its own."""
    counts = bounds[states + 1] - bounds[states]
    owner = np.repeat(np.arange(len(states)), counts)
    return owner, (bounds[states + 1] - np.cumsum(counts))[owner] + np.arange(len(owner))


def by_source(table: Arcs, states: int) -> tuple[Arcs, Numbers]:
    table = table.take(np.argsort(table["source"], kind="stable"))
    return table, np.append(0, np.cumsum(np.bincount(table["source"], minlength=states)))


def _with_wildcards(table: Arcs, states: int) -> tuple[Arcs, int]:
    """An unknown word is any run of letters, and garbage may have spaces in it too."""
    alone, first, inside, last = (
        phone_label(ANY_PIECE, it) for it in (Position.ALONE, Position.FIRST, Position.INSIDE, Position.LAST)
    )
    tables = [table]
    for symbol in (alone, GARBAGE_SYMBOL):
        own = table.compress(table["input"] == symbol)
        targets, rank = np.unique(own["target"], return_inverse=True)
        hubs, states = states + np.arange(len(targets)), states + len(targets)
        tables += [
            arcs(own["source"], first, own["output"], own["cost"], hubs[rank]),
            arcs(hubs, inside, 0, 0, hubs),
            arcs(hubs, last, 0, 0, targets),
        ]
        if symbol == GARBAGE_SYMBOL:
            tables += [
                arcs(own["source"], alone, own["output"], own["cost"], own["target"]),
                arcs(hubs, phone_label(GAP, Position.INSIDE), 0, 0, hubs),
            ]
    return joined(*tables), states


def _pieces(table: Arcs, states: int, units: CtcUnits) -> tuple[Arcs, Numbers, NDArray[np.bool_]]:
    """An arc for each path within a word that spells a unit; its position; and whether that is an opening.

    All paths grow together, a letter at a time, for as long as some unit begins as they do.
    """
    table, bounds = by_source(table, states)
    letter, own_position = np.divmod(table["input"].astype(np.intp) - 1, len(Position))
    trie, firsts = _Trie(units), np.flatnonzero(own_position & Position.FIRST)
    chosen = np.append(np.arange(len(table)), firsts)
    roots = np.append(np.zeros(len(table), np.intp), np.full(len(firsts), trie.after_space))
    paths, position, node = table.take(chosen), own_position[chosen], trie.step(roots, letter[chosen])
    found, positions, openings = [table[:0]], [position[:0]], [np.zeros(0, bool)]
    while len(node):
        unit = trie.units[node]
        found.append(paths.compress(whole := unit >= 0))
        positions.append(position[whole])
        openings.append((unit[whole] != GAP) & trie.spaced[unit[whole]])
        found[-1]["input"] = unit_label(
            unit[whole], np.where(position[whole] & Position.FIRST, Mark.WORD, Mark.PHONE)
        )
        growing = np.flatnonzero(trie.branches[node] & (position & Position.LAST == 0))
        owner, arc = leaving(bounds, paths["target"][growing])
        node = trie.step(node[growing[owner]], letter[arc])
        owner, arc, node = growing[owner[node >= 0]], arc[node >= 0], node[node >= 0]
        paths, position = paths.take(owner), position[owner] | own_position[arc]
        paths["target"] = table["target"][arc]
        paths["cost"] += table["cost"][arc]
        paths["output"] += table["output"][arc]  # A word has one label.
    return joined(*found), np.concatenate(positions), np.concatenate(openings)


class _Trie:
    """The units by their letters. Node 0 is the root, and node -1 is none."""

    def __init__(self, units: CtcUnits) -> None:
        nodes, steps, self._width = {"": 0}, {}, units.senones
        for name in units.phones[GAP:]:
            for end in range(1, len(name) + 1) if all(it in units.numbers for it in name) else ():
                step = nodes[name[: end - 1]] * self._width + units.numbers[name[end - 1]]
                steps[step] = nodes.setdefault(name[:end], len(nodes))
        self._keys, self._children = np.array(sorted(steps.items())).T
        self.after_space = steps[GAP]
        self.units = np.array([*(units.numbers.get(name, -1) for name in nodes), -1])
        self.branches = np.isin(np.arange(len(self.units)), self._keys // self._width)
        self.spaced = np.array([name.startswith(units.phones[GAP]) for name in units.phones])

    def step(self, nodes: Numbers, letters: Numbers) -> Numbers:
        keys = nodes * self._width + letters
        at = np.minimum(self._keys.searchsorted(keys), len(self._keys) - 1)
        return np.where(self._keys[at] == keys, self._children[at], -1)
