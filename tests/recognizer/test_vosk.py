"""Programs as they are written for Vosk, and `nevisa listen`."""

import json
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nevisa_fst import ModelError, NevisaError
from nevisa_fst.cli.listen import _microphone
from nevisa_fst.vosk import KaldiRecognizer, Model
from tests import hums
from tests.audio.wav_files import without_length
from tests.json_values import json_values
from tests.recognizer.test_stream import talk
from tests.serving import as_file


@pytest.fixture(scope="module")
def model(hum_model):
    return Model(str(hum_model))


def loop(recognizer, samples):
    data, finals, partials = samples.tobytes(), [], []
    for start in range(0, len(data), 4000):
        if recognizer.AcceptWaveform(data[start : start + 4000]):
            finals.append(json.loads(recognizer.Result()))
        else:
            partials.append(json.loads(recognizer.PartialResult()))
    return [*finals, json.loads(recognizer.FinalResult())], partials


def spoken(words):
    return (hums.speak(words, np.random.default_rng(0))[0] * 32767).astype("<i2")


def test_the_usual_loop(model):
    (samples, said, starts), recognizer = talk(0), KaldiRecognizer(model, 8000.0)
    recognizer.SetWords(True)
    recognizer.SetPartialWords(True)
    (*finals, last), partials = loop(recognizer, samples)
    assert ([it["text"] for it in finals], last) == (said, {"text": ""})
    words = [word for it in finals for word in it["result"]]
    assert words[0].keys() == {"conf", "end", "start", "word"}
    assert [word["start"] for word in words] == pytest.approx(starts, abs=0.05)
    assert {tuple(it) for it in partials} == {("partial",), ("partial", "partial_result")}


def test_a_whole_file_at_once_and_vosks_layout(model):
    (samples, said, _), recognizer = talk(1), KaldiRecognizer(model, 8000)
    recognizer.AcceptWaveform(samples.tobytes())
    assert recognizer.FinalResult() == '{\n  "text" : "' + " ".join(said) + '"\n}'
    recognizer.AcceptWaveform(samples.tobytes())
    recognizer.Reset()
    assert json.loads(recognizer.FinalResult()) == {"text": ""}


def test_alternatives_have_words_and_keep_the_clock(model):
    (samples, (said,), starts), recognizer = talk(2, 1), KaldiRecognizer(model, 8000)
    loop(recognizer, samples)
    recognizer.SetMaxAlternatives(3)
    recognizer.SetWords(True)
    first, last = loop(recognizer, samples)[0]
    best = first["alternatives"][0]
    assert (best["text"], best.keys()) == (said, {"confidence", "result", "text"})
    assert best["result"][0] == pytest.approx(
        {"word": said.split()[0], "start": len(samples) / 8000 + starts[0], "end": best["result"][0]["end"]},
        abs=0.05,
    )
    assert last == {"alternatives": [{"confidence": 1.0, "text": ""}]}


def test_phrase_lists(model):
    def heard(words):
        recognizer.AcceptWaveform(spoken(words).tobytes())
        return json.loads(recognizer.FinalResult())["text"]

    recognizer = KaldiRecognizer(model, 8000, '["Ab Cad Ed Zed", "[unk]"]')
    assert (heard(["Ab", "Cad", "Ed"]), heard(["Ed", "Ab"]), heard(["Ceb"])) == (
        "Ab Cad Ed",
        "Ed Ab",
        "[unk]",
    )
    recognizer.SetGrammar('["Be"]')
    assert set(heard(["Ceb"]).split()) == {"Be"}
    recognizer.SetGrammar("[]")
    assert heard(["Ceb", "Dace"]) == "Ceb Dace"
    for bad in ("Ab", '{"a": 1}', "[1]", '["Zed"]'):
        with pytest.raises(NevisaError):
            recognizer.SetGrammar(bad)


def test_models_by_name(model):
    assert Model(lang="fa").vosk_model_find_word("كتاب") > 0 > model.vosk_model_find_word("Zed")
    with pytest.raises(ModelError, match="only Persian"):
        Model(lang="en-us")


pieces = st.sampled_from([*hums.LEXICON, "[unk]", "Zed", "<x>", "|", "\ud800"])
phrase_lists = st.lists(st.lists(pieces, max_size=3).map(" ".join), max_size=3)


@given(phrase_lists | json_values, st.booleans())
@settings(max_examples=60)
def test_a_grammar_allows_just_its_known_words_or_is_refused(model, value, escaped):
    grammar = json.dumps(value, ensure_ascii=escaped)
    listed = isinstance(value, list) and all(isinstance(it, str) for it in value)
    if known := listed and set(" ".join(value).split()) & set(hums.LEXICON):
        parse = KaldiRecognizer(model, hums.RATE, grammar)._recognizer.parse
        assert {word for word in hums.LEXICON if parse(word) is not None} == known or "[unk]" in grammar
        assert all(parse(word) is not None for word in known)
    elif value != []:
        with pytest.raises(NevisaError, match="phrase list"):
            KaldiRecognizer(model, hums.RATE, grammar)


def test_listening_to_a_pipe(hum_model, nevisa):
    samples, said, _ = talk(3)
    assert (
        nevisa("listen", "--model", hum_model, "--rate", 8000, stdin=samples.tobytes()).stdout.splitlines()
        == said
    )
    piped = without_length(as_file(np.column_stack([samples, -samples]).tobytes(), channels=2))
    assert nevisa("listen", "--model", hum_model, stdin=piped).stdout.splitlines() == said
    assert "header is damaged" in nevisa("listen", "--model", hum_model, stdin=b"RIFF....WAVE").stderr


def test_a_microphones_chunks_arrive_in_order(monkeypatch):
    class Input:
        def __init__(self, *settings, callback):
            assert settings == (8000, 800, 2, 1, "int16")
            for chunk in (b"ab", b"cd"):
                callback(memoryview(chunk), 1, None, None)

        def __enter__(self):
            pass

        def __exit__(self, *_):
            pass

    monkeypatch.setitem(
        sys.modules, "sounddevice", SimpleNamespace(RawInputStream=Input, PortAudioError=OSError)
    )
    chunks = _microphone(8000, "2")
    assert [next(chunks), next(chunks)] == [b"ab", b"cd"]
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    with pytest.raises(NevisaError, match=r"nevisa-fst\[microphone\]"):
        _microphone(8000, None)
