import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile
import soxr

from nevisa_fst import AudioError, FormatError, ModelError, NevisaError, Recognizer
from nevisa_fst.graph.compiler import Compiler
from nevisa_fst.model import Model
from nevisa_fst.recognizer import cache
from nevisa_fst.recognizer.compiling import Task, compile_task
from tests import hums

WORDS = ["Dace", "Ab", "Cad", "Be"]
TEXT = " ".join(WORDS)
SAMPLES, TIMES = hums.speak(WORDS, np.random.default_rng(5))


@pytest.fixture
def phrases(tmp_path):
    (tmp_path / "phrases.txt").write_text(f"# commands\nEd Ceb\n\n{TEXT}\nDace Ab\n")
    return tmp_path / "phrases.txt"


@pytest.fixture
def compilations(monkeypatch, tmp_path):
    """The grammars that are compiled, with a cache that starts empty."""
    monkeypatch.setenv("NEVISA_CACHE", str(tmp_path / "cache"))
    seen, compile_graph = [], Compiler.decoding_graph
    monkeypatch.setattr(
        Compiler, "decoding_graph", lambda *args: seen.append(args[1]) or compile_graph(*args)
    )
    return seen


def test_files_and_arrays_give_the_same_words(hum_model, tmp_path):
    recognizer = Recognizer(hum_model)
    loud = soxr.resample(SAMPLES, hums.RATE, 44100)
    soundfile.write(tmp_path / "clip.flac", np.outer(loud, [0.05, -0.05]) + 0.1, 44100, "PCM_24")
    assert recognizer.transcribe(str(tmp_path / "clip.flac")).text == TEXT
    assert recognizer.transcribe((SAMPLES * 32767).astype(np.int16), hums.RATE).text == TEXT
    with pytest.raises(AudioError, match="sample_rate"):
        recognizer.transcribe(SAMPLES)


def test_times_count_from_the_start_of_the_audio(hum_model):
    lead = np.random.default_rng(0).normal(0, 0.003, 20 * hums.RATE)
    for result in (
        Recognizer(hum_model).transcribe(np.concatenate([lead, SAMPLES, lead]), hums.RATE),
        Recognizer(hum_model).align(np.concatenate([lead, SAMPLES]), f"{TEXT} [noise]", hums.RATE),
    ):
        assert result.text == TEXT
        np.testing.assert_allclose(
            [(word.start, word.end) for word in result.words], np.add(TIMES, 20), atol=0.08
        )


def test_audio_that_cannot_hold_its_text_is_refused(hum_model):
    with pytest.raises(AudioError, match="too short"):
        Recognizer(hum_model).align(SAMPLES, "Dace " * 100, hums.RATE)


@pytest.mark.parametrize("level", [0, 1e-4, 0.1])
@pytest.mark.parametrize("length", [1, 300, 24000])
def test_silence_gives_no_words_even_under_a_grammar(hum_model, phrases, level, length):
    silence = np.random.default_rng(0).normal(0, level, length)
    assert Recognizer(hum_model, grammar=phrases).transcribe(silence, hums.RATE).words == ()


def test_a_phrase_list_forces_one_of_its_phrases(hum_model, phrases):
    recognizer = Recognizer(hum_model, grammar=phrases, reject_below=0)
    assert recognizer.transcribe(SAMPLES, hums.RATE).text == TEXT
    assert (
        recognizer.transcribe(hums.speak(["Dace", "Be"], np.random.default_rng(0))[0], hums.RATE).text
        == "Dace Ab"
    )


def test_the_users_lexicon_adds_and_replaces_words(hum_model, tmp_path):
    (tmp_path / "words.txt").write_text("Ed Ceb\nNew Cad Ed\nDace Cad Ceb\n")
    with pytest.raises(FormatError, match=r"words.txt:2: no pronunciation for New"):
        Recognizer(hum_model, grammar=tmp_path / "words.txt")
    (tmp_path / "mine.dic").write_text("New d a c e a b\nEd b e\n")
    recognizer = Recognizer(hum_model, grammar=tmp_path / "words.txt", lexicon=tmp_path / "mine.dic")
    assert recognizer.transcribe(SAMPLES, hums.RATE).text == "New Cad Ed"


def test_an_insertion_penalty_costs_words(hum_model):
    assert len(Recognizer(hum_model, insertion_penalty=1000).transcribe(SAMPLES, hums.RATE).words) < len(
        WORDS
    )
    with pytest.raises(NevisaError, match="beam must be above 0"):
        Recognizer(hum_model, beam=-1)


def test_threads_share_one_recognizer_and_one_compilation(hum_model, compilations):
    recognizer = Recognizer(hum_model)
    with ThreadPoolExecutor(4) as pool:
        assert {result.text for result in pool.map(recognizer.transcribe, [SAMPLES] * 12, [8000] * 12)} == {
            TEXT
        }
    assert len(compilations) == 1


def test_the_cache_is_rebuilt_only_when_stale_or_damaged(hum_model, phrases, compilations, tmp_path):
    def compiled(**options):
        before = len(compilations)
        assert Recognizer(hum_model, grammar=phrases, **options).transcribe(SAMPLES, hums.RATE).text == TEXT
        return len(compilations) > before

    (tmp_path / "mine.dic").write_text("Ed e\n")
    assert [compiled(), compiled(), compiled(beam=30), compiled(lexicon=tmp_path / "mine.dic")] == [
        1,
        0,
        0,
        1,
    ]
    phrases.write_text(TEXT)
    assert [compiled(), compiled()] == [1, 0]
    (cache.cache_path(Model.load(hum_model), Task(phrases)) / "graph.json").write_text("")
    assert [compiled(), compiled()] == [1, 0]


def test_the_cache_keeps_to_its_size(hum_model, phrases, compilations, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_CACHE_BYTES", 1)
    for text in ("Ab", "Ed", "Be"):
        phrases.write_text(text)
        Recognizer(hum_model, grammar=phrases)
    assert list((tmp_path / "cache/graphs").iterdir()) == [
        cache.cache_path(Model.load(hum_model), Task(phrases))
    ]


def test_a_cache_that_cannot_be_written_only_warns(hum_model, phrases, monkeypatch, caplog):
    monkeypatch.setenv("NEVISA_CACHE", str(phrases))
    assert Recognizer(hum_model, grammar=phrases).transcribe(SAMPLES, hums.RATE).text == TEXT
    assert "could not be cached" in caplog.text


def test_a_compiled_graph_decodes_without_pynini(hum_model, phrases, tmp_path):
    compile_task(Model.load(hum_model), Task(phrases))[0].save(tmp_path / "graph")
    soundfile.write(tmp_path / "clip.wav", SAMPLES, hums.RATE)
    program = (
        "import sys; sys.modules.update(pynini=None, pywrapfst=None); from nevisa_fst import Recognizer;"
        "print(Recognizer(sys.argv[1], graph='graph').transcribe('clip.wav'))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program, hum_model], cwd=tmp_path, text=True).strip()
        == TEXT
    )
    with pytest.raises(ModelError, match="compiled for another model"):
        Recognizer(graph=tmp_path / "graph")


@pytest.mark.parametrize("name", ["model.json", "gmm.npz", "hmms.npz", "lm.npz", "lexicon.txt"])
@pytest.mark.parametrize(
    "damage", [lambda file: file.unlink(), lambda file: file.write_bytes(file.read_bytes()[:2])]
)
def test_a_damaged_model_is_refused(hum_model, tmp_path, name, damage):
    damage(shutil.copytree(hum_model, tmp_path / "model") / name)
    with pytest.raises(NevisaError, match="model"):
        Recognizer(tmp_path / "model").transcribe(SAMPLES, hums.RATE)


def test_a_newer_model_is_refused(hum_model, tmp_path):
    header = shutil.copytree(hum_model, tmp_path / "model") / "model.json"
    header.write_text(json.dumps(json.loads(header.read_text()) | {"version": 99}))
    with pytest.raises(ModelError, match="upgrade"):
        Recognizer(tmp_path / "model")
