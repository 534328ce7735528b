"""One spacing for each compound. Writers disagree, and each wrong choice costs a transcript two errors."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from recipes.fa.colloquial_text import Sentence

_HALF_SPACE = "\u200c"
_UNJOINING = "اآدذرزژو"  # After these letters a missing space hardly shows.
_SURE = 3  # With no half-space, the two words must be so many times commoner, since «مادر» is not «ما در».


def usually_apart(sentences: Sequence[Sentence], words: Iterable[str]) -> dict[str, Sentence]:
    """Those of `words` that the text more often writes as two."""
    singles = Counter(word for sentence in sentences for word in sentence)
    pairs = Counter(pair for sentence in sentences for pair in pairwise(sentence))
    apart: dict[str, Sentence] = {}
    for word in words:
        for cut in range(2, len(word) - 1):
            marked = word[cut] == _HALF_SPACE
            pair = word[:cut], word[cut + marked :]
            likely = (marked or word[cut - 1] in _UNJOINING) and len(pair[1]) > 1
            if likely and pairs[pair] > (1 if marked else _SURE) * (singles[word] + 1):
                apart[word] = pair
    return apart


def respaced(sentences: Iterable[Sentence], apart: dict[str, Sentence]) -> list[Sentence]:
    return [tuple(part for word in sentence for part in apart.get(word, (word,))) for sentence in sentences]
