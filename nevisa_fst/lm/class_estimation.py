"""From text and its words' classes to a class model."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from nevisa_fst.lm.classes import ClassModel
from nevisa_fst.lm.estimation import estimate
from nevisa_fst.lm.vocabulary import BOS, EOS, UNK, Sentences
from nevisa_fst.progress import track

_UNSEEN_COUNT = 0.5  # For a word of the vocabulary that the text lacks.
_MOST_TAGS, _LEAST_TAG_SHARE = 4, 0.02  # Each tag of a word is one more copy of it in the graph.


def estimate_classes(
    sentences: Sequence[Sequence[str]],
    class_of: Mapping[str, int],
    *,
    order: int = 3,
    smoothing: str = "witten-bell",
    cutoffs: Sequence[int] = (),
    vocabulary: Iterable[str] | None = None,
) -> ClassModel:
    """A model of classes such as `cluster_words` finds. Words without one share the class `<unk>`.

    It scores the words of `vocabulary`, or else those of `class_of`. The others still count in the n-grams.
    """
    names = {word: f"C{number}" for word, number in class_of.items()}
    ngrams = estimate(
        ([names.get(word, UNK) for word in sentence if word not in (BOS, EOS)] for sentence in sentences),
        order=order,
        smoothing=smoothing,
        cutoffs=cutoffs,
        vocabulary=names.values(),
    )
    kept = set(class_of if vocabulary is None else vocabulary)
    return ClassModel.of_counts(ngrams, _memberships(sentences, kept, lambda w: {names.get(w, UNK): 1.0}))


def estimate_tags(
    sentences: Sequence[Sequence[str]],
    tag_sequences: Sentences,
    distribution: Callable[[str], Mapping[str, float]],
    *,
    order: int = 3,
    smoothing: str = "witten-bell",
    cutoffs: Sequence[int] = (),
    vocabulary: Iterable[str] | None = None,
) -> ClassModel:
    """A model of parts of speech, whose n-grams are those of `tag_sequences`.

    P(word | tag) follows by Bayes' rule from `distribution`, which gives P(tag | word), and from the words'
    counts in `sentences`. Those need no tags, so they may be far more text.
    """

    def likely_tags(word: str) -> dict[str, float]:
        ranked = sorted(distribution(word).items(), key=lambda tag: -tag[1])[:_MOST_TAGS]
        likely = dict(ranked[:1] + [tag for tag in ranked[1:] if tag[1] >= _LEAST_TAG_SHARE])
        return {tag: share / sum(likely.values()) for tag, share in likely.items()}

    kept = {word for sentence in sentences for word in sentence} if vocabulary is None else set(vocabulary)
    counts, tagged = _memberships(sentences, kept, likely_tags), list(tag_sequences)
    tags = {tag for row in (*counts.values(), *tagged) for tag in row}
    ngrams = estimate(tagged, order=order, smoothing=smoothing, cutoffs=cutoffs, vocabulary=tags)
    return ClassModel.of_counts(ngrams, counts)


def _memberships(
    sentences: Sentences, kept: set[str], shares: Callable[[str], Mapping[str, float]]
) -> dict[str, dict[str, float]]:
    """Each word's count, divided among its classes. The words that are not `kept` count as `<unk>`."""
    seen = Counter(word for sentence in sentences for word in sentence)
    counts: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for word in track(sorted((kept | seen.keys()) - {BOS, EOS}), "Counting words by class"):
        for name, share in shares(word).items():
            counts[word if word in kept else UNK][name] += share * (seen[word] or _UNSEEN_COUNT)
    return counts
