"""The log-mel features that sherpa-onnx gives a NeMo model: Kaldi's frames under librosa's filters."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from nevisa_fst.audio import Samples
from nevisa_fst.features import Features

SHIFTS_A_SECOND = 100

_WINDOWS_A_SECOND = 40
_PREEMPHASIS = 0.97
_GUARD, _FLOOR = 2.0**-24, 2.0**-23
_LINEAR_MELS, _LINEAR_HZ, _LOG_STEP = 15, 1000, np.log(6.4) / 27  # Slaney's scale.


def nemo_features(samples: Samples, rate: int, filters: int, *, guarded: bool) -> Features:
    """Frames × filters. A frame is centred on its shift, and the audio is mirrored at its ends.

    sherpa-onnx 2 adds NeMo's guard to the energies if the model normalises, and else has Kaldi's floor.
    """
    shift, width = rate // SHIFTS_A_SECOND, rate // _WINDOWS_A_SECOND
    padded = np.pad(samples.astype(float), (width // 2 - shift // 2, width), "symmetric")
    frames = sliding_window_view(padded, width)[::shift][: (len(samples) + shift // 2) // shift]
    frames = frames - _PREEMPHASIS * np.column_stack([frames[:, 0], frames[:, :-1]])
    size = 1 << (width - 1).bit_length()
    power = np.abs(np.fft.rfft(frames * np.hanning(width + 1)[:-1], size)) ** 2
    energies = power @ _filterbank(rate, size, filters)
    return np.asarray(np.log(energies + _GUARD if guarded else np.maximum(energies, _FLOOR)), np.float32)


@cache
def _filterbank(rate: int, size: int, filters: int) -> NDArray[np.float64]:
    """Bins × filters: triangles of equal area, up to half of the rate."""
    mels = np.linspace(0, _LINEAR_MELS + np.log(rate / 2 / _LINEAR_HZ) / _LOG_STEP, filters + 2)
    edges = _LINEAR_HZ * np.where(
        mels < _LINEAR_MELS, mels / _LINEAR_MELS, np.exp(_LOG_STEP * (mels - _LINEAR_MELS))
    )
    hz, low, centre, high = np.fft.rfftfreq(size, 1 / rate)[:, None], edges[:-2], edges[1:-1], edges[2:]
    triangles = np.minimum((hz - low) / (centre - low), (high - hz) / (high - centre))
    return np.asarray(np.maximum(triangles, 0) * 2 / (high - low))
