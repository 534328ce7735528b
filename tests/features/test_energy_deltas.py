from dataclasses import replace

import numpy as np
import pytest

from nevisa_fst.audio import Audio
from nevisa_fst.features import FrontEnd, Mfcc


def test_there_are_twelve_cepstra_and_the_slopes_of_those_and_of_log_energy():
    time = np.arange(8000) / 16000
    audio = Audio.from_array(0.01 * np.exp(3 * time) * np.sin(2 * np.pi * 400 * time), 16000)
    plain = FrontEnd(Mfcc(filters=24, preemphasis=0.95, lifter=22), subtract_mean=False)
    front_end = replace(plain, energy_deltas=True)
    features = front_end(audio).features
    assert features.shape[1] == front_end.dimension == 38
    others = np.delete(plain(audio).features, [0, 13, 26], axis=1)
    np.testing.assert_array_equal(np.delete(features, [12, 25], axis=1), others)
    # The logarithm of the power rises by 6 a second.
    np.testing.assert_allclose(features[6:-6, [12, 25]] - [0.06, 0], 0, atol=1e-3)


def test_silence_is_finite_and_one_cepstrum_is_too_few():
    assert np.isfinite(FrontEnd(energy_deltas=True)(Audio(np.zeros(4000, np.float32), 16000)).features).all()
    with pytest.raises(ValueError, match="at least 2"):
        FrontEnd(Mfcc(cepstra=1), energy_deltas=True)
