import numpy as np
import pytest
from typer.testing import CliRunner

from nevisa_fst import lm
from nevisa_fst.cli.lm import app
from nevisa_fst.cli.lm.options import Smoothing
from nevisa_fst.errors import NevisaError
from nevisa_fst.lm import domain
from nevisa_fst.model import Model
from nevisa_fst.persian import sentences as persian_sentences
from nevisa_fst.store import read_text

PETS = ["the cat sat", "the dog sat", "the cat ran", "the cat sat"]
BANK = ["pay the bill", "pay the rent"]


@pytest.fixture(autouse=True)
def texts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pets.txt").write_text("\n\n".join(PETS))
    (tmp_path / "bank.txt").write_text("\n".join(BANK))
    (tmp_path / "empty.txt").write_text(" \n")


def run(command):
    result = CliRunner().invoke(app, command.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def split(lines):
    return [line.split() for line in lines]


def assert_same_scores(path, expected):
    sentences = split([*PETS, *BANK, "the rent sat"])
    assert lm.read_arpa(path).score_words(sentences) == pytest.approx(
        expected.score_words(sentences), abs=1e-5
    )


def test_every_smoothing_is_offered():
    assert set(Smoothing) == set(lm.SMOOTHINGS)


def test_train_pools_its_files(tmp_path):
    options = "--order 2 --smoothing katz --cutoffs 1 --vocabulary-size 3 --language generic"
    assert run(f"train pets.txt bank.txt -o x.arpa.gz {options}") == "x.arpa.gz: 6 1-grams, 8 2-grams\n"
    vocabulary = ["the", "cat", "sat"]
    expected = lm.estimate(split(PETS + BANK), order=2, smoothing="katz", cutoffs=[1], vocabulary=vocabulary)
    assert_same_scores(tmp_path / "x.arpa.gz", expected)


def test_train_interpolates_and_prunes(tmp_path):
    run("train pets.txt bank.txt -o x.arpa --weights 1,3 --prune-size 20 --language generic")
    words = " ".join(PETS + BANK).split()
    parts = [lm.estimate(split(lines), vocabulary=words) for lines in (PETS, BANK)]
    assert_same_scores(tmp_path / "x.arpa", lm.prune(lm.interpolate(parts, [1, 3]), size=20))


def test_held_out_text_chooses_the_weights():
    output = run("train pets.txt bank.txt -o x.arpa --held-out bank.txt --language generic")
    assert output.startswith("pets.txt: weight 0.0000\nbank.txt: weight 1.0000\n")


def test_mix_and_prune(tmp_path):
    for name in ("pets", "bank"):
        run(f"train {name}.txt -o {name}.arpa --language generic")
    run("mix pets.arpa bank.arpa -o x.arpa --weights 0.2,0.8")
    expected = lm.interpolate([lm.estimate(split(PETS)), lm.estimate(split(BANK))], [0.2, 0.8])
    assert_same_scores(tmp_path / "x.arpa", expected)
    run("prune x.arpa -o x.arpa --size 15")
    assert lm.read_arpa(tmp_path / "x.arpa").size == 15


def test_perplexity_of_a_uniform_model(tmp_path):
    (tmp_path / "once.txt").write_text("pay the bill")
    run("train once.txt -o x.arpa --order 1 --language generic")
    assert run("perplexity x.arpa bank.txt --language generic") == (
        "bank.txt: perplexity 4.00, 2 sentences, 6 words, 1 out of vocabulary (16.67%)\n"
    )


def test_persian_text_is_split_and_normalised(tmp_path):
    (tmp_path / "fa.txt").write_text("علي 2 كتاب دارد. او مي رود!", encoding="utf-8")
    run("train fa.txt -o x.arpa --alone")
    assert set(lm.read_arpa(tmp_path / "x.arpa").words[2:]) == {
        "علی",
        "دو",
        "کتاب",
        "دارد",
        "او",
        "می\u200cرود",
    }
    assert "2 sentences, 6 words, 0 out of vocabulary" in run("perplexity x.arpa fa.txt")


def test_a_given_weight_mixes_the_text_with_a_models_dictation(tmp_path, hum_model):
    run(f"train pets.txt -o x.arpa --model {hum_model} --language generic --domain-weight 0.25 --order 1")
    mixed, general = lm.read_arpa(tmp_path / "x.arpa"), Model.load(hum_model).language_model()
    assert np.exp(mixed.score_words([["Ab"]])[0]) == pytest.approx(
        0.75 * np.exp(general.score_words([["Ab"]])[0]), rel=1e-4
    )
    own = lm.estimate(split(PETS), order=1)
    assert np.exp(mixed.log_probability[1 + mixed.words.index("cat")]) == pytest.approx(
        0.25 * np.exp(own.score_words([["cat"]])[0]), rel=1e-4
    )


def test_a_large_text_is_cut_down_to_what_compiles(tmp_path, hum_model, monkeypatch):
    monkeypatch.setattr(domain, "MOST_NGRAMS", 500)
    monkeypatch.setattr(domain, "MOST_NEW_WORDS", 40)
    rows = np.random.default_rng(0).integers(60, size=(300, 6))
    (tmp_path / "many.txt").write_text("\n".join(" ".join(f"w{n}" for n in row) for row in rows))
    output = run(f"train many.txt -o x.arpa --rescoring big.arpa --model {hum_model} --language generic")
    assert "weight 0.95 and 40 new words" in output
    assert lm.read_arpa(tmp_path / "x.arpa").size == 500 < lm.read_arpa(tmp_path / "big.arpa").size


def test_copies_of_a_sentence_are_held_back_together():
    corpus = [[f"w{n % 100}"] for n in range(300)]
    (rest, single), held = domain.hold_back([corpus, [["only"]]])
    assert (len(rest), len(held), single) == (270, 30, [["only"]])
    assert not set(map(tuple, rest)) & set(map(tuple, held))


def test_a_domain_model_predicts_unseen_text_of_its_domain_better(tmp_path, data):
    """The treebank of informal Persian is not among the general model's texts."""
    lines = read_text(next((data / "treebanks").glob("iperudt_train*"))).splitlines()
    lines = [line.partition("=")[2] for line in lines if line.startswith("# text =")]
    (tmp_path / "own.txt").write_text("\n".join(lines[:-300]), encoding="utf-8")
    run("train own.txt -o x.arpa")
    mixed, general = lm.read_arpa(tmp_path / "x.arpa"), Model.load(None).language_model()
    unseen, known = list(persian_sentences("\n".join(lines[-300:]))), set(general.words)
    assert lm.perplexity(mixed, unseen).oov < lm.perplexity(general, unseen).oov
    shared = [sentence for sentence in unseen if known.issuperset(sentence)]
    assert lm.perplexity(mixed, shared).value < 0.9 * lm.perplexity(general, shared).value


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("train absent.txt", "absent.txt: no such file"),
        ("train pets.txt empty.txt", "empty.txt: there are no words in it"),
        ("train pets.txt --cutoffs 0.5", "--cutoffs takes whole numbers"),
        ("train pets.txt bank.txt --weights 1", "a number for each file: 2, not 1"),
        ("train pets.txt --weights 1 --held-out bank.txt", "not both"),
        ("train pets.txt --domain-weight 0.5", "name one with --model"),
        ("train pets.txt --alone --model m", "--alone or --model"),
        ("train pets.txt --model m --domain-weight 1", "above 0 and below 1"),
        ("train pets.txt --rescoring x.arpa", "a file each"),
        ("mix pets.txt", "pets.txt: not an ARPA language model"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, command, message):
    with pytest.raises(NevisaError, match=message):
        run(f"{command} -o x.arpa --language generic")
    assert not (tmp_path / "x.arpa").exists()
