"""Word and character error rates, with the alignment behind them and a bootstrap interval."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from rapidfuzz.distance import Levenshtein

from nevisa_fst.errors import FormatError
from nevisa_fst.lexicon import is_tag

_RESAMPLES = 2000


@dataclass(frozen=True)
class Comparison:
    """One utterance's words, aligned. `None` stands opposite an inserted or a deleted word."""

    id: str
    pairs: tuple[tuple[str | None, str | None], ...]
    letters: int
    letter_errors: int

    @property
    def words(self) -> int:
        return sum(said is not None for said, _ in self.pairs)

    @property
    def edits(self) -> str:
        """A letter for each pair: S, D or I for a substitution, deletion or insertion, or else a space."""
        return "".join(
            "I" if said is None else "D" if heard is None else "S" if said != heard else " "
            for said, heard in self.pairs
        )

    @property
    def errors(self) -> int:
        return sum(said != heard for said, heard in self.pairs)


@dataclass(frozen=True)
class Score:
    """Rates are in percent."""

    utterances: tuple[Comparison, ...]

    @property
    def words(self) -> int:
        return sum(utterance.words for utterance in self.utterances)

    @property
    def wer(self) -> float:
        return 100 * sum(utterance.errors for utterance in self.utterances) / self.words

    @property
    def cer(self) -> float:
        """Spaces do not count."""
        return 100 * sum(u.letter_errors for u in self.utterances) / sum(u.letters for u in self.utterances)

    @property
    def right(self) -> float:
        """The utterances whose every letter is right."""
        return 100 * sum(not utterance.letter_errors for utterance in self.utterances) / len(self.utterances)

    def count(self, edit: str) -> int:
        return sum(utterance.edits.count(edit) for utterance in self.utterances)

    def wer_interval(self) -> tuple[float, float]:
        """The 95% interval from resampling utterances (Bisani and Ney 2004), with a fixed seed."""
        return resampled_interval([(utterance.errors, utterance.words) for utterance in self.utterances])


def resampled_interval(counts: Sequence[tuple[int, int]]) -> tuple[float, float]:
    """The 95% bootstrap interval of a percentage, from the part and the whole of each independent unit."""
    units, rng = np.array(counts), np.random.default_rng(0)
    part, whole = np.transpose([rng.choice(units, len(units)).sum(axis=0) for _ in range(_RESAMPLES)])
    low, high = np.percentile(100 * part / np.maximum(whole, 1), [2.5, 97.5])
    return float(low), float(high)


def score(
    references: Mapping[str, str], hypotheses: Mapping[str, str], normalize: Callable[[str], str]
) -> Score:
    """Compare texts by id. A missing hypothesis counts as empty; tags and ZWNJ do not count."""

    def words(text: str) -> list[str]:
        return [word.replace("\u200c", "") for word in normalize(text).split() if not is_tag(word)]

    result = Score(
        tuple(_compare(id, words(text), words(hypotheses.get(id, ""))) for id, text in references.items())
    )
    if not result.words:
        raise FormatError("the reference holds no words; each line must be `id words...`")
    return result


def _compare(id: str, said: Sequence[str], heard: Sequence[str]) -> Comparison:
    pairs = (
        pair
        for edit in Levenshtein.opcodes(said, heard)
        for pair in zip_longest(said[edit.src_start : edit.src_end], heard[edit.dest_start : edit.dest_end])
    )
    letters = "".join(said)
    return Comparison(id, tuple(pairs), len(letters), Levenshtein.distance(letters, "".join(heard)))
