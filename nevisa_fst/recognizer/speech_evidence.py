"""The acoustic model's evidence of speech: how much better phones fit a sound than silence and noise do."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.audio import Audio
from nevisa_fst.audio.vad import steadiness
from nevisa_fst.recognizer.decoding import Decoder
from nevisa_fst.search.confidence import Baseline

_WINDOW_SECONDS = 0.3  # Evidence is what a loop of phones gains on the fillers in this time, as a cost.
_LEAST, _PLAIN = 6.0, 19.0  # Knocks and street noise stay below the first, and tones below the second.
_STEADY, _AROUND_SECONDS = 0.93, 0.5
_GAP_SECONDS = 0.2
_MURMUR_DB = 12.0  # How far a crowd's voices rise above their own floor.
_BACKGROUND_DB, _PLAIN_BACKGROUND_DB = 12.0, 24.0  # So far below the speaker, a voice is someone else's.


class _Run(NamedTuple):
    start: float
    end: float
    plain: bool
    level_db: float


def speech_times(decoder: Decoder, audio: Audio) -> list[tuple[float, float]]:
    """When the loudest voice speaks, in seconds. The model that gives partial results is the judge."""
    gains, frame_seconds = _gains(decoder, audio), decoder.model.drafting().front_end.frame_seconds
    if not gains.any():
        return []
    levels = _levels_db(audio, len(gains), frame_seconds)
    runs = _runs(
        gains * ~_murmur(levels, levels[gains > 0].max(), frame_seconds), levels, frame_seconds, audio
    )
    loudest = max((run.level_db for run in runs), default=0.0)
    return [
        (run.start, run.end)
        for run in runs
        if loudest - run.level_db < (_PLAIN_BACKGROUND_DB if run.plain else _BACKGROUND_DB)
    ]


def _gains(decoder: Decoder, audio: Audio) -> NDArray[np.floating]:
    acoustic, weight = decoder.model.drafting(), decoder.model.decoding.grammar.lm_weight
    if not len(features := acoustic.analyse(audio).features):
        return np.zeros(0)
    scores = acoustic.score(features)
    baseline = Baseline.of_scores(scores, decoder._phone_loop, acoustic.hmms.is_filler, weight)
    return np.asarray(np.maximum(-baseline.filler / weight, 0))


def _levels_db(audio: Audio, frames: int, frame_seconds: float) -> NDArray[np.floating]:
    size = int(frame_seconds * audio.rate)
    power = np.resize(audio.samples, (frames, size)).var(axis=1, dtype=float)
    return np.asarray(10 * np.log10(power + 1e-30))


def _murmur(levels: NDArray[np.floating], loudest: float, frame_seconds: float) -> NDArray[np.bool_]:
    """The frames with nothing near them that is either as loud as the speaker or well above the floor."""
    least = min(loudest - _BACKGROUND_DB, np.sort(levels)[len(levels) // 10] + _MURMUR_DB)
    reach = round(_GAP_SECONDS / 2 / frame_seconds)
    near = np.convolve(levels >= least, np.ones(2 * reach + 1))[reach : reach + len(levels)]
    return np.asarray(near == 0)


def _runs(
    gains: NDArray[np.floating], levels: NDArray[np.floating], frame_seconds: float, audio: Audio
) -> list[_Run]:
    """The stretches of phones that have enough evidence, and are no tone or tune."""
    phones, runs = np.flatnonzero(gains), []
    cuts = np.flatnonzero(np.diff(phones, prepend=-np.inf, append=np.inf) * frame_seconds > _GAP_SECONDS)
    for before, after in pairwise(cuts if len(phones) else ()):
        first, last = int(phones[before]), int(phones[after - 1]) + 1
        evidence = np.convolve(gains[first:last], np.ones(round(_WINDOW_SECONDS / frame_seconds))).max()
        start, end = first * frame_seconds, last * frame_seconds
        if evidence >= _PLAIN or (evidence >= _LEAST and not _is_steady(audio, start, end)):
            runs.append(_Run(start, end, evidence >= _PLAIN, float(levels[first:last].max())))
    return runs


def _is_steady(audio: Audio, start: float, end: float) -> bool:
    """By itself or with the sound around it, since a change of note is no more steady than a syllable."""
    for margin in (0, _AROUND_SECONDS):
        samples = audio.samples[
            round(max(0, start - margin) * audio.rate) : round((end + margin) * audio.rate)
        ]
        if steadiness(Audio(samples, audio.rate)) >= _STEADY:
            return True
    return False
