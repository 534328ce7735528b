"""`fa-large` and `fa-medium` in every place that takes a model. Their encoders come from huggingface.co."""

import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from nevisa_fst import ModelError, Recognizer, vosk
from nevisa_fst.audio import Audio, read_audio
from nevisa_fst.corpus import read_corpus
from nevisa_fst.corpus.scoring import score
from nevisa_fst.encoder.quantized import quantized_encoder
from nevisa_fst.encoder.weights import EncoderWeights
from nevisa_fst.features.pretrained import WINDOW_SECONDS, Pretrained
from nevisa_fst.model import Model
from nevisa_fst.persian import normalize
from nevisa_fst.store.named_models import model_folder, named_folder

ROOT = Path(__file__).parents[2]
DEMO = ROOT / "demo"
CLIP, SAID = DEMO / "synthetic/lights.flac", "چراغ آشپزخانه را روشن کنید"


@pytest.fixture(params=["fa-medium", "fa-large"])
def name(request, downloaded):
    return downloaded(request.param)


@pytest.fixture
def medium(downloaded):
    return downloaded("fa-medium")


@pytest.fixture
def offline(tmp_path):
    return {"NEVISA_CACHE": str(tmp_path / "cache"), "HF_HUB_OFFLINE": "1"}


def test_a_grammar_gives_slots_and_rejects_another_sentence(name):
    recognizer = Recognizer(name, grammar="smart_home")
    assert recognizer.transcribe(CLIP).slots == {"device": "light", "room": "kitchen", "intent": "turn_on"}
    assert recognizer.with_grammar("banking").transcribe(CLIP).rejected


def test_a_processor_without_avx2_gets_the_same_features(name, monkeypatch):
    front_end, clip = Model.load(Path(name)).acoustic.front_end, read_audio(CLIP)
    as_integers = front_end(clip).features
    monkeypatch.setattr("nevisa_fst.encoder.quantized.has_avx2", lambda: False)
    as_floats = quantized_encoder(front_end.weights.fetch(), front_end.weights.width)
    monkeypatch.setattr(EncoderWeights, "load", lambda _: as_floats)
    assert (front_end(clip).features - as_integers).std() < 0.02


def test_a_graph_of_the_first_default_model_serves_it(name):
    assert Recognizer(name, graph=ROOT / "tests/stored/graph-2-default").transcribe(CLIP).text == SAID


@pytest.mark.parametrize(("model", "most"), [("fa-medium", 30), ("fa-large", 25)])
def test_dictation_of_strangers(downloaded, data, model, most):
    recognizer, utterances = (
        Recognizer(downloaded(model)),
        read_corpus(data / "speech/fa-dev").utterances[::3],
    )
    heard = {u.id: recognizer.transcribe(u.recording.path).text for u in utterances}
    assert score({u.id: u.text for u in utterances}, heard, normalize).wer < most


def test_no_word_is_lost_where_windows_join(medium, tmp_path):
    """The join falls at the middle, which the padding moves through a sentence."""
    words = SAID.replace(
        "آشپزخانه را", "آشپزخانه_را"
    ).split()  # By itself, را is short enough to be imagined.
    (tmp_path / "words.jsgf").write_text(f"public <s> = ({' | '.join(words)})+;".replace("_", " "), "utf-8")
    clip, loop = read_audio(CLIP), Recognizer(medium, grammar=tmp_path / "words.jsgf", reject_below=0)
    for lead in np.arange(0, 2.5, 0.4):
        audio = Audio(np.pad(np.tile(clip.samples, 5), (round(lead * clip.rate), 0)), clip.rate)
        assert audio.seconds > WINDOW_SECONDS
        assert loop.transcribe(audio).text == " ".join([SAID] * 5)


def test_alternatives_and_hot_words(medium, tmp_path, nevisa):
    assert nevisa("lm", "train", DEMO / "phrases.txt", "-o", tmp_path / "lm.arpa", "--alone").returncode == 0
    text = (tmp_path / "lm.arpa").read_text(encoding="utf-8")
    (tmp_path / "lm.arpa").write_text(text.replace("آشپزخانه", "راهرو"), encoding="utf-8")
    plain = Recognizer(medium, grammar=tmp_path / "lm.arpa")
    result = plain.with_grammar(tmp_path / "lm.arpa", hot_words=["آشپزخانه"]).transcribe(CLIP, nbest=2)
    assert "آشپزخانه" not in plain.transcribe(CLIP).text
    assert result.text == result.alternatives[0].text == SAID


def test_its_word_times_agree_with_the_embedded_model_s(medium):
    ours, embedded = (Recognizer(it).align_recording(CLIP, SAID).words for it in (medium, "fa"))
    assert all(word.matched for word in ours)
    np.testing.assert_allclose(
        *([(it.phones[0].start, it.phones[-1].end) for it in words] for words in (ours, embedded)), atol=0.13
    )


@pytest.mark.parametrize("method", ["network", "wiener"])
def test_a_profile_changes_its_scores_and_names_it_to_another_model(medium, tmp_path, method):
    Recognizer(medium).adapt(DEMO / "synthetic", tmp_path / "me", method)
    adapted, plain = (
        Recognizer(medium, grammar=[SAID], profile=it).transcribe(CLIP, nbest=1)
        for it in (tmp_path / "me", None)
    )
    assert (
        adapted.text == SAID
        and adapted.alternatives[0].acoustic_score != plain.alternatives[0].acoustic_score
    )
    with pytest.raises(ModelError, match="give --model fa-medium"):
        Recognizer(profile=tmp_path / "me")


def test_a_stream_s_partial_results_do_without_the_encoder(medium, monkeypatch):
    calls, encode = [], Pretrained.__call__
    monkeypatch.setattr(Pretrained, "__call__", lambda self, audio: calls.append(1) or encode(self, audio))
    clip = read_audio(CLIP)
    stream, partials = Recognizer(medium, grammar=DEMO / "phrases.txt").stream(clip.rate), []
    results = []
    for chunk in np.array_split(clip.samples, 14):
        results += stream.feed(chunk)
        partials.append((len(calls), stream.partial().text))
    assert any(text.startswith("چراغ آشپزخانه") and not count for count, text in partials)
    assert [*results, stream.finish()][0].text == SAID and calls


@pytest.mark.parametrize("argument", ["model_path", "model_name"])
def test_vosk_takes_the_name(medium, argument):
    model, clip = vosk.Model(**{argument: medium}), read_audio(CLIP)
    recognizer = vosk.KaldiRecognizer(model, clip.rate, json.dumps([SAID, "سلام"]))
    recognizer.AcceptWaveform((clip.samples * 32767).astype("<i2").tobytes())
    assert json.loads(recognizer.FinalResult())["text"] == SAID
    assert model.recognizer._model.path.name == medium


def test_the_environment_names_the_default_and_an_argument_comes_first(monkeypatch):
    monkeypatch.setenv("NEVISA_MODEL", "fa-large")
    assert (Model.load().path.name, Model.load(Path("fa")).path.name) == ("fa-large", "fa")
    monkeypatch.setenv("NEVISA_MODEL", "")
    assert Model.load().path.name == "fa"
    monkeypatch.setenv("NEVISA_MODEL", "fa-larg")
    with pytest.raises(ModelError, match=r"NEVISA_MODEL=fa-larg: .* choose from fa, fa-medium, fa-large"):
        Model.load()


def test_a_model_of_the_user_s_keeps_its_name_and_another_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("fa").mkdir()
    Path("fa-large").symlink_to(ROOT / "tests/stored/model-2")
    assert (model_folder(Path("fa")), model_folder(Path("fa-large"))) == (named_folder(), Path("fa-large"))
    assert model_folder(Path("FA_Medium")) == named_folder("fa-medium")


def test_with_no_name_nothing_is_downloaded(nevisa, offline):
    assert nevisa("transcribe", CLIP, "--grammar", DEMO / "phrases.txt", **offline).stdout == SAID + "\n"
    assert not Path(offline["NEVISA_CACHE"], "encoders").exists()


def test_with_no_network_the_name_gets_one_line(nevisa, offline):
    graph = ROOT / "tests/stored/graph-2-default"
    done = nevisa("transcribe", CLIP, CLIP, "--graph", graph, "--model", "fa-large", **offline)
    (line,) = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (1, "") and "whisper-small" in line and "--from" in line


def test_download_alone_lists_the_models(nevisa, offline, medium):
    before, after = (nevisa("download", **it).stdout.splitlines() for it in (offline, {}))
    assert [line.split()[0] for line in before] == ["fa", "fa-medium", "fa-large"]
    assert "needs 239 MB of whisper-small" in before[2] and "whisper-base is downloaded" in after[1]


@pytest.mark.parametrize(("status", "model"), [(0, "fa-large"), (1, "fa")])
def test_the_demo_takes_the_large_model_or_falls_back_with_a_warning(tmp_path, status, model):
    (stand_in := tmp_path / "nevisa").write_text(f'[ "$1" = download ] && exit {status}; echo "$@"')
    command = [
        "make",
        "-s",
        "--old-file=.venv/installed",
        f"NEVISA=sh {stand_in}",
        "demo",
        "AUDIO=a talk.mp3",
    ]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, env={"PATH": os.environ["PATH"]})
    assert done.stdout == f"transcribe --model {model} -- a talk.mp3\n"
    assert ("warning: fa-large cannot be had" in done.stderr) == bool(status)


@pytest.mark.parametrize(
    ("options", "environment", "hinted"),
    [
        ([], {}, True),
        (["--model", "fa"], {}, False),
        ([], {"NEVISA_MODEL": "fa"}, False),
        (["--grammar", "digits"], {}, False),
    ],
)
def test_dictation_at_a_terminal_mentions_the_better_model(tmp_path, options, environment, hinted):
    soundfile.write(silence := tmp_path / "silence.wav", np.zeros(8000), 8000)
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "nevisa_fst", "transcribe", silence, *options]
    subprocess.run(
        command, stderr=theirs, stdout=subprocess.DEVNULL, env=os.environ | environment, check=True
    )
    os.write(theirs, b"end")
    shown = b""
    while not shown.endswith(b"end"):
        shown += os.read(ours, 10_000)
    os.close(ours), os.close(theirs)
    assert shown.count(b"--model fa-large") == hinted
