"""Phrase lists: one sentence a line, each as likely as any other."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import WordAcceptor
from nevisa_fst.progress import log
from nevisa_fst.store import numbered_lines

MOST_WORDS = 500_000
"""The limit on a list's running words. Its graph takes a few kB of memory for each while it compiles."""


def read_phrases(path: Path, normalize: Callable[[str], str]) -> WordAcceptor:
    """Lines that start with `#` are comments."""
    phrases, places, length = [], dict[str, str](), 0
    for number, line in numbered_lines(path):
        if line.startswith("#"):
            continue
        words = normalize(line).split()
        if not words:
            log.warning("%s:%d: the line holds no words and is left out", path, number)
            continue
        length += len(words)
        if length > MOST_WORDS:
            raise FormatError(
                f"{path}:{number}: a phrase list may hold {MOST_WORDS:,} words; "
                "train an n-gram model on this text with `nevisa lm train`"
            )
        phrases.append(words)
        places |= {word: f"{path}:{number}" for word in words if word not in places}
    if not phrases:
        raise FormatError(f"{path}: holds no phrases; write one on each line")
    return replace(phrase_acceptor(phrases), places=places)


def phrase_acceptor(phrases: Iterable[Sequence[str]]) -> WordAcceptor:
    """The prefix tree of the distinct phrases."""
    vocabulary: dict[str, int] = {}
    children: dict[tuple[int, int], int] = {}
    ends: set[int] = set()
    for phrase in phrases:
        state = 0
        for word in phrase:
            state = children.setdefault(
                (state, vocabulary.setdefault(word, len(vocabulary))), len(children) + 1
            )
        ends.add(state)
    source, words = np.array(list(children), int).reshape(-1, 2).T
    final_cost = np.full(len(children) + 1, np.inf)
    final_cost[list(ends)] = np.log(len(ends))
    target = np.arange(1, len(children) + 1)
    return WordAcceptor(tuple(vocabulary), 0, source, words, target, np.zeros(len(children)), final_cost)
