"""What listing the rare words of a test set does for them, and for the other words."""

import math
import random
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks.accuracy import recognize
from benchmarks.figures import Figure
from nevisa_fst import Recognizer
from nevisa_fst.corpus import read_corpus
from nevisa_fst.corpus.scoring import Score
from nevisa_fst.lm import NgramModel
from nevisa_fst.model import Model
from nevisa_fst.persian import normalize
from nevisa_fst.recognizer.hot_words import MOST_PHRASES

RARE, SHORTEST = 1e-5, 4


def figures(data: Path) -> Iterator[Figure]:
    corpus = data / "speech/fa-dev"
    said, unsaid = rare_words(corpus, Model.load(None).language_model())
    lists = {
        "no hot words": [],
        f"its {len(said)} rare words listed": said,
        f"those among {MOST_PHRASES:,} listed": said + unsaid[: MOST_PHRASES - len(said)],
    }
    for name, listed in lists.items():
        run = recognize(Recognizer(hot_words=listed), corpus, f"-hot-{len(listed)}")
        result = f"{describe(run.score, said, listed)}, {run.real_time_factor:.3f} × real time"
        yield Figure(f"`fa-dev`, {name}", result)


def rare_words(corpus: Path, ngrams: NgramModel) -> tuple[list[str], list[str]]:
    """The words of a corpus that the model finds rare or lacks, and its other rare words, shuffled."""
    spoken = {word for u in read_corpus(corpus).utterances for word in normalize(u.text or "").split()}
    unigrams = zip(ngrams.words, ngrams.log_probability[1:], strict=False)
    common = {_joined(word) for word, score in unigrams if score >= math.log(RARE)}

    def rare(words: set[str]) -> list[str]:
        return sorted(w for w in words if len(w) >= SHORTEST and _joined(w) not in common and w[0] != "<")

    unsaid = rare(set(ngrams.words) - spoken)
    random.Random(0).shuffle(unsaid)
    return rare(spoken), unsaid


def describe(score: Score, said: list[str], listed: list[str]) -> str:
    """Insertions all count against the rest. A false alarm is a listed word that its sentence lacks."""
    rare, hot = set(map(_joined, said)), set(map(_joined, listed))
    pairs = [pair for utterance in score.utterances for pair in utterance.pairs]
    found = [word == heard for word, heard in pairs if word in rare]
    errors = sum(word != heard for word, heard in pairs if word not in rare)
    alarms = 0
    for utterance in score.utterances:
        surplus = Counter(heard for _, heard in utterance.pairs) - Counter(w for w, _ in utterance.pairs)
        alarms += sum(surplus[word] for word in hot)
    return (
        f"{sum(found)} of {len(found)} rare words found, {alarms} false alarms, "
        f"WER {100 * errors / (score.words - len(found)):.1f}% on the rest and {score.wer:.1f}% in all"
    )


def _joined(word: str) -> str:
    """As the scorer spells it."""
    return word.replace("\u200c", "")
