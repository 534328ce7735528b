import json
import tracemalloc
from itertools import product

import numpy as np
import pytest
import soundfile
import srt
from praatio import textgrid

from nevisa_fst import Recognizer
from nevisa_fst.audio import read_audio
from tests import hums

PHRASES = ["Ab Cad Be", "Dace Ab Ed", "Ceb Ed Cad Ab"]


@pytest.fixture(scope="module")
def recognizer(hum_model):
    return Recognizer(hum_model)


def record(path, sentences, pause=3.0):
    """Write the sentences with pauses between them, and return the start of every word."""
    rng, pieces, starts = np.random.default_rng(0), [], []
    for sentence in sentences:
        samples, times = hums.speak(sentence.split(), rng)
        starts += [sum(map(len, pieces)) / hums.RATE + start for start, _ in times]
        pieces += [samples, rng.normal(0, 0.003, round(pause * hums.RATE))]
    soundfile.write(path, np.concatenate(pieces), hums.RATE)
    return starts


def test_a_short_file_is_one_utterance(recognizer, tmp_path):
    record(path := tmp_path / "a.wav", PHRASES, pause=17)
    result = recognizer.transcribe(path, nbest=3, lattice=True)
    assert result == recognizer.transcribe(read_audio(path), nbest=3, lattice=True)
    assert result.words and not result.utterances


def test_memory_does_not_grow_and_times_stay_right(recognizer, tmp_path, monkeypatch):
    monkeypatch.setattr("nevisa_fst.audio.sndfile._BLOCK_FRAMES", 1 << 16)
    peaks = []
    for repeats in (1, 3, 7):  # The first loads the search.
        starts = record(path := tmp_path / "a.flac", PHRASES * repeats, pause=8)
        tracemalloc.start()
        result = recognizer.transcribe(path)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert result.text == " ".join(PHRASES * repeats)
        assert [word.start for word in result.words] == pytest.approx(starts, abs=0.05)
        assert result.seconds == soundfile.info(path).duration
    assert peaks[2] < 1.1 * peaks[1]


def test_speech_without_a_long_pause_is_cut_too(recognizer, tmp_path):
    starts = record(path := tmp_path / "a.wav", PHRASES * 14, pause=0)
    result = recognizer.transcribe(path)
    assert [word.start for word in result.words] == pytest.approx(starts, abs=0.05)
    assert max(end - start for start, end, _ in result.utterances) < 30.2


def test_alternatives_and_the_lattice_cover_the_whole_file(hum_model, tmp_path):
    recognizer = Recognizer(hum_model, lm_weight=300)  # So that other sentences come near.
    record(path := tmp_path / "a.wav", PHRASES, pause=22)
    result = recognizer.transcribe(path, nbest=5, lattice=True)

    def score(it):
        return it.acoustic_score / 300 + it.lm_score

    every = {}
    for choice in product(*(it.result.alternatives for it in result.utterances)):
        text = " ".join(it.text for it in choice if it.text)
        every[text] = max(every.get(text, -np.inf), sum(map(score, choice)))
    assert len(result.utterances) == 3 and result.alternatives[0].text == result.text
    assert list(map(score, result.alternatives)) == pytest.approx(sorted(every.values())[:-6:-1], abs=1e-3)
    assert [every[it.text] for it in result.alternatives] == pytest.approx(
        list(map(score, result.alternatives))
    )
    best = {0: (0.0, "")}
    for link in sorted(result.lattice):
        total, text = best[link.source]
        best[link.target] = max(
            best.get(link.target, (-np.inf,)), (total + score(link), f"{text} {link.word}")
        )
    total, text = best[max(best)]
    assert text.split() == result.text.split() and total == pytest.approx(max(every.values()), abs=0.01)


def test_long_silence_is_empty_and_a_late_cut_is_told(recognizer, tmp_path):
    soundfile.write(path := tmp_path / "a.wav", np.zeros(70 * hums.RATE), hums.RATE)
    result = recognizer.transcribe(path, nbest=2)
    assert (result.words, result.rejected, result.seconds) == ((), False, 70)
    path.write_bytes(path.read_bytes()[:-9000])
    assert recognizer.transcribe(path).warnings[0].startswith("is cut off")


def test_under_a_grammar_it_is_a_series_of_commands(hum_model, nevisa, tmp_path):
    said = [*PHRASES, "Be Be Dace Dace Be", *PHRASES]
    record(path := tmp_path / "a.wav", said, pause=8)
    grammar = tmp_path / "g.jsgf"
    rules = " | ".join(f"{phrase} {{n={number}}}" for number, phrase in enumerate(PHRASES))
    grammar.write_text(f"#JSGF V1.0;\ngrammar g;\npublic <s> = {rules};")
    done = nevisa(
        "transcribe", path, "--model", hum_model, "--grammar", grammar, "--format", "json", "--digits"
    )
    entry = json.loads(done.stdout)
    assert entry["text"] == " ".join(PHRASES * 2) and not entry["rejected"]
    assert [it["slots"].get("n") for it in entry["utterances"]] == [0, 1, 2, None, 0, 1, 2]
    assert "1 of 7 utterances not understood" in done.stderr


def test_the_command_writes_a_file_for_each(hum_model, nevisa, tmp_path):
    starts = record(long := tmp_path / "long.wav", PHRASES, pause=22)
    record(short := tmp_path / "short.wav", PHRASES[:1])
    command = "transcribe", long, tmp_path / "missing.wav", short, "--model", hum_model, "--format"
    folder = tmp_path / "out"
    for layout in ("srt", "TextGrid"):
        assert nevisa(*command, layout, "-o", folder).returncode == 1
    assert sorted(file.name for file in folder.iterdir()) == [
        f"{name}.{suffix}" for name in ("long", "short") for suffix in ("TextGrid", "srt")
    ]
    assert [cue.content for cue in srt.parse((folder / "long.srt").read_text())] == PHRASES
    grid = textgrid.openTextgrid(folder / "long.TextGrid", includeEmptyIntervals=False)
    assert [it.start for it in grid.getTier("words").entries] == pytest.approx(starts, abs=0.05)
    assert [it.label for it in grid.getTier("utterances").entries] == PHRASES
    assert grid.maxTimestamp == pytest.approx(soundfile.info(long).duration, abs=0.001)
    assert "--overwrite" in nevisa(*command, "srt", "-o", folder).stderr
    assert "--output-dir" in nevisa(*command, "vtt").stderr
