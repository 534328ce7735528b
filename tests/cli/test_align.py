import json

import numpy as np
import pytest
import soundfile
import srt
from praatio import textgrid

from tests import hums

SAID = ["Ab", "Cad", "Be", "Ab", "Cad", "Ab", "Cad", "Be", "Cad", "Be"]
TEXT = 'Ab, "Cad" Be Ab Cad!\nNarrator: Ab Cad Be Cad Be.\n'


@pytest.fixture
def align(nevisa, hum_model, tmp_path):
    """Runs the command on a recording that begins with a title which its text lacks."""
    rng = np.random.default_rng(0)
    samples = [hums.speak(words, rng)[0] for words in (["Dace", "Dace"], SAID[:5], SAID[5:])]
    soundfile.write(tmp_path / "my talk.wav", np.concatenate(samples), hums.RATE)
    (tmp_path / "talk.txt").write_text(TEXT, "utf-16")
    files = tmp_path / "my talk.wav", tmp_path / "talk.txt"
    return lambda *options: nevisa("align", *files, "--model", hum_model, *options)


def test_every_format_tells_the_same_story(align, tmp_path):
    done = align()
    assert "matched 10 of 11 words" in done.stderr
    entry = json.loads(done.stdout)
    assert [word["word"] for word in entry["words"]] == TEXT.split()
    assert ([stretch["text"] for stretch in entry["unsaid"]], len(entry["untranscribed"])) == (
        ["Narrator:"],
        1,
    )
    words = [(word["start"], word["end"], word["word"]) for word in entry["words"] if word["matched"]]

    align("-o", tmp_path / "talk.TextGrid")
    grid = textgrid.openTextgrid(tmp_path / "talk.TextGrid", includeEmptyIntervals=False)
    assert list(map(tuple, grid.getTier("words").entries)) == words
    assert "".join(phone.label for phone in grid.getTier("phones").entries) == "".join(SAID).lower()
    assert [point.label for point in grid.getTier("unsaid").entries] == ["Narrator:"]

    cues = list(srt.parse(align("--format", "srt").stdout))
    assert [cue.content for cue in cues] == ["[…]", 'Ab, "Cad" Be Ab Cad!', "Ab Cad Be Cad Be."]
    assert cues[1].start.total_seconds() == words[0][0]
    rows = [line.split() for line in align("--format", "ctm").stdout.splitlines()]
    assert [(row[0], row[4]) for row in rows] == [("my_talk", word) for word in ["<unk>", *SAID]]


def test_the_corpus_passes_the_check_and_can_be_written_again(align, nevisa, hum_model, tmp_path):
    for _ in range(2):
        assert align("--format", "corpus", "-o", tmp_path / "cut").returncode == 0
    assert (tmp_path / "cut/text").read_text().split() == [
        "my_talk_00001",
        *SAID[:5],
        "my_talk_00002",
        *SAID[5:],
    ]
    done = nevisa("check", tmp_path / "cut", "--lexicon", hum_model.parent / "lexicon.dic", "--jobs", 1)
    assert done.returncode == 0, done.stdout


def test_unrelated_files_are_never_written_over(align, tmp_path):
    (tmp_path / "notes.json").write_text("{}")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    for options, cause in (
        (["-o", tmp_path / "notes.json"], "is not an alignment"),
        (["-o", tmp_path / "talk.txt", "--format", "srt"], "is the text itself"),
        (["-o", tmp_path, "--format", "corpus"], "is not a corpus folder"),
        (["-o", tmp_path / "talk.doc"], "names no format"),
    ):
        done = align(*options)
        assert done.returncode == 1
        assert cause in done.stderr
    assert before == {file: file.read_bytes() for file in tmp_path.iterdir()}


@pytest.mark.parametrize(("text", "cause"), [(" \n…", "holds no words"), ("Ceb Ceb Ceb", "nothing of")])
def test_an_empty_or_wrong_text_is_an_error(align, tmp_path, text, cause):
    (tmp_path / "talk.txt").write_text(text)
    done = align()
    assert done.returncode == 1
    assert cause in done.stderr
