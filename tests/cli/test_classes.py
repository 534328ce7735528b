import pytest
from typer.testing import CliRunner

from nevisa_fst import lm
from nevisa_fst.cli import app
from nevisa_fst.errors import NevisaError


@pytest.fixture(autouse=True)
def texts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pets.txt").write_text("the cat sat\nthe dog sat\na cat ran\na dog ran\nthe cat ran")
    (tmp_path / "fa.txt").write_text("من به خانه رفتم. او به مدرسه رفت.", encoding="utf-8")


def run(command):
    result = CliRunner().invoke(app, ["lm", *command.split()], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def test_classes_are_found_interpolated_and_measured(tmp_path):
    assert "6 words, 3 classes" in run("classes pets.txt -o c.npz --classes 3 --language generic")
    run("train pets.txt -o w.arpa --language generic")
    run("interpolate w.arpa c.npz -o both.npz --held-out pets.txt --language generic")
    assert "0.2500, 0.7500" in run("interpolate w.arpa c.npz -o both.npz --weights 1,3")
    expected = lm.perplexity(lm.read_model(tmp_path / "both.npz"), [["a", "dog", "sat"]]).value
    (tmp_path / "test.txt").write_text("a dog sat")
    assert f"perplexity {expected:.2f}" in run("perplexity both.npz test.txt --language generic")


def test_parts_of_speech_prefer_persian_word_order(tmp_path):
    run("classes fa.txt -o pos.npz --pos")
    model, sentence = lm.read_model(tmp_path / "pos.npz"), ["او", "به", "خانه", "رفت"]
    assert lm.perplexity(model, [sentence]).value < lm.perplexity(model, [sentence[::-1]]).value


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o m.npz", "cannot fill 200 classes"),
        ("-o m.npz --pos --classes 3", "leave out --classes"),
        ("-o m.npz --pos --language generic", "needs Persian"),
        ("-o m.npz --cutoffs 1,1,1", "cut-offs"),
        ("-o m.arpa", "ARPA cannot hold"),
        ("-o fa.txt", "also an input"),
        ("-o .", "is a folder"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(NevisaError, match=message):
        run(f"classes fa.txt {options}")
