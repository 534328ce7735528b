"""Programs as they are written for Vosk, and `nevisa listen`."""

import io
import json
import sys
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
import srt
from hypothesis import given, settings
from hypothesis import strategies as st

from nevisa_fst import ModelError, NevisaError, Recognizer
from nevisa_fst.cli.listen import _microphone
from nevisa_fst.vosk import BatchModel, BatchRecognizer, EndpointerMode, GpuInit, KaldiRecognizer, Model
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


def test_the_confidence_of_an_alternative_is_the_score_that_ranks_it(hum_model):
    model, samples = Model(hum_model), talk(2, 1)[0]
    model.recognizer = Recognizer(hum_model, lm_weight=400)
    recognizer = KaldiRecognizer(model, 8000)
    recognizer.SetMaxAlternatives(8)
    given = [it["confidence"] for it in loop(recognizer, samples)[0][0]["alternatives"]]
    (own,) = model.recognizer.stream(8000, nbest=8).feed(samples)
    assert given == pytest.approx([it.acoustic_score / 400 + it.lm_score for it in own.alternatives])
    assert len(given) > 2 and given == sorted(given, reverse=True)


def test_subtitles(model):
    samples, said, starts = talk(0)
    cues = list(srt.parse(KaldiRecognizer(model, 8000).SrtResult(io.BytesIO(samples.tobytes()), 2)))
    pairs = [words[at : at + 2] for words in map(str.split, said) for at in range(0, len(words), 2)]
    assert [(cue.index, cue.content.split()) for cue in cues] == list(enumerate(pairs, 1))
    firsts = np.cumsum([0, *map(len, pairs[:-1])])
    assert [cue.start.total_seconds() for cue in cues] == pytest.approx(np.take(starts, firsts), abs=0.05)
    assert KaldiRecognizer(model, 8000).SrtResult(io.BytesIO()) == ""
    with pytest.raises(NevisaError, match="words_per_line"):
        KaldiRecognizer(model, 8000).SrtResult(io.BytesIO(), 0)


def test_the_endpointer_mode_scales_the_pause(model):
    def seconds_to_a_result(mode):
        recognizer = KaldiRecognizer(model, 8000)
        recognizer.SetEndpointerDelays(5, 9, 30)
        recognizer.SetEndpointerMode(mode)
        chunks = np.split(samples[: len(samples) // 160 * 160], len(samples) // 160)
        return next(0.02 * at for at, it in enumerate(chunks) if recognizer.AcceptWaveform(it.tobytes()))

    quiet = spoken(["Ab", "Cad"])
    samples = np.concatenate([quiet, np.resize(quiet[:1000], 32000)])
    short, long, very_long = map(seconds_to_a_result, (EndpointerMode.SHORT, 2, EndpointerMode.VERY_LONG))
    assert [long - short, very_long - short] == pytest.approx([0.7 * 0.75, 0.7 * 3.25], abs=0.12)
    assert seconds_to_a_result(EndpointerMode.DEFAULT) < very_long
    with pytest.raises(NevisaError, match="VERY_LONG"):
        KaldiRecognizer(model, 8000).SetEndpointerMode(4)


def test_nlsml(model):
    def answer(words):
        recognizer.AcceptWaveform(spoken(words).tobytes() if words else b"")
        return ElementTree.fromstring(recognizer.FinalResult()).find("interpretation/input")

    recognizer = KaldiRecognizer(model, 8000, '["Ab Cad Ed", "[unk]"]')
    recognizer.SetMaxAlternatives(3)
    recognizer.SetNLSML(True)
    assert answer(["Ab", "Cad", "Ed"]).text == "Ab Cad Ed"
    assert (answer([])[0].tag, answer(["Ceb"])[0].tag) == ("noinput", "nomatch")


def test_a_batch_keeps_its_streams_apart(hum_model):
    GpuInit()
    model, talks = BatchModel(str(hum_model)), [talk(0), talk(1)]
    recognizers = [BatchRecognizer(model, 8000) for _ in talks]
    for start in range(0, max(len(samples) for samples, _, _ in talks), 2000):
        for recognizer, (samples, _, _) in zip(recognizers, talks, strict=True):
            recognizer.AcceptWaveform(samples[start : start + 2000].tobytes())
    for recognizer, (_, said, _) in zip(recognizers, talks, strict=True):
        recognizer.FinishStream()
        model.Wait()
        assert [json.loads(it)["text"] for it in iter(recognizer.Result, "")] == [*said, ""]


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
