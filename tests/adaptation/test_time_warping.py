import numpy as np
import pytest

from nevisa_fst.adaptation.time_warping import paired_in_time, warping_path
from nevisa_fst.errors import NevisaError


def every_sum(distances):
    if distances.shape == (1, 1):
        yield distances[0, 0]
    for rest in (distances[1:], distances[:, 1:], distances[1:, 1:]):
        if rest.size:
            yield from (distances[0, 0] + total for total in every_sum(rest))


@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (5, 3), (5, 6)])
def test_the_path_is_the_cheapest_of_all(shape):
    distances = np.random.default_rng(0).random(shape)
    assert distances[tuple(warping_path(distances).T)].sum() == pytest.approx(min(every_sum(distances)))


def test_a_planted_pace_is_recovered_in_another_voice():
    rng = np.random.default_rng(0)
    sounds = rng.normal(size=(30, 12)).astype(np.float32)
    ours, theirs = (sounds.repeat(rng.integers(1, 4, len(sounds)), axis=0) for _ in range(2))
    [(frames, targets)] = paired_in_time([(3 * ours + 5, theirs)])
    np.testing.assert_array_equal(frames, 3 * ours + 5)
    np.testing.assert_allclose(targets, ours, atol=1e-6)


def test_an_empty_utterance_is_refused():
    with pytest.raises(NevisaError, match="at least one frame"):
        paired_in_time([(np.zeros((0, 2), np.float32), np.ones((3, 2), np.float32))])
