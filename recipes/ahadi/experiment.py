"""Seed models, Baum-Welch with one component more at each step, and both grammars on both test sets."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.acoustic import AcousticModel, Hmms
from nevisa_fst.corpus import read_corpus
from nevisa_fst.corpus.scoring import Score
from nevisa_fst.grammar.phrases import read_lines, spoken_words
from nevisa_fst.lexicon import Language
from nevisa_fst.persian import persian_with_diphthong
from nevisa_fst.progress import report
from nevisa_fst.recognizer.compiling import pronounce_grammar
from nevisa_fst.training.bootstrap import Label, seed_from_labels
from nevisa_fst.training.recipe import Recipe, Stage
from nevisa_fst.training.shards import Shard
from nevisa_fst.training.stages import Trainer
from recipes.ahadi.labels import model_labels
from recipes.ahadi.tasks import grammars, perplexity
from recipes.task import Task, sentences_of, transcripts
from recipes.workshop import Workshop


class Test(NamedTuple):
    speech: str
    grammar: str


class Size(NamedTuple):
    sentences: int
    vocabulary: int
    perplexity: float


class Results(NamedTuple):
    scores: dict[Test, dict[int, Score]]
    """By the number of components."""
    controls: dict[Test, Score]
    """Of as large a model from the same seed and speech, by segmental k-means."""
    sizes: dict[Test, Size]


def run(data: Path, workshop: Workshop) -> Results:
    language, results, tasks = persian_with_diphthong(), Results({}, {}, {}), {}
    corpus = read_corpus(data / "speech/fa-lessons") + read_corpus(data / "speech/fa-pear-train")
    for test, task, size in _tasks(data, language, workshop):
        tasks[test], results.sizes[test] = task, size
    recipe, shards = workshop.recipe, workshop.shards(corpus, language)
    seed = _seed(shards, model_labels(corpus, language, workshop), language, recipe)

    def trained(*stages: Stage) -> AcousticModel:
        trainer = Trainer(replace(recipe, stages=stages), language, shards, workshop.work, workshop.executor)
        return trainer.run(seed)[0]

    # The checkpoints of each model serve the next.
    for count, stage in enumerate(recipe.stages, 1):
        components, model = stage.gaussians, trained(*recipe.stages[:count])
        for test, task in tasks.items():
            results.scores.setdefault(test, {})[components] = score = workshop.test(model, task)
            report(f"{components} components, {', '.join(test)}: {100 - score.wer:.1f}% accuracy")
    control = trained(replace(recipe.stages[-1], baum_welch=False, passes=len(recipe.stages)))
    results.controls.update({test: workshop.test(control, task) for test, task in tasks.items()})
    return results


def _seed(
    shards: Sequence[Shard], labels: Mapping[str, Sequence[Label]], language: Language, recipe: Recipe
) -> AcousticModel:
    labelled = [
        (shard.features[span], labels[id])
        for shard in shards
        for id, span in zip(shard.ids, shard.spans, strict=True)
        if id in labels
    ]
    report(f"seed models from {len(labelled)} labelled utterances")
    return seed_from_labels(recipe.front_end, Hmms.monophones(language.phones, recipe.topology), labelled)


def _tasks(data: Path, language: Language, workshop: Workshop) -> Iterator[tuple[Test, Task, Size]]:
    pear, phrases = (
        workshop.shards(read_corpus(data / "speech" / name), language)
        for name in ("fa-pear-dev", "fa-phrases")
    )
    training = read_corpus(data / "speech/fa-pear-train").utterances
    retold = [spoken_words(utterance.text or "", language.normalize, utterance.id) for utterance in training]
    listed = [words for words, _ in read_lines(data / "tasks/phrases-1000.txt", language.normalize)]
    decoding = workshop.recipe.decoding
    search = replace(decoding.grammar, lattice_beam=0.0)
    for speech, shards, sentences in (
        ("fa-pear-dev", pear, [*retold, *sentences_of(pear)]),
        ("fa-phrases", phrases, listed),
    ):
        for name, grammar in grammars(sentences).items():
            lexicon = pronounce_grammar(language, grammar)
            task = Task(shards, transcripts(shards), grammar, lexicon, decoding.graph, search)
            size = Size(len(sentences), len(grammar.words), perplexity(grammar, sentences_of(shards)))
            yield Test(speech, name), task, size
