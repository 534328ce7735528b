"""How often each word takes ezafe."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from nevisa_fst.persian.ezafe import EzafeTable, classes_of
from nevisa_fst.persian.text import normalize
from nevisa_fst.store import read_text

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
    for sentence in read_text(path).split("\n\n"):
        rows = [line.split("\t") for line in sentence.splitlines() if not line.startswith("#")]
        words = {int(row[0]): row for row in rows if row[0].isdigit()}
        fused: set[int] = set()
        for row in rows:
            if "-" in row[0]:  # A word with a clitic, which closes it.
                first, last = map(int, row[0].split("-"))
                fused.update(range(first, last + 1))
                yield normalize(row[1]), False
        for number, row in words.items():
            if number not in fused and row[3] != "PUNCT":
                yield normalize(row[1]), _modifier_follows(words, number)


def _modifier_follows(words: dict[int, list[str]], number: int) -> bool:
    """Whether a nominal is followed at once by an adjective or possessor of the phrase that it is in."""
    following = words.get(number + 1)
    if following is None or words[number][3] not in ("NOUN", "PROPN", "ADJ"):
        return False
    if following[7] in ("det", "nummod") and int(following[6]) > number:
        following = words[int(following[6])]
    return following[7] in ("amod", "nmod:poss") and 0 < int(following[6]) <= number
