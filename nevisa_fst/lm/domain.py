"""A model for one domain: a user's own text, mixed with a general model."""

import zlib
from collections.abc import Sequence

from nevisa_fst.lm.model import NgramModel
from nevisa_fst.lm.vocabulary import frequent_words

MOST_NGRAMS = 300_000
"""A mixture is pruned to this, which compiles about as fast as the shipped dictation graph."""

MOST_NEW_WORDS = 20_000

UNFITTED_WEIGHT = 0.3
"""The share of a text that is too short to hold any of it back."""

LEAST_WEIGHT = 0.05
"""What fitting leaves to either side, so that a repetitive text does not shut out all other speech."""

_FOLDS, _FEWEST_SENTENCES = 10, 50

Corpus = Sequence[Sequence[str]]


def hold_back(corpora: Sequence[Corpus]) -> tuple[list[Corpus], Corpus]:
    """The corpora without a tenth of their distinct sentences, and those; none of a short text.

    The copies of a sentence stay together, or fitting would reward learning the text by heart.
    """
    distinct = {tuple(sentence) for corpus in corpora for sentence in corpus}
    if len(distinct) < _FEWEST_SENTENCES:
        return list(corpora), []
    distinct -= {tuple(corpus[0]) for corpus in corpora}  # No corpus may be left empty.
    shuffled = sorted(distinct, key=lambda sentence: (zlib.crc32(" ".join(sentence).encode()), sentence))
    held = set(shuffled[::_FOLDS])
    rest: list[Corpus] = [[s for s in corpus if tuple(s) not in held] for corpus in corpora]
    return rest, [s for corpus in corpora for s in corpus if tuple(s) in held]


def domain_words(sentences: Corpus, general: NgramModel, size: int | None = None) -> list[str]:
    """The text's `size` most frequent words. By default all, but for new ones past `MOST_NEW_WORDS`."""
    words, known = frequent_words(sentences, size), set(general.words)
    excess = set() if size else set([word for word in words if word not in known][MOST_NEW_WORDS:])
    return [word for word in words if word not in excess]
