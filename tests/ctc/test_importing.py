"""Both layouts, from a folder and from a mock hub, and what is refused."""

import hashlib
import json
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
import soundfile

from nevisa_fst import ModelError, NevisaError, Recognizer
from nevisa_fst.audio import Audio
from nevisa_fst.importing.defaults import DECODING
from nevisa_fst.importing.importer import import_model
from nevisa_fst.model import Model
from tests.ctc import networks
from tests.ctc.networks import RATE, speak

pytestmark = pytest.mark.usefixtures("runtime")

VOCABULARY = ["|", "A", "B", "'", "[UNK]", "[PAD]"]


def imported(source, tmp_path, **options):
    return import_model(str(source), tmp_path / "model", **options)


def test_a_persian_network_gets_our_language_model(tmp_path):
    model = imported(networks.write_chords(tmp_path / "source"), tmp_path)
    assert (model.language.name, model.base) == ("fa", "fa")
    assert model.language_model_digest() == Model.load().language_model_digest()


def test_with_no_language_model_dictation_is_what_the_network_writes(tmp_path):
    imported(networks.write_chords(tmp_path / "source") / "model.onnx", tmp_path, language="generic")
    shutil.rmtree(tmp_path / "source")
    assert Recognizer(tmp_path / "model").transcribe(speak("▁در ▁ب ا ز"), RATE).text == "در باز"


@pytest.mark.parametrize(("normalize", "rate", "stride"), [(True, 16000, 320), (False, 8000, 200)])
def test_a_wav2vec2_export_is_heard_as_its_files_say(tmp_path, normalize, rate, stride):
    settings = {"do_normalize": normalize, "sampling_rate": rate}
    weights = networks.write_random_wav2vec2(
        tmp_path / "source", VOCABULARY, 8, stride, preprocessor_config=settings
    )
    acoustic = imported(tmp_path / "source", tmp_path).acoustic
    assert acoustic.tokens == ("▁", "A", "B", "'", "\ufffd", "", "", "")
    assert acoustic.front_end.frame_seconds == stride / rate
    samples = np.random.default_rng(0).normal(0.1, 0.2, rate).astype(np.float32)
    given = (samples - samples.mean()) / samples.std() if normalize else samples
    logits = np.lib.stride_tricks.sliding_window_view(given, 400)[::stride] @ weights[:, 0].T
    expected = logits - np.logaddexp.reduce(logits, axis=1, keepdims=True)
    assert acoustic.analyse(Audio(samples, rate)).features == pytest.approx(expected, abs=1e-3)


def test_a_language_that_the_letters_cannot_spell_is_refused(tmp_path):
    networks.write_random_wav2vec2(tmp_path / "source", VOCABULARY)
    with pytest.raises(NevisaError, match="cannot spell most words"):
        imported(tmp_path / "source", tmp_path, language="fa")


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ("encoder.onnx decoder.onnx joiner.onnx tokens.txt", "transducer.*export its CTC head"),
        ("fa.nemo", r"\.nemo archive.*export its CTC head"),
        ("model.safetensors vocab.json", "optimum-cli export onnx"),
        ("model.onnx", "neither tokens.txt nor vocab.json"),
        ("a.onnx b.onnx tokens.txt", "several networks"),
        ("model.onnx tokens.txt", "not an ONNX network"),
        ("", "has no ONNX network"),
    ],
)
def test_other_layouts_are_told_what_to_do(tmp_path, names, cause):
    for name in names.split():
        (tmp_path / name).write_text("text")
    with pytest.raises(ModelError, match=cause) as refusal:
        imported(tmp_path, tmp_path)
    assert "\n" not in str(refusal.value) and not (tmp_path / "model").exists()


@pytest.mark.parametrize(
    ("metadata", "cause"),
    [
        ({"normalize_type": None}, "lacks normalize_type"),
        ({"normalize_type": "all_features"}, "only per_feature"),
        ({"subsampling_factor": 8}, "a frame every 80 ms"),
        ({"subsampling_factor": "four"}, "no whole number"),
        ({"subsampling_factor": 0}, "from 5 to 200 ms"),
        ({"cache_last_channel_dim1": 17}, "non-streaming"),
        ({"pred_rnn_layers": 1}, "transducer"),
        ({"is_giga_am": 1}, "GigaAM"),
    ],
)
def test_metadata_that_would_give_wrong_answers_is_refused(tmp_path, metadata, cause):
    with pytest.raises(ModelError, match=cause):
        imported(networks.write_chords(tmp_path / "source", **metadata), tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<blk>", "x", "has no blank"),
        ("<unk> 0\n", "", "must number"),
        ("▁ 1", "▁ 0", "line 2"),
        ("▁", "x", "space"),
    ],
)
def test_tokens_that_are_not_the_networks_are_refused(tmp_path, old, new, cause):
    path = networks.write_chords(tmp_path / "source") / "tokens.txt"
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(ModelError, match=f"tokens.txt: .*{cause}"):
        imported(path.parent, tmp_path)


def test_weights_outside_the_file_are_never_read(tmp_path, monkeypatch):
    import onnx

    monkeypatch.chdir(source := networks.write_chords(tmp_path / "source"))
    onnx.save(onnx.load("model.onnx"), "model.onnx", save_as_external_data=True, location="weights")
    with pytest.raises(ModelError, match="all its weights in one file"):
        imported(source, tmp_path)


@pytest.mark.parametrize(
    ("name", "cause"), [("network.onnx", "not the file"), ("tokens.json", "not what was saved")]
)
def test_a_changed_file_is_noticed(chords, tmp_path, name, cause):
    path = shutil.copytree(chords, tmp_path / "model") / name
    path.write_bytes(path.read_bytes() + b" ")
    with pytest.raises(ModelError, match=cause):
        Recognizer(path.parent).prepare()


@pytest.fixture
def hub(tmp_path, monkeypatch):
    """What a mock hub on loopback answers, by path."""
    files = {it.name: it.read_bytes() for it in networks.write_chords(tmp_path / "source").iterdir()}
    listed = [{"rfilename": it, "lfs": {"sha256": hashlib.sha256(files[it]).hexdigest()}} for it in files]
    listing = {"sha": "abc", "siblings": [*listed, {"rfilename": "model.py"}]}
    answers = {f"/someone/chords/resolve/abc/{name}": data for name, data in files.items()}
    answers["/api/models/someone/chords/revision/v1?blobs=true"] = json.dumps(listing).encode()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.path in answers else 404)
            self.end_headers()
            self.wfile.write(answers.get(self.path, b""))

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.delenv("HF_HUB_OFFLINE", raising=False)
        yield answers
        server.shutdown()


def test_a_repository_is_fetched_at_one_commit_and_checked(hub, tmp_path, monkeypatch):
    network = imported("someone/chords@v1", tmp_path, language="generic").path / "network.onnx"
    path = "/someone/chords/resolve/abc/model.onnx"
    assert network.read_bytes() == hub[path]
    hub[path] = hub[path][:-1]
    with pytest.raises(ModelError, match="damaged or cut off"):
        imported("someone/chords@v1", tmp_path)
    with pytest.raises(ModelError, match="404"):
        imported("someone/else", tmp_path)
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    with pytest.raises(ModelError, match="HF_HUB_OFFLINE"):
        imported("someone/chords@v1", tmp_path)


def test_calibrating_trusts_the_language_model_where_the_network_errs(small_lm, tmp_path, monkeypatch):
    """The network always hears one letter of «چراغ» wrong."""
    monkeypatch.setattr("nevisa_fst.importing.tuning._FEWEST_WORDS", 20)
    monkeypatch.setattr("nevisa_fst.calibration.fitting.FEWEST_CLIPS", 20)
    (corpus := tmp_path / "corpus").mkdir()
    rng = np.random.default_rng(0)
    words = {"در": "▁در", "را": "▁را", "باز": "▁ب ا ز", "روشن": "▁رو شن", "خاموش": "▁خ ا م و ش", "سر": "▁س ر"}
    takes = [("چراغ را روشن کن", "▁چ ر ا خ ▁را ▁رو شن ▁کن")] * 2
    takes += [(" ".join(it), " ".join(map(words.get, it))) for it in rng.choice(list(words), (24, 3))]
    for number, (text, pieces) in enumerate(takes):
        soundfile.write(corpus / f"{number}.wav", speak(pieces), RATE)
        (corpus / f"{number}.txt").write_text(text, encoding="utf-8")

    def heard(**options):
        model = imported(
            networks.write_chords(tmp_path / "source", margin=6), tmp_path, lm=small_lm, **options
        )
        return Recognizer(model.path).transcribe(corpus / "0.wav").text, model.decoding

    assert heard() == ("چراخ را روشن کن", DECODING)
    text, decoding = heard(corpus=corpus)
    assert text == "چراغ را روشن کن" and decoding.ngram.lm_weight > DECODING.ngram.lm_weight
    assert decoding.confidence.sentence != DECODING.confidence.sentence


def test_too_little_speech_to_calibrate_on_is_refused_before_any_work(tmp_path):
    soundfile.write(tmp_path / "a.wav", speak("▁در"), RATE)
    (tmp_path / "a.txt").write_text("در", encoding="utf-8")
    with pytest.raises(NevisaError, match="at least 100 transcribed words"):
        imported(tmp_path / "absent", tmp_path, corpus=tmp_path)
