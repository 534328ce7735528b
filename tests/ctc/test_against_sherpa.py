"""sherpa-onnx reads the same files, and hears real clips."""

from itertools import groupby

import numpy as np
import pytest

from nevisa_fst.corpus import read_corpus
from nevisa_fst.importing.layouts import Layout
from nevisa_fst.importing.reading import read_acoustics
from tests.ctc import networks

sherpa_onnx = pytest.importorskip("sherpa_onnx", reason="needs sherpa-onnx, of the extra dev")

LAYOUT = Layout("model.onnx", "tokens.txt", ())
KINDS = [("per_feature", 80), ("", 80), ("per_feature", 64)]
TOLERANCE = 0.002


@pytest.fixture(scope="module")
def clips(data, runtime):
    utterances = read_corpus(data / "speech/fa-phrases").utterances[::4]
    return [it.recording.read().resampled(16000) for it in utterances]


def peers_result(folder, filters, audio):
    files = str(folder / "model.onnx"), str(folder / "tokens.txt")
    recognizer = sherpa_onnx.OfflineRecognizer.from_nemo_ctc(*files, feature_dim=filters)
    stream = recognizer.create_stream()
    stream.accept_waveform(audio.rate, audio.samples)
    recognizer.decode_stream(stream)
    return stream.result


@pytest.mark.parametrize(("normalize_type", "filters"), KINDS)
def test_greedy_tokens_and_their_times_are_the_peers(clips, tmp_path, normalize_type, filters):
    acoustic = read_acoustics(networks.write_random_nemo(tmp_path, normalize_type, filters), LAYOUT)
    for audio in clips:
        best, theirs = acoustic.analyse(audio).features.argmax(axis=1), peers_result(tmp_path, filters, audio)
        runs = [(token, next(run)[0]) for token, run in groupby(enumerate(best), lambda it: it[1])]
        tokens, frames = zip(*(it for it in runs if acoustic.tokens[it[0]]), strict=True)
        assert len(set(tokens)) > 5
        assert [networks.PIECES[it].replace("▁", " ") for it in tokens] == theirs.tokens
        assert np.multiply(frames, acoustic.front_end.frame_seconds) == pytest.approx(theirs.timestamps)


@pytest.mark.parametrize(("normalize_type", "filters"), KINDS)
def test_features_are_the_peers(clips, tmp_path, normalize_type, filters):
    """The peer does not show its features, so it runs a network that holds ours and says if they differ."""
    source = networks.write_random_nemo(tmp_path / "source", normalize_type, filters)
    hearing = read_acoustics(source, LAYOUT).front_end.hearing
    steps = [
        ("Sub", ["ours"], {}),
        ("Abs", [], {}),
        ("ReduceMax", [], {"axes": [1]}),
        ("Conv", ["weights", "bias"], {}),
    ]

    def verdicts(audio, error):
        constants = {"ours": hearing.features(audio.samples).T[None] + error}
        constants |= {"weights": [[[0]], [[1e3]], [[0]]], "bias": [1e3 * TOLERANCE, 0, -1]}
        metadata = {"normalize_type": normalize_type, "subsampling_factor": 1}
        networks.write_nemo(tmp_path, steps, constants, ["same", "other", "<blk>"], filters, **metadata)
        return peers_result(tmp_path, filters, audio).tokens

    assert [verdicts(audio, 0) for audio in clips] == [["same"]] * len(clips)
    assert verdicts(clips[0], 2 * TOLERANCE) == ["other"]
