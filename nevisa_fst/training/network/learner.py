"""The weights in training: hidden layers that all languages share, and output layers for each."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.front_ends import NetworkFrontEnd
from nevisa_fst.acoustic.gradients import Pass
from nevisa_fst.acoustic.hybrid import HybridModel
from nevisa_fst.acoustic.mmi import mmi, occupancies
from nevisa_fst.acoustic.network import TAPS, Array, Network
from nevisa_fst.acoustic.optimizer import step_by_adam, step_by_muon
from nevisa_fst.training.network.augmentation import Example
from nevisa_fst.training.network.distillation import TaughtExample
from nevisa_fst.training.network.settings import NetworkRecipe
from nevisa_fst.training.network.targets import Targets, states

AnyExample = Example | TaughtExample
Weights = dict[str, Array]

_SHARED = ("entry", "entry_bias", "expand", "expand_bias", "contract")
_MATRICES = ("expand", "contract")
_NEAR_BLOCKS = 3  # These look one frame back, and the others two. All look one frame ahead.
_FRAME_LOSS_BESIDE_MMI = 0.2
_SCORE_PENALTY = 1e-4  # On the squares of MMI's scores, which nothing else holds in place.
_POSTERIOR_SCALE = 0.45  # Brings a frame's log posteriors, which overlap its neighbours', to the LM's scale.


@dataclass(frozen=True)
class Learner:
    """Each language's output layer has two halves: one is trained on frames, and the other by MMI."""

    recipe: NetworkRecipe
    targets: Sequence[Targets]
    weights: Weights
    moments: Weights
    """The optimiser's."""
    front_end: NetworkFrontEnd

    @classmethod
    def untrained(
        cls,
        recipe: NetworkRecipe,
        targets: Sequence[Targets],
        rng: np.random.Generator,
        front_end: NetworkFrontEnd | None = None,
    ) -> "Learner":
        """On the recipe's log-mel front end, unless another is given."""
        front_end = front_end or recipe.front_end
        blocks, width, units, inputs = recipe.blocks, recipe.width, recipe.units, front_end.dimension
        drawn = {
            "entry": rng.normal(0, inputs**-0.5, (inputs, width)),
            "entry_bias": np.zeros(width),
            "expand": rng.normal(0, (TAPS * width) ** -0.5, (blocks, TAPS, width, units)),
            "expand_bias": np.zeros((blocks, units)),
            "contract": rng.normal(0, (blocks * units) ** -0.5, (blocks, units, width)),
        }
        for language, own in enumerate(targets):
            drawn[f"output{language}"] = np.zeros((2, own.hmms.senones, width))
            drawn[f"output{language}_bias"] = np.array([own.log_priors, 0 * own.log_priors])
        weights = {name: array.astype(np.float32) for name, array in drawn.items()}
        moments = {
            f"{name}_moments": np.zeros((1 if name in _MATRICES else 2, *array.shape), np.float32)
            for name, array in weights.items()
        }
        return cls(recipe, targets, weights, moments, front_end)

    def start_from(self, model: HybridModel) -> None:
        """Take a trained model's weights. Blocks and units that it lacks begin by adding nothing."""
        self.weights["contract"][:] = 0
        for name, array in model.network.weights.items():
            self.weights[name][tuple(map(slice, array.shape))] = array
        self.weights["output0"][:] = model.output
        self.weights["output0_bias"] += model.output_bias

    @property
    def network(self) -> Network:
        reaches = np.array([(1 if block < _NEAR_BLOCKS else 2, 1) for block in range(self.recipe.blocks)])
        return Network(reaches, **{name: self.weights[name] for name in _SHARED})

    def model(self, frame_share: float) -> HybridModel:
        """The first language's model. Both halves of its output layer are linear, so they blend into one."""
        own, shares = self.targets[0], np.array([_POSTERIOR_SCALE * frame_share, 1 - frame_share], np.float32)
        output = np.tensordot(shares, self.weights["output0"], 1)
        bias = shares @ self.weights["output0_bias"] - shares[0] * own.log_priors
        return HybridModel(self.front_end, own.hmms, self.network, output[own.stand_ins], bias[own.stand_ins])

    def gradients(
        self, examples: Sequence[Sequence[AnyExample]], rng: np.random.Generator
    ) -> tuple[NDArray[np.float64], Weights]:
        """The summed loss of each language's examples, and the gradients of their total."""
        network, clips = self.network, [example for own in examples for example in own]
        gap = np.zeros((network.reaches.max(), len(network.entry)), np.float32)
        features = np.vstack([part for clip in clips for part in (clip.features, gap)])
        filled = np.concatenate([np.arange(len(c.features) + len(gap)) < len(c.features) for c in clips])
        way = Pass(network, features, np.flatnonzero(~filled), self.recipe.dropout, rng)

        losses, found, of_hidden = np.zeros(len(examples)), {}, np.zeros_like(way.hidden)
        ends = np.cumsum([sum(len(example.features) for example in own) for own in examples])
        for language, rows in enumerate(np.split(np.flatnonzero(filled), ends[:-1])):
            name, hidden = f"output{language}", way.hidden[rows]
            output = self.weights[name]
            scores = hidden @ output.mT + self.weights[f"{name}_bias"][:, None]
            if len(rows):
                losses[language] = self._to_gradient(scores, examples[language], self.targets[language])
            found[name], found[f"{name}_bias"] = scores.mT @ hidden, scores.sum(axis=1)
            of_hidden[rows] = (scores @ output).sum(axis=0)
        return losses, found | way.gradients(of_hidden)

    def _to_gradient(self, scores: Array, examples: Sequence[AnyExample], targets: Targets) -> float:
        """Overwrite 2 × frames × senones scores with the gradient of the loss, which is returned."""
        ends = np.cumsum([len(example.features) for example in examples])
        clips = zip(examples, np.split(scores, ends[:-1], axis=1), strict=True)
        return sum(self._clip_to_gradient(own, example, targets) for example, own in clips)

    def _clip_to_gradient(self, scores: Array, example: AnyExample, targets: Targets) -> float:
        by_frames, by_mmi = scores
        if isinstance(example, TaughtExample):
            wanted = occupancies(example.scores, targets.tying, targets.trigram)
        else:
            wanted = np.zeros_like(by_frames)
            wanted[np.arange(len(wanted)), targets.tying[states(example.phones, example.bounds)]] = 1
        loss = _cross_entropy(by_frames, wanted)
        if self.recipe.objective == "frames":
            by_mmi[:] = 0
            return loss
        by_frames *= _FRAME_LOSS_BESIDE_MMI
        loss = _FRAME_LOSS_BESIDE_MMI * loss + _SCORE_PENALTY / 2 * float(np.vdot(by_mmi, by_mmi))
        if isinstance(example, TaughtExample):  # The loss that is shown has only its frames' part.
            sequence_loss, gradient = 0.0, occupancies(by_mmi, targets.tying, targets.trigram) - wanted
        else:
            sequence_loss, gradient = mmi(
                by_mmi, example.phones, example.bounds, targets.tying, targets.trigram
            )
        by_mmi[:] = gradient + _SCORE_PENALTY * by_mmi
        return loss + sequence_loss

    def improve(self, parts: Sequence[Weights], rate: float, step: int, threads: Executor) -> None:
        """One step down the sum of the gradients in `parts`."""

        def move(name: str, index: int | slice) -> None:
            weights, moments = self.weights[name][index], self.moments[f"{name}_moments"][:, index]
            gradient = sum((part[name][index] for part in parts[1:]), parts[0][name][index])
            if not name.endswith("bias"):
                weights *= 1 - rate * self.recipe.weight_decay
            if name in _MATRICES:
                step_by_muon(weights, gradient, moments[0], rate)
            else:
                step_by_adam(weights, gradient, moments[0], moments[1], rate, step)

        pieces: list[tuple[str, int | slice]] = [(n, b) for n in _MATRICES for b in range(self.recipe.blocks)]
        pieces += [(name, slice(None)) for name in self.weights if name not in _MATRICES]
        list(threads.map(move, *zip(*pieces, strict=True)))


def _cross_entropy(scores: Array, wanted: Array) -> float:
    """Overwrites frames × senones scores with the gradient. `wanted` has each frame's right posteriors."""
    scores -= scores.max(axis=1, keepdims=True)
    own = float(np.vdot(scores, wanted))
    np.exp(np.maximum(scores, -40, out=scores), out=scores)
    totals = scores.sum(axis=1)
    scores /= totals[:, None]
    scores -= wanted
    return float(np.log(totals).sum()) - own
