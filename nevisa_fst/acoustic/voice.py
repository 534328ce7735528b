"""Choosing an utterance's warp before its words are known (Wegmann et al. 1996)."""

from nevisa_fst.acoustic.gmm import Gmm
from nevisa_fst.audio import Audio
from nevisa_fst.features import FrontEnd
from nevisa_fst.features.warping import best_warp, log_volume

_MOST_SECONDS = 30  # From the first speech on. More would not change the choice.
_FEWEST_FRAMES = 20


def likeliest_warp(voice: Gmm, front_end: FrontEnd, audio: Audio) -> float:
    """`voice` is one mixture for the frames of all normalised speech."""
    samples, speech = front_end.heard(audio)
    if speech.sum() < _FEWEST_FRAMES:
        return front_end.mfcc.warp
    mfcc, first = front_end.mfcc, int(speech.argmax())
    speech = speech[first:][: round(_MOST_SECONDS / front_end.frame_seconds)]
    samples = samples[first * mfcc.frame_shift :][: (len(speech) - 1) * mfcc.frame_shift + mfcc.frame_length]

    def fit(warp: float) -> float:
        features = front_end.warped(warp).features(samples, speech)[speech]
        return float(voice.score(features).mean()) + log_volume(features[:, : mfcc.cepstra])

    return best_warp(fit)
