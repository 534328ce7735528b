from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from nevisa_fst.acoustic import Hmms, Topology
from nevisa_fst.adaptation.network import Objective, adapt_network, pieces_of
from nevisa_fst.adaptation.samples import Sample, aligned, transcript_graph
from nevisa_fst.audio import Audio, read_audio
from nevisa_fst.errors import NevisaError
from nevisa_fst.model import Model

DEMO = Path(__file__).parents[2] / "demo/synthetic"


@pytest.fixture(scope="module")
def model():
    return Model.load()


@pytest.fixture(scope="module")
def samples(model):
    def sample(path):
        words = model.language.normalize(path.with_suffix(".txt").read_text("utf-8")).split()
        return Sample(path.stem, read_audio(path), transcript_graph(model, words))

    return [sample(path) for path in sorted(DEMO.glob("*.flac"))]


def through_channel(sample):
    """A ripple of ±20 dB across the spectrum."""
    spectrum = np.fft.rfft(sample.audio.samples)
    spectrum *= 10 ** np.sin(np.sqrt(np.linspace(0, 1, len(spectrum))) * 30)
    return replace(sample, audio=Audio(np.fft.irfft(spectrum).astype(np.float32), sample.audio.rate))


def changed(before, after):
    return {n for n, array in after.network.weights.items() if (array != before.network.weights[n]).any()}


def test_a_planted_channel_is_partly_undone_in_a_sentence_that_was_not_adapted_on(model, samples):
    *heard, unheard = samples
    adapted = adapt_network(model, [through_channel(sample) for sample in heard] * 6)
    (truth,) = aligned(model, [unheard])

    def surprise(acoustic, sample):
        scores = acoustic.score(acoustic.analyse(sample.audio).features)
        return np.mean(np.logaddexp.reduce(scores, axis=1) - scores[np.arange(len(scores)), truth.senones])

    clean, before = surprise(model.acoustic, unheard), surprise(model.acoustic, through_channel(unheard))
    after = surprise(adapted, through_channel(unheard))
    assert before > clean + 0.2
    assert after - clean < 0.7 * (before - clean)
    assert changed(model.acoustic, adapted) == {"entry", "entry_bias", "expand_bias"}
    assert adapted.hmms is model.acoustic.hmms
    assert not changed(Model.load().acoustic, model.acoustic)


def test_little_speech_changes_only_the_biases_and_says_so(model, samples, caplog):
    adapted = adapt_network(model, samples[:1])
    assert changed(model.acoustic, adapted) == {"entry_bias", "expand_bias"}
    assert "only the network's biases" in caplog.text
    assert not changed(adapted, adapt_network(model, samples[:1]))


def test_no_speech_and_mixtures_are_refused(model, samples, hum_model):
    with pytest.raises(NevisaError, match="no speech to adapt to"):
        adapt_network(model, [replace(samples[0], audio=samples[0].audio.cut(0, 0.1))])
    with pytest.raises(NevisaError, match="only a network"):
        adapt_network(Model.load(hum_model), samples)


def test_an_alignment_is_cut_between_phones():
    hmms = Hmms.monophones("ab", Topology(2, 2, True))
    senones, features = np.array([0, 1, 2, 3, 6, 7, 6, 7, 7, 8, 0, 1]), np.arange(12)[:, None]
    first, second = pieces_of(hmms, features, senones, 8)
    assert (first.phones.tolist(), first.bounds.tolist()) == ([0, 3], [0, 4, 6])
    assert (second.phones.tolist(), second.bounds.tolist()) == ([3, 4, 0], [0, 3, 4, 6])
    assert np.array_equal(np.vstack([first.features, second.features]), features)


def test_the_gradients_equal_the_numerical_ones(model, samples):
    doubles = {name: array.astype(float) for name, array in model.acoustic.network.weights.items()}
    acoustic = replace(model.acoustic, network=replace(model.acoustic.network, **doubles))
    (alignment,) = aligned(model, samples[:1])
    features = acoustic.front_end(samples[0].audio).features
    objective = Objective.around(acoustic, list(pieces_of(acoustic.hmms, features, alignment.senones, 500)))
    for name, gradient in objective(acoustic, 0, np.random.default_rng(1))[1].items():
        direction, losses = 1e-7 * np.random.default_rng(0).normal(size=gradient.shape), []
        for sign in (1, -1):
            network = replace(acoustic.network, **{name: doubles[name] + sign * direction})
            losses.append(objective(replace(acoustic, network=network), 0, np.random.default_rng(1))[0])
        assert (losses[0] - losses[1]) / 2 == pytest.approx(np.vdot(gradient, direction), rel=1e-3), name
