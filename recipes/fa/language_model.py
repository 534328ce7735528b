"""The trigram of the default Persian model.

`python -m recipes.fa.language_model DATA` prints the measurements in recipes/fa/README.md.
"""

import math
import re
import sys
import tempfile
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from nevisa_fst import lm, persian
from nevisa_fst.errors import FormatError
from nevisa_fst.lm.clustering import cluster_words
from nevisa_fst.progress import report, track
from nevisa_fst.store import numbered_lines, read_text
from recipes import markdown
from recipes.fa.colloquial_text import Sentence, colloquial_spellings, respelled
from recipes.fa.spacing import respaced, usually_apart
from recipes.fa.word_lists import WordLists

VOCABULARY_SIZE = 70_000
NGRAMS = 320_000
CLASSES, CLUSTERED_WORDS, CLASS_WEIGHT = 300, 30_000, 0.25
EVEN_SHARE = 1 / 3  # Of the pools' weights. The held-out text is mostly read prompts, which speech is not.
WEIGHT_STEP = 1 / 32  # Rounding the unpruned model's logarithms to this halves its file.

CONVERSATIONAL = (
    *("blog-mehdix", "commonvoice-prompts", "shekasteh", "tatoeba"),
    *("bikezen", "chatterbot", "massive", "storybooks", "tatoeba-more"),
)
COLLOQUIAL = "shekasteh"
PROSE = ("linuxandlife", "opensource-guide", "perdt-seraji-train")  # Near enough to speech to be respelled.
CONVERSATIONAL_BOOST = 3.0
WORD_LIST_BOOST = 2.0  # The lists count as a corpus of a million words, with this boost.
POOLS = ("conversation", "all", "respelled", "word lists")
FOLDS = 20
TUNING_FOLD, MEASURING_FOLD = 0, 1

PERSIAN_WORD = re.compile("[\u0621-\u063a\u0641-\u064aپچژکگیۀ\u200c]+")


@dataclass(frozen=True)
class Corpora:
    """Normalised sentences, by the name of their corpus."""

    sentences: dict[str, list[Sentence]]
    lists: WordLists

    @classmethod
    def read(cls, data: Path) -> "Corpora":
        """All of `data/text` but the test sentences. Repeats, which upset discounts, count once."""
        paths = sorted((data / "text").glob("*.txt.gz"))
        if not paths:
            raise FormatError(f"{data / 'text'}: there are no .txt.gz files here")
        banned, dropped, corpora = set(map(letters_of, _test_sentences(data))), 0, {}
        for path in track(paths, "Normalising text"):
            found = list(map(tuple, persian.sentences(read_text(path))))
            kept = [sentence for sentence in found if letters_of(sentence) not in banned]
            dropped += len(found) - len(kept)
            corpora[path.name.removesuffix(".txt.gz")] = list(dict.fromkeys(kept))
        report(f"Dropped {dropped} sentences that are also in a test set")
        return cls(corpora, WordLists.read(data)).spaced_one_way()

    def spaced_one_way(self) -> "Corpora":
        text = self.pooled()
        apart = usually_apart(text, {*chain.from_iterable(text), *self.lists.words})
        words = Counter({word: share for word, share in self.lists.words.items() if word not in apart})
        corpora = {name: respaced(corpus, apart) for name, corpus in self.sentences.items()}
        return Corpora(corpora, replace(self.lists, words=words))

    def hold_out(self, fold: int) -> tuple["Corpora", list[Sentence]]:
        """Corpora without a fold of the conversational sentences, wherever else they occur, and that fold."""
        held_out = {
            sentence
            for name in CONVERSATIONAL
            for sentence in self.sentences.get(name, [])
            if zlib.crc32(" ".join(sentence).encode()) % FOLDS == fold
        }
        kept = {name: [s for s in text if s not in held_out] for name, text in self.sentences.items()}
        rest = Corpora(kept, self.lists)
        return rest, _without_near_copies(sorted(held_out), rest.pooled())

    def vocabulary(self, size: int = VOCABULARY_SIZE) -> list[str]:
        """The likeliest Persian words. Summing roots of counts favours those that several corpora use."""
        merit: dict[str, float] = defaultdict(float)
        for name, corpus in self.sentences.items():
            boost = CONVERSATIONAL_BOOST if name in CONVERSATIONAL else 1.0
            for word, count in Counter(word for sentence in corpus for word in sentence).items():
                merit[word] += boost * math.sqrt(count)
        for word, share in self.lists.words.items():
            merit[word] += WORD_LIST_BOOST * math.sqrt(1e6 * share)
        ranked = sorted(filter(PERSIAN_WORD.fullmatch, merit), key=lambda word: (-merit[word], word))
        return ranked[:size]

    def models(self, vocabulary: Sequence[str], smoothing: str) -> list[lm.NgramModel]:
        """A model of each of `POOLS`. They overlap, since small corpora apart are smoothed poorly."""
        pools = track(
            [self.pooled(CONVERSATIONAL), self.pooled(), self.as_said(vocabulary)], "Counting n-grams"
        )
        trigrams = [lm.estimate(pool, smoothing=smoothing, vocabulary=vocabulary) for pool in pools]
        return [*trigrams, self.lists.model(vocabulary)]

    def as_said(self, vocabulary: Sequence[str]) -> list[Sentence]:
        conversation = self.pooled(CONVERSATIONAL)
        spellings = colloquial_spellings(vocabulary, conversation)
        colloquial = respelled(conversation + self.pooled(PROSE), spellings) + self.pooled([COLLOQUIAL])
        return list(dict.fromkeys(colloquial))

    def class_model(self, vocabulary: Sequence[str]) -> lm.ClassModel:
        """Words are clustered on all text, and the classes' trigram learns from what is near speech."""
        colloquial = self.as_said(vocabulary)
        classes = cluster_words(self.pooled() + colloquial, CLASSES, vocabulary=vocabulary[:CLUSTERED_WORDS])
        return lm.estimate_classes(
            self.pooled([*CONVERSATIONAL, *PROSE]) + colloquial, classes, vocabulary=vocabulary
        )

    def pooled(self, names: Sequence[str] | None = None) -> list[Sentence]:
        return [sentence for name in names or self.sentences for sentence in self.sentences.get(name, [])]


def _test_sentences(data: Path) -> Iterator[list[str]]:
    """Each test line as a whole, and the sentences that it splits into."""
    lines = [line for _, line in numbered_lines(data / "tasks" / "phrases-1000.txt")]
    for name in ("fa-dev", "fa-test"):
        lines += [line.split(maxsplit=1)[-1] for _, line in numbered_lines(data / "speech" / name / "text")]
    for line in lines:
        yield persian.normalize(line).split()
        yield from persian.sentences(line)


def letters_of(sentence: Sequence[str]) -> str:
    """People divide words differently, so sentences are compared without their spaces and half-spaces."""
    return "".join(sentence).replace("\u200c", "")


def _without_near_copies(held_out: list[Sentence], training: list[Sentence]) -> list[Sentence]:
    """Leave out sentences with most of their 4-grams in the training text: they would reward memorising."""

    def fourgrams(sentence: Sentence) -> set[Sentence]:
        return {sentence[start : start + 4] for start in range(len(sentence) - 3)}

    wanted = {fourgram for sentence in held_out for fourgram in fourgrams(sentence)}
    seen = {fourgram for sentence in training for fourgram in fourgrams(sentence) & wanted}
    return [s for s in held_out if len(fourgrams(s) & seen) <= len(fourgrams(s)) / 2]


def mixture(corpora: Corpora, smoothing: str, size: int = VOCABULARY_SIZE) -> lm.NgramModel:
    """The pools interpolated to suit conversational text. Once the weights are fitted, all text is used."""
    vocabulary = corpora.vocabulary(size)
    rest, held_out = corpora.hold_out(TUNING_FOLD)
    fitted = lm.fit_weights(rest.models(vocabulary, smoothing), held_out)
    weights = [(1 - EVEN_SHARE) * weight + EVEN_SHARE / len(POOLS) for weight in fitted]
    named = zip(POOLS, weights, strict=True)
    report("Weights: " + ", ".join(f"{name} {weight:.3f}" for name, weight in named))
    return lm.interpolate(corpora.models(vocabulary, smoothing), weights)


def build(data: Path) -> tuple[lm.NgramModel, lm.LanguageModel]:
    """The pruned model that the graph is compiled from, and the whole one with classes, which rescores."""
    corpora = Corpora.read(data)
    whole = mixture(corpora, "kneser-ney")
    log_probability, log_backoff = (
        np.round(weights / WEIGHT_STEP) * WEIGHT_STEP
        for weights in (whole.log_probability, whole.log_backoff)
    )
    rounded = replace(whole, log_probability=log_probability, log_backoff=log_backoff)
    parts = rounded, corpora.class_model(corpora.vocabulary())
    return lm.prune(whole, size=NGRAMS), lm.Mixture.of(parts, (1 - CLASS_WEIGHT, CLASS_WEIGHT))


def compare_smoothings(corpora: Corpora, held_out: list[Sentence]) -> Iterator[str]:
    sizes = (1_000_000, NGRAMS, 100_000)
    yield from markdown.heading(
        "Smoothing", "Pooled", "Interpolated", *(f"Pruned to {size:,}" for size in sizes)
    )
    for smoothing in lm.SMOOTHINGS:
        pooled = lm.estimate(corpora.pooled(), smoothing=smoothing, vocabulary=corpora.vocabulary())
        mixed = mixture(corpora, smoothing)
        models = (pooled, mixed, *(lm.prune(mixed, size=size) for size in sizes))
        yield markdown.line(smoothing, *(f"{lm.perplexity(model, held_out).value:.1f}" for model in models))
    result = lm.perplexity(mixed, held_out)
    yield f"\n{mixed.size:,} n-grams unpruned; {result.words:,} words, {result.oov_rate:.1%} unknown\n"


def compare_cutoffs(corpora: Corpora, held_out: list[Sentence]) -> Iterator[str]:
    """Table 6 of the Nevisa paper: a Katz trigram of the 20,000 most frequent words."""
    sentences = corpora.pooled()
    vocabulary = lm.frequent_words(sentences, 20_000)
    yield from markdown.heading("Bigram cut-off", "Trigram cut-off", "Perplexity", "N-grams", "ARPA, MB")
    for cutoffs in ((0, 0), (0, 1), (0, 2), (1, 1), (1, 2)):
        model = lm.estimate(sentences, smoothing="katz", cutoffs=cutoffs, vocabulary=vocabulary)
        with tempfile.TemporaryDirectory() as folder:
            lm.write_arpa(model, path := Path(folder) / "model.arpa")
            megabytes = path.stat().st_size / 1e6
        yield markdown.line(
            *cutoffs, f"{lm.perplexity(model, held_out).value:.1f}", f"{model.size:,}", f"{megabytes:.1f}"
        )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python -m recipes.fa.language_model DATA")
    split = Corpora.read(Path(sys.argv[1])).hold_out(MEASURING_FOLD)
    for row in chain(compare_smoothings(*split), compare_cutoffs(*split)):
        print(row, flush=True)
