"""Estimating a joint-sequence model: EM aligns letters with phones, and an n-gram learns the sequences."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import NevisaError
from nevisa_fst.jit import kernel
from nevisa_fst.lexicon.g2p import G2P, Arcs, Graphone
from nevisa_fst.lm import estimate

Entry = tuple[str, Sequence[str]]
"""A spelling and its phones."""

_NO_GRAPHONE = 0
_FIRST_WORD = 2  # An n-gram model's words begin with <s> and </s>.


@dataclass(frozen=True)
class G2PSettings:
    """How a transducer is estimated."""

    order: int = 8
    most_phones: int = 3
    """For one letter. Persian needs three: a doubled consonant and its unwritten vowel."""
    iterations: int = 8
    least_count: int = 2
    """An entry that needs a rarer graphone is taken for a mistake, unless the letter is as rare."""


def train_g2p(entries: Iterable[Entry], settings: G2PSettings | None = None) -> G2P:
    """The transducer of a dictionary. An entry that is given several times weighs more."""
    settings = settings or G2PSettings()
    copies = Counter((word, tuple(phones)) for word, phones in entries)
    aligned = zip(align(list(copies), settings), copies.values(), strict=True)
    sequences = [sequence for sequence, count in aligned if sequence for _ in range(count)]
    sequences = _without_rare(sequences, settings.least_count)
    if not sequences:
        raise NevisaError(f"no entry to learn from: none has at most {settings.most_phones} phones a letter")
    graphones = sorted({graphone for sequence in sequences for graphone in sequence})
    # The model sorts its words, so these names keep the order of the graphones.
    names = {graphone: f"g{index:08}" for index, graphone in enumerate(graphones)}
    sentences = [[names[graphone] for graphone in sequence] for sequence in sequences]
    automaton = estimate(sentences, order=settings.order, smoothing="kneser-ney").automaton()
    states = np.arange(len(automaton.backoff_target) + 1)
    arcs = Arcs(
        first=np.searchsorted(automaton.source, states).astype(np.int32),
        backoff_target=automaton.backoff_target,
        backoff_cost=automaton.backoff_cost.astype(np.float32),
        final_cost=automaton.final_cost.astype(np.float32),
        graphone=automaton.word - np.int32(_FIRST_WORD),
        target=automaton.target,
        cost=automaton.cost.astype(np.float32),
    )
    return G2P(tuple(graphones), automaton.start, arcs)


def align(entries: Sequence[Entry], settings: G2PSettings) -> list[list[Graphone]]:
    """Each entry's likeliest graphones under a unigram model that EM estimates.

    An entry with more phones than its letters can stand for gets none.
    """
    most = settings.most_phones
    numbers: dict[tuple[str, tuple[str, ...]], int] = {("", ()): _NO_GRAPHONE}
    lattices = [_lattice(word, tuple(phones), most, numbers) for word, phones in entries]
    graphones = [Graphone(*pair) for pair in numbers]

    # A head start for one phone a letter keeps EM from settling on shifted alignments.
    probability = np.array([1.0 if len(phones) == 1 else 0.3 for _, phones in graphones])
    probability[_NO_GRAPHONE] = 0.0
    for _ in range(settings.iterations):
        counts = np.zeros_like(probability)
        for lattice in lattices:
            _add_expected_counts(lattice, probability, counts)
        probability = counts / max(counts.sum(), 1.0)
    paths = (_best_path(lattice, probability).tolist() for lattice in lattices)
    return [[graphones[number] for number in path if number != _NO_GRAPHONE] for path in paths]


def _lattice(
    word: str, phones: tuple[str, ...], most: int, numbers: dict[tuple[str, tuple[str, ...]], int]
) -> NDArray[np.int32]:
    """Letters × (phones + 1) × (most + 1): the graphone by which letter i takes k phones from phone j on."""
    lattice = np.full((len(word), len(phones) + 1, most + 1), _NO_GRAPHONE, np.int32)
    for i, letter in enumerate(word):
        fewest_before = max(0, len(phones) - most * (len(word) - i))
        for j in range(fewest_before, min(most * i, len(phones)) + 1):
            ends = range(j, min(j + most, len(phones)) + 1)
            lattice[i, j, : len(ends)] = [
                numbers.setdefault((letter, phones[j:k]), len(numbers)) for k in ends
            ]
    return lattice


def _without_rare(sequences: list[list[Graphone]], least_count: int) -> list[list[Graphone]]:
    counts = Counter(graphone for sequence in sequences for graphone in sequence)
    commonest = {graphone.letter: graphone for graphone, _ in reversed(counts.most_common())}
    rare = {graphone for graphone, count in counts.items() if count < least_count} - set(commonest.values())
    return [sequence for sequence in sequences if rare.isdisjoint(sequence)]


@kernel
def _add_expected_counts(
    lattice: NDArray[np.int32], probability: NDArray[np.float64], counts: NDArray[np.float64]
) -> None:
    """Forward-backward over one entry's alignments."""
    letters, places, lengths = lattice.shape
    forward, backward = np.zeros((letters + 1, places)), np.zeros((letters + 1, places))
    forward[0, 0] = backward[-1, -1] = 1.0
    for i in range(letters):
        for j in range(places):
            for k in range(min(lengths, places - j)):
                forward[i + 1, j + k] += forward[i, j] * probability[lattice[i, j, k]]
    if forward[-1, -1] == 0:
        return
    for i in range(letters - 1, -1, -1):
        for j in range(places):
            for k in range(min(lengths, places - j)):
                onward = probability[lattice[i, j, k]] * backward[i + 1, j + k]
                backward[i, j] += onward
                counts[lattice[i, j, k]] += forward[i, j] * onward / forward[-1, -1]


@kernel
def _best_path(lattice: NDArray[np.int32], probability: NDArray[np.float64]) -> NDArray[np.int32]:
    """The graphone of each letter in the likeliest alignment."""
    letters, places, lengths = lattice.shape
    best, taken = np.zeros((letters + 1, places)), np.zeros((letters + 1, places), np.int64)
    best[0, 0] = 1.0
    for i in range(letters):
        for j in range(places):
            for k in range(min(lengths, places - j)):
                score = best[i, j] * probability[lattice[i, j, k]]
                if score > best[i + 1, j + k]:
                    best[i + 1, j + k], taken[i + 1, j + k] = score, k
    path, end = np.full(letters, _NO_GRAPHONE, np.int32), places - 1
    if best[-1, -1] > 0:
        for i in range(letters - 1, -1, -1):
            length = taken[i + 1, end]
            end -= length
            path[i] = lattice[i, end, length]
    return path
