"""Stochastic gradient descent, with checkpoints. A step's clips depend on its number alone."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.optimizer import rate_at
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import report, track
from nevisa_fst.training.checkpoints import CHECKPOINT_FORMAT
from nevisa_fst.training.network.learner import AnyExample, Learner, Weights

Source = Callable[[np.random.Generator], AnyExample]
"""Draws an example of one language."""

_STEPS_A_CHECKPOINT = 250
_SECONDS_A_PART = 40  # A batch is shared among threads in parts, which do not depend on the threads' number.


@dataclass(frozen=True)
class Fitting:
    learner: Learner
    shares: Sequence[float]
    """Of the clips, for each language."""
    threads: Executor
    hours: float

    def run(self, turn: int, speech: Sequence[Source], checkpoint: Path) -> None:
        """Train the learner through one round, or from where `checkpoint` shows that round to have got."""
        recipe = self.learner.recipe
        length = math.ceil(3600 * self.hours / recipe.batch_seconds / recipe.rounds)
        name, parts = (
            f"network, round {turn + 1}/{recipe.rounds}",
            math.ceil(recipe.batch_seconds / _SECONDS_A_PART),
        )
        if done := self._restore(checkpoint):
            report(f"{name}: {done} of {length} steps, from its checkpoint")
        losses = np.zeros((2, len(speech)))
        for own in track(range(done + 1, length + 1), name):
            step = turn * length + own
            found = list(self.threads.map(partial(self._part, speech, step, parts), range(parts)))
            losses += sum(loss for loss, _ in found)
            if not np.isfinite(losses).all():
                raise NevisaError("the network's loss is no longer finite; lower its learning_rate")
            rate = recipe.learning_rate * rate_at((step - 0.5) / (length * recipe.rounds))
            self.learner.improve([gradients for _, gradients in found], rate, step, self.threads)
            if own % _STEPS_A_CHECKPOINT == 0 or own == length:
                self._store(checkpoint, own)
                report(
                    f"{name}: step {own} of {length}, loss {_listed(losses[0] / losses[1].clip(1))} a frame"
                )
                losses[:] = 0

    def _part(
        self, speech: Sequence[Source], step: int, parts: int, part: int
    ) -> tuple[NDArray[np.float64], Weights]:
        """The loss and the frames of each language, and the gradients."""
        recipe = self.learner.recipe
        rng = np.random.default_rng([recipe.seed, step, part])
        examples: list[list[AnyExample]] = [[] for _ in speech]
        frames, wanted = (
            np.zeros(len(speech)),
            recipe.batch_seconds / parts / self.learner.front_end.frame_seconds,
        )
        while frames.sum() < wanted:
            language = rng.choice(len(speech), p=self.shares)
            examples[language].append(speech[language](rng))
            frames[language] += len(examples[language][-1].features)
        losses, gradients = self.learner.gradients(examples, rng)
        return np.array([losses, frames]), gradients

    def _store(self, checkpoint: Path, steps: int) -> None:
        with CHECKPOINT_FORMAT.writing(checkpoint, {"steps": steps}) as folder:
            np.savez(
                folder / "learner.npz", allow_pickle=False, **self.learner.weights, **self.learner.moments
            )

    def _restore(self, checkpoint: Path) -> int:
        if not CHECKPOINT_FORMAT.holds(checkpoint):
            return 0
        with CHECKPOINT_FORMAT.reading(checkpoint) as folder:
            stored = folder.arrays("learner")
            for name, array in (self.learner.weights | self.learner.moments).items():
                array[:] = stored[name]
            return int(folder.header["steps"])


def _listed(losses: Iterable[float]) -> str:
    return ", ".join(f"{loss:.3f}" for loss in losses)
