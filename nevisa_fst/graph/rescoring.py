"""The model that a graph was compiled from and a better one, as arrays for rescoring its lattices."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.grammar import EPSILON, Grammar, WordAcceptor, ngram_acceptor
from nevisa_fst.grammar.ngram import backoff_acceptor, spellings
from nevisa_fst.graph.survey import survey
from nevisa_fst.lm import ClassModel, LanguageModel
from nevisa_fst.lm.mixture import weighted_parts

_STATE = np.dtype([("first", "<u4"), ("backoff", "<u4"), ("backoff_cost", "<f4")])
_ARC = np.dtype([("word", "<u4"), ("target", "<u4"), ("cost", "<f4")])
_MEMBER = np.dtype([("label", "<u4"), ("cost", "<f4")])
_NO_ARC = (1 << 32) - 1


@dataclass(frozen=True, eq=False)
class Rescoring:
    """Back-off automata in one table: the graph's own, then those whose mean replaces it.

    They read the graph's word labels, or classes. Label 0 ends the sentence.
    """

    starts: tuple[int, ...]
    states: NDArray[np.void]
    """With one more to end the last one's arcs. A state backs off to a lower one, or else not at all."""
    arcs: NDArray[np.void]
    """Sorted by state and then by word."""
    weights: tuple[float, ...] = (1.0,)
    """Of each automaton but the first."""
    members: NDArray[np.void] = field(default_factory=lambda: np.zeros((0, 0, 0), _MEMBER))
    """Automata × word labels × choices: what a word may be read as, and at what cost. The first choice makes
    the history. Empty if all automata read words."""

    @classmethod
    def between(cls, old: WordAcceptor, new: WordAcceptor) -> "Rescoring":
        """From one back-off model of words to another."""
        return cls._of_parts(old.words, [old, new], (1.0,), str)

    @classmethod
    def of_grammar(cls, old: Grammar, new: LanguageModel, normalize: Callable[[str], str]) -> "Rescoring":
        """From the word or class model that a graph is compiled from, to a model of any kind."""
        parts, weights = zip(*weighted_parts(new), strict=True)
        read = [part if isinstance(part, ClassModel) else ngram_acceptor(part, normalize) for part in parts]
        del new, parts  # A large model takes several times the memory of its arcs.
        return cls._of_parts(old.acceptor.words, [old.classes or old.acceptor, *read], weights, normalize)

    @classmethod
    def _of_parts(
        cls,
        words: Sequence[str],
        parts: Sequence[WordAcceptor | ClassModel],
        weights: tuple[float, ...],
        normalize: Callable[[str], str],
    ) -> "Rescoring":
        label_of = {word: label for label, word in reversed(list(enumerate(words, 1)))}
        width = max((part.classes.shape[1] for part in parts if isinstance(part, ClassModel)), default=0)
        members = np.zeros((len(parts), len(words) + 1, width), _MEMBER)
        members["label"], members["cost"][..., 1:] = np.arange(len(words) + 1)[:, None], np.inf
        automata = []
        for number, part in enumerate(parts):
            own = spellings(part.words, normalize) if isinstance(part, ClassModel) else part.words
            # The graph's own words are known by their places, since two may be spelled alike.
            label = np.array([label_of.get(word, -1) for word in own], int)
            if number == 0:
                label[label > 0] = np.arange(1, len(words) + 1)
            if isinstance(part, ClassModel):
                automata.append(_by_class(part, label, members[number]))
            else:
                automata.append((part, label))
        return cls(*_joined(automata), weights, members)

    def without_knowing(self, words: int) -> "Rescoring":
        """For a graph with so many more word labels, which no automaton reads."""
        unknown = np.full(
            (len(self.members), words, self.members.shape[2]), np.array((_NO_ARC, np.inf), _MEMBER)
        )
        return replace(self, members=np.concatenate([self.members, unknown], axis=1))

    def check_indices(self, words: int) -> int:
        """Returns a checksum, which comes from the same pass."""
        states, arcs, members = self.states, self.arcs, self.members
        kinds = [(table.dtype, table.ndim) for table in (states, arcs, members)]
        if kinds != [(_STATE, 1), (_ARC, 1), (_MEMBER, 3)]:
            raise ValueError("its rescoring arrays are of the wrong types")
        of_states, of_arcs, of_members = map(survey, (states, arcs, members))
        if of_states.greatest["first"] > len(arcs):
            raise ValueError("its rescoring states do not match their arcs")
        named = (*self.starts, of_arcs.greatest["target"])
        if not all(isinstance(state, int) and 0 <= state < len(states) - 1 for state in named):
            raise ValueError("its rescoring model names a state that does not exist")
        if len(self.starts) != len(self.weights) + 1 or not all(0 <= it <= 1 for it in self.weights):
            raise ValueError("its rescoring models do not match their weights")
        if members.shape[2] and members.shape[:2] != (len(self.starts), words + 1):
            raise ValueError("its rescoring classes do not match its words")
        sums = of_states.checksum, of_arcs.checksum, of_members.checksum
        return zlib.crc32(np.array([*sums, *self.starts, *self.weights], "<f8").tobytes())


Labelled = tuple[WordAcceptor, NDArray[np.integer]]
"""An automaton and the label of each of its words, or -1 to leave the word out."""


def _by_class(model: ClassModel, label: NDArray[np.integer], members: NDArray[np.void]) -> Labelled:
    """The automaton of the classes. Fills in `members` for the words, which have these labels."""
    kept, width = label > 0, model.classes.shape[1]
    members[1:] = (_NO_ARC, np.inf)
    members["label"][label[kept], :width] = model.classes[kept]
    members["cost"][label[kept], :width] = -model.log_membership[kept]
    return backoff_acceptor(model.ngrams, model.ngrams.words), np.arange(len(model.ngrams.words))


def _joined(automata: Sequence[Labelled]) -> tuple[tuple[int, ...], NDArray[np.void], NDArray[np.void]]:
    states = np.zeros(sum(model.states for model, _ in automata) + 1, _STATE)
    states["backoff"] = np.arange(len(states))
    tables, starts, offset = [], [], 0
    for model, label in automata:
        backing = model.word == EPSILON
        states["backoff"][offset + model.source[backing]] = offset + model.target[backing]
        states["backoff_cost"][offset + model.source[backing]] = model.cost[backing]
        counts, arcs = _sorted_arcs(model, label, offset)
        states["first"][offset + 1 : offset + 1 + model.states] = counts
        tables.append(arcs.view(np.uint8))
        starts.append(offset + model.start)
        offset += model.states
    states["first"] = np.cumsum(states["first"])
    return tuple(starts), states, np.concatenate(tables).view(_ARC)


def _sorted_arcs(
    model: WordAcceptor, label: NDArray[np.integer], offset: int
) -> tuple[NDArray[np.intp], NDArray[np.void]]:
    """How many each state has, and the arcs. A column at a time, since there are millions."""
    word = np.append(label, -1).astype(np.int32)[model.word]
    kept, ending = word > 0, np.flatnonzero(np.isfinite(model.final_cost))
    keys, ends = (
        np.append(model.source[kept], ending).astype(np.int64, copy=False),
        np.zeros(len(ending), np.int32),
    )
    counts = np.bincount(keys, minlength=model.states)
    keys <<= 32
    keys |= (word := np.append(word[kept], ends))
    order = np.argsort(keys, kind="stable")
    del keys
    arcs = np.empty(len(order), _ARC)
    arcs["word"] = word[order]
    arcs["target"] = np.append(offset + model.target[kept], ends)[order]
    arcs["cost"] = np.concatenate([model.cost[kept], model.final_cost[ending]], dtype=np.float32)[order]
    return counts, arcs
