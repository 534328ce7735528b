"""How often each word takes ezafe."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from nevisa_fst.corpus.conllu import Word, read_conllu
from nevisa_fst.persian.ezafe import EzafeTable, classes_of
from nevisa_fst.persian.text import normalize

_PRIOR_TOKENS = 1.5
_CLASS_PRIOR_TOKENS = 10.0
_RARE = 3


def estimate_ezafe(observations: Iterable[tuple[str, bool]]) -> EzafeTable:
    """Smooth each word's rate towards that of its ending among rare words, which unseen words resemble."""
    seen: Counter[str] = Counter()
    linked: Counter[str] = Counter()
    for word, has_ezafe in observations:
        seen[word] += 1
        linked[word] += has_ezafe
    class_seen: Counter[str] = Counter()
    class_linked: Counter[str] = Counter()
    for word in (word for word, count in seen.items() if count <= _RARE):
        for ending in classes_of(word):
            class_seen[ending] += seen[word]
            class_linked[ending] += linked[word]
    by_ending = {"": class_linked[""] / max(class_seen[""], 1)}
    for ending in sorted(class_seen.keys() - {""}, key=lambda ending: (len(ending), ending)):
        prior = _CLASS_PRIOR_TOKENS * by_ending[ending[1:]]
        by_ending[ending] = (class_linked[ending] + prior) / (class_seen[ending] + _CLASS_PRIOR_TOKENS)
    classes = EzafeTable({}, by_ending)
    by_word = {
        word: (linked[word] + _PRIOR_TOKENS * classes.probability(word)) / (seen[word] + _PRIOR_TOKENS)
        for word in sorted(seen)
    }
    return EzafeTable(by_word, by_ending)


def treebank_observations(path: Path) -> Iterator[tuple[str, bool]]:
    """Each word of a CoNLL-U file, and whether the syntax calls for ezafe after it."""
    for sentence in read_conllu(path):
        for form, (word, *clitics) in sentence.tokens:
            if clitics:  # A clitic closes its word.
                yield normalize(form), False
            elif word.upos != "PUNCT":
                yield normalize(form), _modifier_follows(sentence.words, word)


def _modifier_follows(words: tuple[Word, ...], word: Word) -> bool:
    """Whether a nominal is followed at once by an adjective or possessor of the phrase that it is in."""
    if word.number == len(words) or word.upos not in ("NOUN", "PROPN", "ADJ"):
        return False
    following = words[word.number]
    if following.deprel in ("det", "nummod") and following.head > word.number:
        following = words[following.head - 1]
    return following.deprel in ("amod", "nmod:poss") and 0 < following.head <= word.number
