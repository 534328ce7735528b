"""Pronunciation and pause probabilities from alignments (Chen, Xu, Wu, Povey and Khudanpur 2015)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from nevisa_fst.acoustic import FILLERS, Hmms
from nevisa_fst.graph import Mark
from nevisa_fst.lexicon import Lexicon, Pronunciation
from nevisa_fst.lexicon.diction import EDGE, Diction, Pausing, Phones
from nevisa_fst.training.alignment import Alignment
from nevisa_fst.training.shards import Shard

# The paper's three smoothing constants, in occurrences.
_VARIANT_PRIOR, _PAUSE_PRIOR, _CORRECTION_PRIOR = 1.0, 2.0, 2.0


@dataclass(frozen=True)
class DictionCounts:
    choices: Counter[tuple[tuple[Pronunciation, ...], Phones]] = field(default_factory=Counter)
    """By a word's variants, where it has several, and the one that was spoken."""
    joints: Counter[tuple[Phones, bool, Phones]] = field(default_factory=Counter)
    """By a word, whether a pause followed it, and the next word."""

    @classmethod
    def of_shard(cls, hmms: Hmms, shard: Shard, alignment: Alignment) -> "DictionCounts":
        counts = cls()
        for words, span in zip(shard.transcripts, shard.spans, strict=True):
            senones, marks = alignment.senones[span], alignment.marks[span]
            if senones[0] >= 0:
                phones = [hmms.phones[phone] for phone in hmms.owners[0, senones[marks > 0]]]
                begins = np.flatnonzero(marks[marks > 0] >= Mark.WORD).tolist()
                units = [tuple(phones[start:end]) for start, end in pairwise([*begins, len(phones)])]
                counts.count(words, shard.lexicon, units)
        return counts

    def count(self, words: Sequence[str], lexicon: Lexicon, units: Sequence[Phones]) -> None:
        """Add one utterance, whose `units` are its words as they were spoken and its fillers."""
        self.joints.update(_joints(units))
        entries = [lexicon[word] for word in words if lexicon[word][0].phones[0] not in FILLERS]
        spoken = [unit for unit in units if unit[0] not in FILLERS]
        if len(spoken) == len(entries):  # They differ only where an entry mixes fillers with speech.
            self.choices.update(pair for pair in zip(entries, spoken, strict=True) if len(pair[0]) > 1)

    def __iadd__(self, other: "DictionCounts") -> "DictionCounts":
        self.choices.update(other.choices)
        self.joints.update(other.joints)
        return self

    def variants(self) -> dict[Phones, float]:
        """The times that each was chosen, over the times that the lexicon's weights predict.

        A frequent word's weights become its relative frequencies, and a rare word's stay near the lexicon's.
        """
        chosen, predicted = Counter[Phones](), defaultdict[Phones, float](float)
        for (variants, spoken), count in self.choices.items():
            chosen[spoken] += count
            total = sum(variant.weight for variant in variants)
            for phones, weight in variants:
                predicted[phones] += count * weight / total
        return {
            phones: (chosen[phones] + _VARIANT_PRIOR) / (count + _VARIANT_PRIOR)
            for phones, count in predicted.items()
        }

    def pauses(self) -> Diction:
        """The probability of a pause after each word, and the corrections for the word that comes next."""
        before, after = Counter[tuple[Phones, bool]](), Counter[tuple[Phones, bool]]()
        for (first, paused, second), count in self.joints.items():
            after[first, paused] += count
            before[second, paused] += count
        overall = (sum(count for (_, paused), count in after.items() if paused) + 1) / (after.total() + 2)
        probabilities = {
            word: (after[word, True] + _PAUSE_PRIOR * overall)
            / (after[word, True] + after[word, False] + _PAUSE_PRIOR)
            for word, _ in after
        }
        predicted = defaultdict[tuple[Phones, bool], float](float)
        for (first, _, second), count in self.joints.items():
            predicted[second, True] += count * probabilities[first]
            predicted[second, False] += count * (1 - probabilities[first])

        def correction(word: Phones, paused: bool) -> float:
            return (before[word, paused] + _CORRECTION_PRIOR) / (predicted[word, paused] + _CORRECTION_PRIOR)

        pauses = {
            word: Pausing(probability, correction(word, True), correction(word, False))
            for word, probability in probabilities.items()
        }
        return Diction(pauses=pauses, pause_probability=overall)


def _joints(units: Sequence[Phones]) -> Iterator[tuple[Phones, bool, Phones]]:
    previous, paused = EDGE, False
    for unit in units:
        if unit[0] in FILLERS:
            paused = True
        else:
            yield previous, paused, unit
            previous, paused = unit, False
    yield previous, paused, EDGE
