"""Sentences of a grammar that sound alike and mean different things."""

from collections import deque
from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from nevisa_fst.grammar.acceptor import EPSILON, GARBAGE, WordAcceptor
from nevisa_fst.grammar.sources import Grammar
from nevisa_fst.grammar.statistics import count_sentences
from nevisa_fst.lexicon import Lexicon

Sentence = tuple[str, ...]

MOST_SENTENCES = 20_000

_MOST_READINGS = 32
_ROWS_A_BLOCK = 1000


class Confusion(NamedTuple):
    distance: int
    """The phones that differ between their closest pronunciations: 0 or 1."""
    first: str
    second: str
    """The parts in which two sentences differ. One may be empty."""
    example: str
    """A sentence that has the first."""


def confusions(grammar: Grammar, lexicon: Lexicon) -> list[Confusion]:
    """Pairs that are at most one phone apart and have different slots, or any such pair if there are no tags.

    A grammar of more than `MOST_SENTENCES` is tried on the shortest sentence through each of its arcs.
    """
    acceptor = grammar.acceptor
    few = count_sentences(acceptor) <= MOST_SENTENCES
    spelled = _all_sentences(acceptor) if few else islice(_covering_sentences(acceptor), MOST_SENTENCES)
    sentences = list(dict.fromkeys(spelled))
    signs: dict[str, str] = {}
    readings = {
        word: [
            "".join(signs.setdefault(p, chr(33 + len(signs))) for p in variant.phones) for variant in variants
        ]
        for word, variants in lexicon.items()
    } | {GARBAGE: ["   "]}
    sounds = ["".join(readings[word][0] for word in sentence) for sentence in sentences]

    found: dict[frozenset[Sentence], Confusion | None] = {}
    for i, j in _near_pairs(sounds):
        parts = _differing_parts(sentences[i], sentences[j])
        if frozenset(parts) in found:
            continue
        first, second = (
            list(islice(map("".join, product(*map(readings.__getitem__, part))), _MOST_READINGS))
            for part in parts
        )
        distance = min(Levenshtein.distance(*pair) for pair in product(first, second))
        matcher = grammar.matcher
        confusing = distance <= 1 and not (
            matcher.steps and matcher.match(sentences[i]).slots == matcher.match(sentences[j]).slots
        )
        found[frozenset(parts)] = (
            Confusion(distance, *map(" ".join, (*parts, sentences[i]))) if confusing else None
        )
    return sorted(filter(None, found.values()))


def _near_pairs(sounds: list[str]) -> Iterator[tuple[int, int]]:
    """Citation forms within two phones of each other, which other variants may bring closer."""
    for start in range(0, len(sounds), _ROWS_A_BLOCK):
        block = sounds[start : start + _ROWS_A_BLOCK]
        distances = cdist(block, sounds[start:], scorer=Levenshtein.distance, score_cutoff=2, dtype=np.uint8)
        yield from ((start + i, start + j) for i, j in np.argwhere(distances <= 2).tolist() if i < j)


def _differing_parts(first: Sentence, second: Sentence) -> tuple[Sentence, Sentence]:
    while first and second and first[0] == second[0]:
        first, second = first[1:], second[1:]
    while first and second and first[-1] == second[-1]:
        first, second = first[:-1], second[:-1]
    return first, second


def _read(acceptor: WordAcceptor, word: int) -> Sentence:
    return () if word == EPSILON else (acceptor.words[word],)


def _all_sentences(acceptor: WordAcceptor) -> Iterator[Sentence]:
    pending: deque[tuple[int, Sentence]] = deque([(acceptor.start, ())])
    while pending:
        state, words = pending.popleft()
        if np.isfinite(acceptor.final_cost[state]):
            yield words
        pending += [(target, words + _read(acceptor, word)) for _, word, target, _ in acceptor.leaving(state)]


def _covering_sentences(acceptor: WordAcceptor) -> Iterator[Sentence]:
    arcs = list(zip(acceptor.source.tolist(), acceptor.word.tolist(), acceptor.target.tolist(), strict=True))
    before = _shortest_ways(acceptor, arcs, [acceptor.start])
    after = _shortest_ways(
        acceptor, [arc[::-1] for arc in arcs], np.flatnonzero(np.isfinite(acceptor.final_cost)).tolist()
    )
    return (before[source] + _read(acceptor, word) + after[target][::-1] for source, word, target in arcs)


def _shortest_ways(
    acceptor: WordAcceptor, arcs: list[tuple[int, int, int]], origins: list[int]
) -> dict[int, Sentence]:
    onward: dict[int, list[tuple[int, int]]] = {}
    for source, word, target in arcs:
        onward.setdefault(source, []).append((word, target))
    ways: dict[int, Sentence] = dict.fromkeys(origins, ())
    for state in origins:
        for word, target in onward.get(state, ()):
            if target not in ways:
                ways[target] = ways[state] + _read(acceptor, word)
                origins.append(target)
    return ways
