"""From aligned corpora to a hybrid model: rounds of training, with realignment between them."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nevisa_fst.acoustic import HybridModel
from nevisa_fst.audio import Audio
from nevisa_fst.parallel import threads
from nevisa_fst.progress import report
from nevisa_fst.store import fingerprint
from nevisa_fst.training.network.augmentation import Augmenter
from nevisa_fst.training.network.fitting import Fitting
from nevisa_fst.training.network.labelling import AlignedCorpus
from nevisa_fst.training.network.learner import Learner
from nevisa_fst.training.network.settings import NetworkRecipe
from nevisa_fst.training.network.surroundings import Surroundings
from nevisa_fst.training.network.targets import Targets

_AFTER_TRAINING = ("decoding", "frame_share")  # Settings that no checkpoint depends on.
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

    def run(self, recipe: NetworkRecipe) -> HybridModel:
        """Train, going on from any checkpoint in `work` that the same data and settings have left."""
        own, corpora, rng = self.own, [self.own, *self.borrowed], np.random.default_rng(recipe.seed)
        speech = [corpus.speech() for corpus in corpora]
        report(f"network: {' + '.join(f'{each.seconds / 60:.1f}' for each in speech)} minutes of words")
        targets = [self._targets(corpus, recipe.senones) for corpus in corpora]
        learner = Learner.untrained(recipe, targets, rng)
        surroundings = Surroundings.gather(self.noises, self.rooms, speech[0], rng)
        augmenter = Augmenter(recipe.augmentation, recipe.front_end, surroundings)
        others = np.array([each.seconds for each in speech[1:]])
        shares = (
            [recipe.own_share, *(1 - recipe.own_share) * others / others.sum()] if self.borrowed else [1.0]
        )

        sounds = (audio.samples for audio in (*self.noises, *self.rooms))
        trained = {name: value for name, value in vars(recipe).items() if name not in _AFTER_TRAINING}
        key = fingerprint(trained, [corpus.key for corpus in corpora], *sounds)
        for turn in range(recipe.rounds):
            if turn:
                aligner = replace(learner.model(frame_share=1.0), diction=own.diction)
                speech[0] = own.realigned(aligner, key, self.executor).speech()
            key = fingerprint(key, turn)
            with threads(self.jobs) as pool:
                Fitting(learner, augmenter, shares, pool).run(turn, speech, self.work / f"round-{key}")
        frame_share = recipe.frame_share if recipe.objective == "mmi" else 1.0
        return replace(learner.model(frame_share), diction=own.diction)

    def _targets(self, corpus: AlignedCorpus, senones: int) -> Targets:
        path = self.work / f"targets-{fingerprint(corpus.key, senones)}"
        if not path.exists():
            speech = corpus.speech()
            senones = min(senones, round(speech.seconds / _SECONDS_A_SENONE))
            Targets.of_speech(speech, corpus.language, senones, np.random.default_rng(0)).save(path)
        return Targets.load(path)
