"""MFCCs beside kaldi-native-fbank's."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import kaldi_native_fbank as knf
import numpy as np

from benchmarks.figures import Figure
from benchmarks.racing import race
from nevisa_fst.corpus import read_corpus
from nevisa_fst.features import Mfcc


def figures(data: Path) -> Iterator[Figure]:
    """The peer is given the list of samples that it wants, and its frames are fetched off the clock."""
    mfcc, options = Mfcc(power=True), knf.MfccOptions()
    options.frame_opts.dither, options.frame_opts.window_type = 0, "hamming"
    options.mel_opts.num_bins, options.use_energy, options.cepstral_lifter = mfcc.filters, False, mfcc.lifter
    utterances = read_corpus(data / "speech/fa-dev").utterances
    clips = [utterance.recording.read().resampled(mfcc.sample_rate).samples for utterance in utterances]
    lists = [(32768 * clip).tolist() for clip in clips]

    def by_kaldi(number: int) -> Any:
        computer = knf.OnlineMfcc(options)
        computer.accept_waveform(mfcc.sample_rate, lists[number])
        computer.input_finished()
        return computer

    runners: list[Callable[[int], Any]] = [lambda number: mfcc(clips[number]), by_kaldi]
    ours, theirs = race("MFCC", runners, range(len(clips)), rounds=5)
    expected = [it.get_frame(frame) for it in theirs.answers for frame in range(it.num_frames_ready)]
    gaps, seconds = np.abs(np.concatenate(ours.answers) - expected), sum(map(len, clips)) / mfcc.sample_rate
    yield Figure(
        "MFCC beside kaldi-native-fbank",
        f"{theirs.seconds / ours.seconds:.1f}× faster ({ours.seconds / seconds:.5f} and "
        f"{theirs.seconds / seconds:.5f} × real time); values differ by {gaps.mean():.1g} on average, "
        f"{gaps.max():.1g} at most",
        "1.5×",
    )
