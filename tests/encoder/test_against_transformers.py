"""The published implementation is the reference. `.ci/run` installs it; it is no dependency."""

from pathlib import Path

import numpy as np
import pytest

from nevisa_fst.audio import read_audio
from nevisa_fst.encoder.catalogue import PUBLISHED
from nevisa_fst.encoder.hub import on_hub
from nevisa_fst.encoder.spectrogram import compressed, mel_spectrum
from nevisa_fst.encoder.weights import EncoderWeights
from nevisa_fst.encoder.whisper import float_encoder
from nevisa_fst.errors import DownloadError

REASON = "needs the extra `whisper-peer`"
pytest.importorskip("torch", reason=REASON)
transformers = pytest.importorskip("transformers", reason=REASON)

SAMPLES = read_audio(Path(__file__).parents[2] / "demo/synthetic/lights.flac").resampled(16000).samples


def published_spectra(filters=80):
    extractor = transformers.WhisperFeatureExtractor(feature_size=filters)
    return extractor(SAMPLES, sampling_rate=16000, padding="longest", return_tensors="np").input_features[0].T


@pytest.mark.parametrize("filters", [80, 128])
def test_the_spectra_are_the_published_ones(filters):
    ours = compressed(mel_spectrum(np.pad(SAMPLES, 200, "reflect"), filters))[:-1]
    np.testing.assert_allclose(ours, published_spectra(filters), atol=2e-3)


@pytest.fixture(scope="module")
def parts():
    known = PUBLISHED["whisper-tiny"]
    try:
        checkpoint = on_hub(known.repository, known.revision)
        return [checkpoint.tensors(part) for part in range(4)]
    except DownloadError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="module")
def expected(parts):
    """The spectra, and the outputs of three layers, with the table of positions cut to the clip."""
    spectra = np.ascontiguousarray(published_spectra()[:200])
    from benchmarks.published_whisper import published_encoder

    return spectra, [published_encoder(parts[: 1 + layers], len(spectra))(spectra) for layers in (1, 2, 3)]


def errors(encoder, spectra, outputs):
    """For each layer, in units of each value's own deviation."""
    frames = encoder.stem(spectra)
    for layer, output in zip(encoder.layers, outputs, strict=True):
        frames = layer(frames)
        yield float(np.sqrt(np.mean(((frames - output) / output.std(axis=0)) ** 2)))


def test_in_floats_each_layer_is_the_published_one(parts, expected):
    assert max(errors(float_encoder(parts), *expected)) < 1e-3


def test_with_weights_of_8_bits_each_layer_is_near_it(expected):
    """Rounding the weights moves them by 0.11 deviations. A network is trained on the moved ones."""
    assert max(errors(EncoderWeights.named("whisper-tiny", 3).load(), *expected)) < 0.15
