"""Every seed, re-trained and adapted on each amount of Persian, and tested on both tasks."""

import math
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.acoustic import AcousticModel
from nevisa_fst.adaptation.seeding import PhoneMapping, StateDistances, knowledge_mapping, seed_model
from nevisa_fst.corpus import read_corpus
from nevisa_fst.corpus.scoring import Score
from nevisa_fst.persian import persian
from nevisa_fst.progress import report
from nevisa_fst.store import read_text
from nevisa_fst.training.seeded import SeededTrainer
from recipes.crosslingual.speech import portion
from recipes.crosslingual.tasks import phone_task, phrase_task
from recipes.english import english
from recipes.task import Task
from recipes.workshop import Workshop, identity

_ENGLISH_STRIDE = 5  # Every fifth utterance is under an hour, from all the speakers.
MINUTES = (5, 15, math.inf)
PHONE_ERROR, WORD_ERROR = TASKS = ("Phone error", "Word error")
RETRAINING, MLLR = METHODS = ("Re-training", "MLLR")
PERSIAN, KNOWLEDGE, PHONETIC, SUBPHONETIC = "Persian", "Knowledge-based", "Phonetic", "Sub-phonetic"
UNSEEDED = "None: flat start on both sets"


class Trial(NamedTuple):
    seed: str
    method: str
    minutes: int
    """Of both Persian sets together."""


@dataclass(frozen=True)
class Results:
    scores: dict[Trial, dict[str, Score]] = field(default_factory=dict)
    """By task."""
    mappings: dict[int, dict[str, PhoneMapping]] = field(default_factory=dict)
    """By minutes and seed."""


def run(data: Path, workshop: Workshop) -> Results:
    """As in the paper, one Persian set gives the Persian seed and the distances, and another trains."""
    language, results = persian(), Results()
    sparse, domain, phones, phrases = [
        read_corpus(data / "speech" / name)
        for name in ("fa-lessons", "fa-pear-train", "fa-pear-dev", "fa-phrases")
    ]
    shards = partial(workshop.shards, language=language)
    training = shards(sparse) + shards(domain)
    tasks = {
        PHONE_ERROR: phone_task(shards(phones), training),
        WORD_ERROR: phrase_task(
            shards(phrases), data / "tasks/phrases-1000.txt", language, workshop.recipe.decoding
        ),
    }
    source = workshop.from_flat_start(*english(data, ["en-librispeech"], _ENGLISH_STRIDE))
    table = tomllib.loads(read_text(Path(__file__).with_name("knowledge.toml")))
    knowledge = knowledge_mapping(
        {phone: table[phone] for phone in language.phones}, source.hmms.topology.states
    )

    lengths = workshop.minutes(training)
    for budget in MINUTES:
        first, second = (
            portion(corpus, lengths, budget / sum(lengths.values())) for corpus in (sparse, domain)
        )
        minutes = round(sum(lengths.get(utterance.id, 0) for utterance in (first + second).utterances))
        report(f"{minutes} minutes of Persian")
        own = workshop.from_flat_start(first, language)
        found = workshop.kept((identity(own), identity(source)), partial(_mappings, own, source))
        results.mappings[minutes] = mappings = {KNOWLEDGE: knowledge, **found}
        seeds = {PERSIAN: own} | {name: seed_model(source, mapping) for name, mapping in mappings.items()}

        trainer = SeededTrainer(shards(second), workshop.executor)
        lesson = (
            [(shard.path.name, shard.transcripts, shard.lexicon) for shard in trainer.shards],
            trainer.settings,
        )
        for name, seed in seeds.items():
            for method, learn in ((RETRAINING, trainer.retrain), (MLLR, trainer.adapt)):
                report(f"{minutes} minutes, {name} seed, {method}")
                results.scores[Trial(name, method, minutes)] = _test(
                    workshop, tasks, seed, learn, (method, lesson)
                )
        if budget < math.inf:  # Not in the paper: the rival of any seed where speech is short.
            unseeded = workshop.from_flat_start(first + second, language)
            results.scores[Trial(UNSEEDED, RETRAINING, minutes)] = _test(workshop, tasks, unseeded)
    return results


def _mappings(target: AcousticModel, source: AcousticModel) -> dict[str, PhoneMapping]:
    distances = StateDistances.between(target, source)
    return {PHONETIC: distances.phonetic_mapping(), SUBPHONETIC: distances.subphonetic_mapping()}


def _test(
    workshop: Workshop,
    tasks: dict[str, Task],
    seed: AcousticModel,
    learn: Callable[[AcousticModel], AcousticModel] = lambda seed: seed,
    lesson: object = None,
) -> dict[str, Score]:
    """The scores of the model that `learn` makes of `seed`. `lesson` is all else that it depends on."""

    def recognize() -> dict[str, dict[str, str]]:
        model = learn(seed)
        return {name: task.recognize(model) for name, task in tasks.items()}

    heard = workshop.kept((identity(seed), lesson, [task.fingerprint for task in tasks.values()]), recognize)
    return {name: task.score(heard[name]) for name, task in tasks.items()}
