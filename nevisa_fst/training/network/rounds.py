"""From aligned corpora to a hybrid model: rounds of training, with realignment between them."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from nevisa_fst.acoustic import Hmms, HybridModel
from nevisa_fst.audio import Audio
from nevisa_fst.features.pretrained import Pretrained
from nevisa_fst.parallel import threads
from nevisa_fst.progress import report
from nevisa_fst.store import fingerprint, save_array
from nevisa_fst.training.checkpoints import CHECKPOINT_FORMAT
from nevisa_fst.training.network.augmentation import Augmenter
from nevisa_fst.training.network.distillation import TaughtSpeech
from nevisa_fst.training.network.encoded import EncodedSpeech, scaling_of
from nevisa_fst.training.network.fitting import Fitting, Source
from nevisa_fst.training.network.labelled import LabelledSpeech
from nevisa_fst.training.network.labelling import AlignedCorpus
from nevisa_fst.training.network.learner import AnyExample, Learner
from nevisa_fst.training.network.settings import EncoderRecipe, NetworkRecipe
from nevisa_fst.training.network.surroundings import Surroundings
from nevisa_fst.training.network.targets import Targets

_AFTER_TRAINING = ("decoding", "frame_share")  # Settings that no checkpoint depends on.
_FEWEST_STEPS = 300
_SECONDS_A_SENONE = 6  # A small corpus gets fewer senones than the recipe allows.


@dataclass(frozen=True)
class NetworkTrainer:
    own: AlignedCorpus
    borrowed: Sequence[AlignedCorpus]
    """Other languages, which share the hidden layers."""
    noises: Sequence[Audio]
    rooms: Sequence[Audio]
    work: Path
    executor: Executor
    jobs: int | None = None
    """The threads that compute gradients."""
    hmms: Hmms | None = None
    """Another network's, in place of a new tree."""
    start: HybridModel | None = None
    """A network with those HMMs to train on from. The recipe must have its width and front end."""
    taught: TaughtSpeech | None = None
    """Scored by a teacher with those HMMs. It has the clips that `own_share` leaves."""
    held_out: frozenset[str] = frozenset()
    """Utterances whose shards are not learned from. What was encoded of the others is used again."""

    def run(self, recipe: NetworkRecipe) -> HybridModel:
        """Train, going on from any checkpoint in `work` that the same data and settings have left."""
        own, corpora, rng = self.own, [self.own, *self.borrowed], np.random.default_rng(recipe.seed)
        speech = [corpus.speech() for corpus in corpora]
        report(f"network: {' + '.join(f'{each.seconds / 60:.1f}' for each in speech)} minutes of words")
        targets = [self._targets(corpus, recipe.senones) for corpus in corpora]
        front_end = self._encoder(recipe.encoder) if recipe.encoder.name else recipe.front_end
        learner = Learner.untrained(recipe, targets, rng, front_end)
        if self.start:
            learner.start_from(self.start)
        surroundings = Surroundings.gather(self.noises, self.rooms, speech[0], np.random.default_rng(0))
        augmenter = Augmenter(recipe.augmentation, front_end, surroundings)
        others = np.array([each.seconds for each in speech[1:]])
        shares = (
            [recipe.own_share, *(1 - recipe.own_share) * others / others.sum()] if self.borrowed else [1.0]
        )

        sounds = fingerprint(own.key, *(audio.samples for audio in (*self.noises, *self.rooms)))
        trained = {name: value for name, value in vars(recipe).items() if name not in _AFTER_TRAINING}
        key = fingerprint(trained, front_end, [corpus.key for corpus in corpora], sounds, self._tree)
        if self.start or self.taught:
            key = fingerprint(
                key, self.start and self.start.output.tobytes(), self.taught and self.taught.key
            )
        if self.held_out:
            own = own.without(self.held_out)
            key, speech[0] = fingerprint(key, own.key), own.speech()
        for turn in range(recipe.rounds):
            if turn:
                aligner = replace(learner.model(frame_share=1.0), diction=own.diction)
                speech[0] = own.realigned(aligner, key, self.executor).speech()
            key = fingerprint(key, turn)
            sources, hours = self._sources(speech, augmenter, recipe, sounds)
            with threads(self.jobs) as pool:
                Fitting(learner, shares, pool, hours).run(turn, sources, self.work / f"round-{key}")
        frame_share = recipe.frame_share if recipe.objective == "mmi" else 1.0
        return replace(learner.model(frame_share), diction=own.diction)

    def _sources(
        self, speech: Sequence[LabelledSpeech], augmenter: Augmenter, recipe: NetworkRecipe, key: str
    ) -> tuple[list[Source], float]:
        """Each language's, and the hours to train for."""
        if not recipe.encoder.name:
            sources: list[Source] = [partial(augmenter.example, each) for each in speech]
            if self.taught:
                sources[0] = partial(
                    _either, recipe.own_share, sources[0], partial(self.taught.example, augmenter)
                )
            return sources, recipe.hours
        encoded = [
            EncodedSpeech.of(each, augmenter, recipe.encoder, key, self.work, self.executor)
            for each in speech
        ]
        hours = self.own.speech().seconds / 3600 * recipe.encoder.copies * recipe.encoder.epochs
        least = _FEWEST_STEPS * recipe.batch_seconds / 3600
        return [each.example for each in encoded], recipe.hours or max(hours, least)

    def _encoder(self, recipe: EncoderRecipe) -> Pretrained:
        front_end = recipe.front_end()
        path = self.work / f"scaling-{fingerprint(self.own.key, front_end)}"
        if not CHECKPOINT_FORMAT.holds(path):
            scaling = scaling_of(front_end, self.own.speech())
            with CHECKPOINT_FORMAT.writing(path, {}) as folder:
                save_array(folder / "scaling.npy", scaling)
        with CHECKPOINT_FORMAT.reading(path) as stored:
            return replace(front_end, scaling=np.array(stored.mapped("scaling")))

    @property
    def _tree(self) -> str | None:
        return self.hmms.fingerprint if self.hmms else None

    def _targets(self, corpus: AlignedCorpus, senones: int) -> Targets:
        given = self.hmms if corpus is self.own else None
        path = self.work / f"targets-{fingerprint(corpus.key, self._tree if given else senones)}"
        if not path.exists():
            speech, rng = corpus.speech(), np.random.default_rng(0)
            senones = min(senones, round(speech.seconds / _SECONDS_A_SENONE))
            if given:
                Targets.for_hmms(speech, given, rng).save(path)
            else:
                Targets.of_speech(speech, corpus.language, senones, rng).save(path)
        return Targets.load(path)


def _either(share: float, one: Source, other: Source, rng: np.random.Generator) -> AnyExample:
    return (one if rng.random() < share else other)(rng)
