"""From the outcomes of trials to the weights of `Confidence`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from nevisa_fst.audio import Samples
from nevisa_fst.calibration.clips import Cuts, Studio, cut
from nevisa_fst.calibration.near_misses import sound_alike
from nevisa_fst.calibration.trials import Examiner, Trial
from nevisa_fst.corpus import Corpus, Utterance
from nevisa_fst.grammar.acceptor import UNWRITTEN
from nevisa_fst.lm import NgramModel
from nevisa_fst.model import Confidence, Model
from nevisa_fst.progress import report, track
from nevisa_fst.recognizer.unknown_words import spelled_out
from nevisa_fst.recognizer.verification import meaning_posterior
from nevisa_fst.search.confidence import Calibration
from nevisa_fst.search.rivals import WIDEST_MARGIN

FEWEST_CLIPS = 80

_RIDGE = 0.1  # Keeps the weights finite where the evidence separates the outcomes.
_FEWEST_OUTCOMES = 10  # Of each kind. With fewer, a regression keeps the weights that it had.
_COLUMNS = {
    "speech": ("sentence_fit", "presence", "length", "chatter", "murk"),
    "choice": ("posterior",),
    "rival": ("posterior",),
}
"""The other regressions take all."""


class Example(NamedTuple):
    regression: str
    """The field of `Confidence` that it is for."""
    evidence: NDArray[np.float64]
    outcome: bool


def fitted_confidence(
    stranger: Model, corpus: Corpus, lm: NgramModel, clips: int, noises: Sequence[Samples] = ()
) -> Confidence:
    """`stranger` must not have learned from `corpus`, since a model is sure of its own training speech.

    `lm` is for the trials of dictation, and `noises` are at the model's sample rate.
    """
    rng = np.random.default_rng(0)
    cuts = cut(stranger, track(_varied(corpus, clips, rng), "cutting clips"), rng)
    if len(cuts.commands) < FEWEST_CLIPS:
        report(f"confidence keeps its default weights: fitting them takes {FEWEST_CLIPS} held-out clips")
        return stranger.decoding.confidence
    cuts = Cuts(*([own[at] for at in rng.permutation(len(own))] for own in cuts))
    examiner = Examiner(
        stranger, Studio.with_babble(noises, cuts.commands, stranger.acoustic.front_end.sample_rate, rng)
    )
    commands = [examiner.heard(clip) for clip in track(cuts.commands[:clips], "hearing clips")]
    trials = track(examiner.trials(cuts, commands, lm), "calibrating")
    return fitted(stranger.decoding.confidence, [example for trial in trials for example in examples(trial)])


def _varied(corpus: Corpus, count: int, rng: np.random.Generator) -> list[Utterance]:
    """So many utterances, with the speakers taking turns, in the corpus's order."""
    taken, turns = Counter[str | None](), {}
    for at in rng.permutation(len(corpus.utterances)).tolist():
        taken[corpus.utterances[at].speaker] += 1
        turns[at] = taken[corpus.utterances[at].speaker]
    return [corpus.utterances[at] for at in sorted(sorted(turns, key=turns.__getitem__)[:count])]


def examples(trial: Trial) -> Iterator[Example]:
    """A word is right if it can sound like the one that was said."""
    decoder, language = trial.decoder, trial.decoder.model.language
    stretch = next(decoder.stretches(trial.analysis, retries=0), None)
    if not (stretch and stretch.path.complete and len(stretch.evidence.words)):
        return
    evidence, truth = stretch.evidence, trial.truth
    heard = [
        word
        for word in spelled_out(stretch.path, stretch.features, decoder.model).words
        if word not in UNWRITTEN
    ]
    alike = [next((it for it in trial.expected if sound_alike(it, word, language)), word) for word in heard]
    edits = Levenshtein.editops(alike, trial.expected)
    wrong = {edit.src_pos for edit in edits if edit.tag != "insert"}
    for at, row in enumerate(evidence.words):
        yield Example("grammar_word" if decoder.graph.closed else "ngram_word", row, at not in wrong)
    if not decoder.graph.closed:
        return
    row = evidence.sentence(meaning_posterior(evidence.candidates))
    yield Example("speech", row, truth != "noise")
    if truth == "inside":
        yield Example("choice", row, not edits)
    if truth in ("outside", "noise") or not edits:
        yield Example("sentence", row, truth == "inside")
    if (truth == "rival" or not edits) and stretch.contest.margin < WIDEST_MARGIN:
        yield Example("rival", Calibration.columns(posterior=stretch.contest.margin), truth == "inside")


def fitted(before: Confidence, found: Iterable[Example]) -> Confidence:
    by_regression = defaultdict(list)
    for example in found:
        by_regression[example.regression].append(example)
    weights, names = {}, [it.name for it in fields(Calibration)]
    for regression, own in by_regression.items():
        evidence, outcomes = np.array([it.evidence for it in own]), np.array([it.outcome for it in own])
        if min(outcomes.sum(), (~outcomes).sum()) >= _FEWEST_OUTCOMES:
            used = np.isin(names, ["bias", *_COLUMNS.get(regression, names)])
            weights[regression] = fit_calibration(evidence * used, outcomes)
    return replace(before, **weights)


def fit_calibration(evidence: NDArray[np.float64], right: NDArray[np.bool_]) -> Calibration:
    """Logistic regression on examples × columns of evidence, by Newton's method."""
    weights = np.zeros(evidence.shape[1])
    for _ in range(25):
        predicted = Calibration(*weights)(evidence)
        curvature = (evidence.T * predicted * (1 - predicted)) @ evidence + _RIDGE * np.eye(len(weights))
        weights += np.linalg.solve(curvature, evidence.T @ (right - predicted) - _RIDGE * weights)
    return Calibration(*weights.round(3).tolist())
