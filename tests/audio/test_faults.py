import io
import re

import numpy as np
import pytest
import soundfile

from nevisa_fst.audio import Audio
from nevisa_fst.audio.faults import audio_warnings
from tests.audio.wav_files import wav

SOUND = np.random.default_rng(0).laplace(0, 0.05, 32000)


def warnings_about(samples):
    return audio_warnings(Audio.from_array(samples, 8000))


@pytest.mark.parametrize(("gain", "offset", "scale"), [(8, 0, 1), (20, 0, 0.3), (8, 0, 32768), (3, 0.6, 1)])
def test_clipping_is_measured_at_any_level(gain, offset, scale):
    loud = gain * SOUND + offset
    (warning,) = warnings_about(np.column_stack([scale * loud.clip(-1, 1), 0 * loud]))
    assert int(re.search(r"clipped in (\d+)%", warning)[1]) == pytest.approx(
        100 * np.mean(abs(loud) > 1), abs=1.5
    )


def test_clipping_shows_through_a_lossy_codec():
    decoded = soundfile.read(io.BytesIO(wav((15 * SOUND).clip(-1, 1), 8000, None, "MP3")))[0]
    assert "clipped" in warnings_about(decoded)[0]


@pytest.mark.parametrize(
    "samples",
    [
        SOUND / abs(SOUND).max(),
        SOUND * 32768,
        np.round(SOUND * 8) / 128,
        0.5 * np.sin(np.arange(32000) / 7),
        np.zeros(8000),
        np.full(8000, 0.5),
    ],
)
def test_loud_coarse_or_steady_sound_is_not_clipped(samples):
    assert warnings_about(samples) == ()


@pytest.mark.parametrize(("count", "length"), [(1, "0.125 ms"), (800, "100 ms")])
def test_a_moment_of_sound_is_too_short(count, length):
    assert f"{length}, too short" in warnings_about(SOUND[:count])[0]
