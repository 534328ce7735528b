import json

import numpy as np
import pytest
import soundfile

from tests import hums


@pytest.fixture
def corpus(tmp_path):
    return hums.write_corpus(tmp_path / "new", 4, seed=9)


def transcripts(corpus):
    return {file.stem: file.read_text() for file in sorted(corpus.glob("*.txt"))}


def test_bad_files_get_one_line_each_and_the_rest_are_done(nevisa, hum_model, corpus, tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "words.wav").write_text("these are words and not sound")
    soundfile.write(tmp_path / "cut.flac", np.random.default_rng(0).normal(0, 0.1, 48000), 16000)
    (tmp_path / "cut.flac").write_bytes((tmp_path / "cut.flac").read_bytes()[:100])
    soundfile.write(tmp_path / "quiet one.wav", np.zeros(8000), 8000)
    bad = {
        "absent.wav": "no such file",
        "empty.wav": "empty",
        "words.wav": "not an audio",
        "cut.flac": "cut off",
    }
    files = [corpus / "000.wav", *(tmp_path / name for name in [*bad, "quiet one.wav"]), corpus / "001.wav"]
    done = nevisa("transcribe", *files, "--model", hum_model, "--format", "kaldi")
    said = transcripts(corpus)
    assert (done.returncode, done.stdout) == (1, f"000 {said['000']}\nquiet_one\n001 {said['001']}\n")
    for line, (name, cause) in zip(done.stderr.splitlines(), bad.items(), strict=True):
        assert line.startswith(f"nevisa: {tmp_path / name}: ")
        assert cause in line


@pytest.mark.parametrize("command", [("listen",), ("transcribe", "clip.wav")])
def test_forcing_and_a_threshold_are_refused_together(nevisa, command):
    done = nevisa(*command, "--no-reject", "--reject-below", 0.7, stdin=b"")
    assert (done.returncode, done.stderr) == (
        1,
        "nevisa: --no-reject undoes --reject-below; give one of them\n",
    )


def test_every_format_tells_the_same_story(nevisa, hum_model, corpus):
    def printed(name):
        return nevisa("transcribe", corpus, "--model", hum_model, "--format", name).stdout.splitlines()

    objects = [json.loads(line) for line in printed("json")]
    assert {entry["id"]: entry["text"] for entry in objects} == transcripts(corpus)
    assert printed("text") == list(transcripts(corpus).values())
    assert printed("ctm") == [
        f"{entry['id']} 1 {word['start']:.2f} {word['end'] - word['start']:.2f} {word['word']} "
        f"{word['confidence']:.2f}"
        for entry in objects
        for word in entry["words"]
    ]


def test_compile_then_transcribe_then_score(nevisa, hum_model, corpus, tmp_path):
    (tmp_path / "phrases.txt").write_text("\n".join(transcripts(corpus).values()))
    graph, fst = tmp_path / "graph", tmp_path / "HCLG.fst"
    nevisa("compile", tmp_path / "phrases.txt", "-o", graph, "--model", hum_model, "--openfst", fst)
    assert "a grammar" in nevisa("info", graph).stdout
    assert fst.read_bytes()[8:14] == b"vector"
    assert (tmp_path / "HCLG.fst.syms").read_text().startswith("<eps> 0\n")
    heard = nevisa("transcribe", corpus, "--model", hum_model, "--graph", graph, "--format", "kaldi").stdout
    (tmp_path / "heard").write_text(heard.replace("000 ", "000 Extra "))
    report = nevisa("score", corpus, tmp_path / "heard", "--alignment", "--language", "generic").stdout
    words = len(" ".join(transcripts(corpus).values()).split())
    assert f"{100 / words:.1f}%  (95% interval 0.0 to" in report
    assert f"{words}: 0 substituted, 0 deleted, 1 inserted" in report
    assert "  I\t*\tExtra\n" in report


def test_check_reports_each_kind_of_problem(nevisa, corpus):
    lexicon = corpus.parent / "lexicon.dic"
    hours = sum(soundfile.info(file).duration for file in corpus.glob("*.wav")) / 3600
    sound = nevisa("check", corpus, "--lexicon", lexicon)
    assert sound.returncode == 0
    assert f"{hours:.3f} ({hours:.3f} usable)" in sound.stdout
    (corpus / "000.wav").write_bytes(b"")
    (corpus / "001.txt").write_text("Zed Ab Zed")
    (corpus / "lonely.txt").write_text("Ab")
    broken = nevisa("check", corpus, "--lexicon", lexicon, "--jobs", 1)
    assert broken.returncode == 1
    for part in ("4 (2 usable", "000.wav: the file is empty", "Zed (2)", "lonely.txt has no audio"):
        assert part in broken.stdout


def test_info_describes_a_model(nevisa, hum_model):
    assert "40 senones" in nevisa("info", hum_model).stdout


def test_filters_answer_line_for_line_in_any_locale(nevisa):
    done = nevisa("normalize", stdin="كتاب ها\r\n\r\n25!\r\n".encode("utf-16"), LC_ALL="C", PYTHONUTF8="0")
    assert done.stdout == "کتاب\u200cها\n\nبیست و پنج\n"
    done = nevisa("pronounce", stdin="شش\n你好\n21\n".encode())
    six, unknown, number = (line.split("\t") for line in done.stdout.splitlines())
    assert {"S e S", "S i S"} <= set(six[1:])
    assert (done.returncode, unknown, number[0]) == (1, ["你好"], "بیست و یک")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["transcribe", "x.wav", "--model", "nowhere"], "nowhere: not a model: no such folder"),
        (["transcribe", "x.wav", "--grammar", "absent.txt"], "absent.txt: no such file"),
        (["transcribe", "x.wav", "--grammar", "digits", "--graph", "b"], "give it alone"),
        (["train", "nowhere", "-o", "out"], "nowhere: no such corpus"),
        (["lm", "perplexity", "absent.arpa", "absent.txt"], "absent.arpa: no such file"),
    ],
)
def test_a_mistake_gets_one_line(nevisa, arguments, message):
    done = nevisa(*arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert message in done.stderr
