"""Phones and triphones, trained on each of two corpora and tested on both."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.corpus import Corpus, read_corpus
from nevisa_fst.corpus.scoring import Score
from nevisa_fst.grammar import ngram_acceptor
from nevisa_fst.lexicon import Language
from nevisa_fst.lm import estimate
from nevisa_fst.lm.evaluation import perplexity
from nevisa_fst.persian import persian
from nevisa_fst.progress import report
from nevisa_fst.training.recipe import Stage
from nevisa_fst.training.shards import Shard
from recipes.task import Task, sentences_of, transcripts
from recipes.workshop import Workshop

_HELD_OUT_STRIDE = 8
_TRIPHONES = (
    Stage("cluster", 250, gaussians=8, passes=3, iterations=4),
    *(Stage("tree", senones, gaussians=8, passes=3, iterations=4) for senones in (250, 500, 1000)),
)


class Row(NamedTuple):
    corpus: str
    tying: str
    senones: int
    gaussians: int
    scores: dict[str, Score]
    """By the corpus that the test speech is from."""


class Results(NamedTuple):
    rows: list[Row]
    """Each corpus's monophones come before its triphones."""
    minutes: dict[str, tuple[float, float]]
    """Of each corpus's training and test speech."""
    perplexities: dict[str, float]


def run(data: Path, workshop: Workshop) -> Results:
    language, recipe, speech = persian(), workshop.recipe, data / "speech"
    corpora = {
        "lessons": held_out(read_corpus(speech / "fa-lessons")),
        "pear": (read_corpus(speech / "fa-pear-train"), read_corpus(speech / "fa-pear-dev")),
    }
    training, tests = (
        {name: workshop.shards(parts[side], language) for name, parts in corpora.items()} for side in (0, 1)
    )
    tasks, perplexities = _dictation(training, tests, language, workshop)
    rows = []
    for name, (corpus, _) in corpora.items():
        for stages in (recipe.stages, *((*recipe.stages, stage) for stage in _TRIPHONES)):
            model = replace(workshop, recipe=replace(recipe, stages=stages)).from_flat_start(corpus, language)
            scores = {test: workshop.test(model, task) for test, task in tasks.items()}
            rows.append(Row(name, stages[-1].tying, model.hmms.senones, model.gmm.gaussians, scores))
            errors = ", ".join(f"{score.wer:.1f}% on {test}" for test, score in scores.items())
            report(f"{name}, {stages[-1].tying}, {model.hmms.senones} senones: {errors}")
    minutes = {
        name: (sum(workshop.minutes(training[name]).values()), sum(workshop.minutes(tests[name]).values()))
        for name in corpora
    }
    return Results(rows, minutes, perplexities)


def held_out(corpus: Corpus) -> tuple[Corpus, Corpus]:
    """Speech to train on, and every eighth recording, whole, to test on."""
    recordings = sorted({utterance.recording.path for utterance in corpus.utterances})
    held = set(recordings[_HELD_OUT_STRIDE - 1 :: _HELD_OUT_STRIDE])
    return (
        Corpus(tuple(utterance for utterance in corpus.utterances if utterance.recording.path not in held)),
        Corpus(tuple(utterance for utterance in corpus.utterances if utterance.recording.path in held)),
    )


def _dictation(
    training: Mapping[str, Sequence[Shard]],
    tests: Mapping[str, Sequence[Shard]],
    language: Language,
    workshop: Workshop,
) -> tuple[dict[str, Task], dict[str, float]]:
    """One trigram of all the training transcripts serves every test, so that only the acoustics cross.

    The tests' words are in its vocabulary, with no counts: so little text would leave too many unknown.
    """
    text = [sentence for shards in training.values() for sentence in sentences_of(shards)]
    spoken = {name: sentences_of(shards) for name, shards in tests.items()}
    vocabulary = sorted({word for part in (text, *spoken.values()) for words in part for word in words})
    trigram, decoding = estimate(text, vocabulary=vocabulary), workshop.recipe.decoding
    grammar, lexicon = ngram_acceptor(trigram, str), language.pronounce(vocabulary)
    search = replace(decoding.ngram, lattice_beam=0.0)
    tasks = {
        name: Task(shards, transcripts(shards), grammar, lexicon, decoding.graph, search)
        for name, shards in tests.items()
    }
    report(f"a trigram of {sum(map(len, text)):,} words of text, with a vocabulary of {len(vocabulary):,}")
    return tasks, {name: perplexity(trigram, sentences).value for name, sentences in spoken.items()}
