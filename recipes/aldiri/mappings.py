"""The neural mapping of the paper's Tables 6 to 8: from other speakers, and from distorted speech."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from nevisa_fst.acoustic import AcousticModel
from nevisa_fst.adaptation.regression import MappingSettings, fit_map
from nevisa_fst.adaptation.time_warping import paired_in_time
from nevisa_fst.corpus import Corpus, load_audio
from nevisa_fst.errors import AudioError
from nevisa_fst.features import Features
from nevisa_fst.progress import report
from nevisa_fst.training.recipe import Recipe, Stage
from recipes.aldiri.speech import only, speakers, takes
from recipes.aldiri.workshop import Ranks, Take, Workshop, word_ranks
from recipes.robustness.conditions import CONDITIONS, Condition, Part, distorted

UNMAPPED = "No mapping"
NETWORKS = {
    "One frame, as in the paper": MappingSettings(reach=0, residual=False, steps=600),
    "Nine frames, residual": MappingSettings(steps=600),
}
DISTORTIONS = {
    "Set 1: a room, and a café at 5 dB": CONDITIONS["A"].at(5),
    "Set 2: another microphone, and a car at 0 dB": replace(CONDITIONS["B"], noise="car-2", snr_db=0),
}

# Forty seconds of speech bear one Gaussian a state.
_ONE_SPEAKER = (
    Stage("monophone", gaussians=1, passes=6, iterations=1),
    Stage("tree", gaussians=1, passes=2, iterations=1, frames_per_senone=20),
)
_PAIRED_SPEAKERS = 3

Pairs = Sequence[tuple[Features, Features]]


@dataclass(frozen=True)
class Mismatch:
    matched: Ranks
    """On speech like the training speech: B in the paper's gains."""
    rows: dict[str, dict[str, Ranks]]
    """By speaker or distortion, and then by network."""


def across_speakers(workshop: Workshop, paper: Recipe, training: Corpus, test: Corpus) -> Mismatch:
    """One speaker's first takes train the model. Each other's first takes train a mapping to them."""
    recipe = replace(paper, stages=_ONE_SPEAKER)
    own, own_test = takes(training, speakers(training)[0])
    model = cache(partial(workshop.model, recipe, own))

    def ranks(speaker: str, settings: MappingSettings | None) -> Ranks:
        first, second = (workshop.takes(recipe, corpus) for corpus in takes(test, speaker))
        reference = dict(workshop.takes(recipe, own))
        pairs = paired_in_time([(features, reference[word]) for word, features in first])
        return word_ranks(_mapped(model(), pairs, settings), second)

    rows: dict[str, dict[str, Ranks]] = {}
    for speaker in speakers(test):
        report(f"mapping speaker {speaker}")
        rows[speaker] = {
            name: workshop.kept((recipe, own, test, speaker, settings), partial(ranks, speaker, settings))
            for name, settings in {UNMAPPED: None, **NETWORKS}.items()
        }
    return Mismatch(workshop.word_ranks(recipe, own, own_test), rows)


def across_distortions(
    workshop: Workshop, paper: Recipe, training: Corpus, test: Corpus, data: Path
) -> Mismatch:
    """A few training speakers give the pairs. The test speakers are heard in the other half of the noise."""
    few = speakers(training)[:_PAIRED_SPEAKERS]
    paired = only(training, lambda each: each.speaker in few)
    model = cache(partial(workshop.model, paper, training))

    @cache
    def heard(condition: Condition, part: Part) -> list[Take]:
        found = []
        for utterance, audio in load_audio((test if part == "test" else paired).utterances):
            if isinstance(audio, AudioError):
                raise audio
            features = paper.front_end(distorted(data, condition, audio, utterance.id, part)).features
            found.append(Take(utterance.text or "", features))
        return found

    def ranks(condition: Condition, settings: MappingSettings | None) -> Ranks:
        sides = zip(heard(condition, "adaptation"), workshop.takes(paper, paired), strict=True)
        pairs = [(noisy.features, clean.features) for noisy, clean in sides]
        return word_ranks(_mapped(model(), pairs, settings), heard(condition, "test"))

    rows: dict[str, dict[str, Ranks]] = {}
    for title, condition in DISTORTIONS.items():
        report(f"mapping {title}")
        rows[title] = {
            name: workshop.kept(
                (paper, training, paired, test, condition, settings), partial(ranks, condition, settings)
            )
            for name, settings in {UNMAPPED: None, **NETWORKS}.items()
        }
    return Mismatch(workshop.word_ranks(paper, training, test), rows)


def _mapped(model: AcousticModel, pairs: Pairs, settings: MappingSettings | None) -> AcousticModel:
    return replace(model, mapping=fit_map(pairs, settings)) if settings else model
