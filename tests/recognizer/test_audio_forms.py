"""The default model hears the same words however the audio is stored, and says what is wrong with it."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr

from nevisa_fst import Recognizer
from nevisa_fst.audio import read_audio
from nevisa_fst.corpus import read_corpus
from tests.audio.wav_files import chunk, wav, without_length

DEMO = Path(__file__).parents[2] / "demo"
RATE = 16000


def stereo(left, right):
    return np.column_stack([left, right])


FORMS = {
    **{name: lambda x, name=name: wav(x, RATE, name) for name in ("PCM_U8", "PCM_32", "ULAW", "ALAW")},
    **{rate: lambda x, rate=rate: wav(soxr.resample(x, RATE, rate), rate) for rate in (8000, 22050, 96000)},
    "extensible": lambda x: wav(x, RATE, "PCM_24", "WAVEX"),
    "floats to 32768": lambda x: wav(32768 * x, RATE, "FLOAT"),
    "silent channel": lambda x: wav(stereo(0 * x, x), RATE),
    "hissing channel": lambda x: wav(stereo(np.random.default_rng(0).normal(0, 0.01, len(x)), x), RATE),
    "inverted channel": lambda x: wav(stereo(x, -x), RATE),
    "quiet": lambda x: wav(x / 1000, RATE, "PCM_24"),
    "offset": lambda x: wav(soxr.resample(x, RATE, 44100) / 10 + 0.25, 44100),
    "piped": lambda x: without_length(wav(x, RATE), 0, chunk(b"JUNK", bytes(602))),
    "piped RF64": lambda x: without_length(wav(x, RATE, container="RF64")),
}


def normalised(audio):
    samples = audio.resampled(RATE).samples
    return 0.7 * samples / abs(samples).max()


def check_forms(recognizer, samples, path):
    expected = recognizer.transcribe(samples, RATE).text
    assert expected
    for name, stored in FORMS.items():
        path.write_bytes(data := stored(samples))
        stream = recognizer.stream(soundfile.info(path).samplerate, pause_seconds=9)
        for result in (recognizer.transcribe(path), *stream.feed(data), stream.finish()):
            assert (name, result.text, result.warnings) == (name, expected, ())


@pytest.fixture(scope="module")
def recognizer():
    return Recognizer(grammar=DEMO / "phrases.txt")


@pytest.fixture(scope="module")
def samples():
    return normalised(read_audio(DEMO / "synthetic/lights.flac"))


def test_every_form_gives_the_same_words(recognizer, samples, tmp_path):
    check_forms(recognizer, samples, tmp_path / "صدای من.mp3")


def test_every_form_of_real_speech_gives_the_same_words(data, tmp_path):
    utterances = read_corpus(data / "speech/fa-phrases").utterances[:10]
    recognizer = Recognizer(grammar=[it.text for it in utterances], reject_below=0)
    for utterance in utterances[::5]:
        check_forms(recognizer, normalised(utterance.recording.read()), tmp_path / "a.wav")


def test_every_way_in_tells_of_clipping(recognizer, samples, tmp_path):
    loud, stream = (5 * samples).clip(-1, 1), recognizer.stream(RATE, pause_seconds=9)
    text = (DEMO / "synthetic/lights.txt").read_text(encoding="utf-8")
    soundfile.write(long := tmp_path / "long.wav", np.concatenate([samples, np.zeros(66 * RATE), loud]), RATE)
    stream.feed(loud)
    for result in (
        recognizer.transcribe(loud, RATE),
        stream.finish(),
        recognizer.align(loud, text, RATE),
        recognizer.align_recording(loud, text, RATE),
    ):
        assert result.warnings[0].startswith("is clipped in")
    assert recognizer.transcribe(long).warnings[0].startswith("1 of 2 utterances")


def test_every_way_in_tells_of_a_cut(recognizer, samples, tmp_path):
    (path := tmp_path / "cut.wav").write_bytes(wav(np.concatenate([samples, np.zeros(RATE)]), RATE)[:-RATE])
    text = (DEMO / "synthetic/lights.txt").read_text(encoding="utf-8")
    for result in (
        recognizer.transcribe(path),
        recognizer.transcribe(path, each_channel=True),
        recognizer.align(path, text),
        recognizer.align_recording(path, text),
    ):
        assert len(result.words) == 5 and result.warnings[0].startswith("is cut off")


def test_the_command_names_each_fault_and_does_the_other_files(nevisa, samples, tmp_path):
    files = {
        "nan": wav(np.insert(samples, RATE, np.nan), RATE, "FLOAT"),
        "cut": wav(samples, RATE)[:9000],
        "loud": wav((5 * samples).clip(-1, 1), RATE),
        "short": wav(samples[:800], RATE),
    }
    for name, data in files.items():
        (tmp_path / f"{name}.wav").write_bytes(data)
    options = "--grammar", DEMO / "phrases.txt", "--format", "json"
    done = nevisa("transcribe", tmp_path, "-", *options, stdin=FORMS["piped"](samples))
    cut, loud, short, piped = map(json.loads, done.stdout.splitlines())
    assert (done.returncode, piped["text"], "warnings" in piped) == (1, "چراغ آشپزخانه را روشن کنید", False)
    assert "cut off" in cut["warnings"][0]
    assert "clipped" in loud["warnings"][0] and "too short" in short["warnings"][0]
    for line in (
        "nan.wav: holds NaN",
        "cut: is cut off",
        "loud: is clipped",
        "short: lasts only 50 ms",
    ):
        assert line in done.stderr
