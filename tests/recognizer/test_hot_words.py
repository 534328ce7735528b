"""Hot words, from audio in the made-up language."""

import math

import numpy as np
import pytest

from nevisa_fst import FormatError, NevisaError, Recognizer
from nevisa_fst.lm import Mixture, estimate, estimate_classes, write_arpa
from nevisa_fst.lm.vocabulary import Text
from nevisa_fst.persian import normalize
from nevisa_fst.recognizer import cache, compiling
from nevisa_fst.recognizer.boosting import rescoring_with_hot_words
from nevisa_fst.recognizer.hot_words import DEFAULT_BOOST, read_hot_words
from tests import hums


def speech(text):
    return hums.speak(text.split(), np.random.default_rng(0))[0], hums.RATE


def arpa(path, order):
    """A model that lacks Dace, and in which Ceb is rare."""
    rng = np.random.default_rng(order)
    text = [[word for word in hums.sentence(rng) if word not in ("Dace", "Ceb")] for _ in range(2000)]
    write_arpa(estimate([*text, ["Ceb"]], order=order, smoothing="witten-bell"), path)
    return path


def test_a_word_outside_the_vocabulary_is_heard_and_other_speech_still_is(hum_model, tmp_path):
    plain = Recognizer(hum_model, grammar=arpa(tmp_path / "lm.arpa", 2))
    hot = plain.with_grammar(tmp_path / "lm.arpa", hot_words=["Dace Ab"])
    assert "Dace" not in plain.transcribe(*speech("Be Dace Ab Cad")).text
    for text in ("Be Dace Ab Cad", "Cad Be Ab Ed"):
        assert hot.transcribe(*speech(text)).text == text


@pytest.mark.parametrize("rescored", [False, True])
def test_the_boost_is_in_the_final_score(hum_model, tmp_path, rescored):
    options = {"grammar": arpa(tmp_path / "lm.arpa", 1), "rescore": rescored and arpa(tmp_path / "3.arpa", 3)}
    plain, hot = (
        Recognizer(hum_model, hot_words=words, **options).transcribe(*speech("Ab Ceb Ed"), nbest=1)
        for words in (None, {"Ceb": 5})
    )
    assert plain.text == hot.text == "Ab Ceb Ed"
    gain = hot.alternatives[0].lm_score - plain.alternatives[0].lm_score
    assert gain == pytest.approx(math.log(5), abs=0.05)


def test_word_models_carry_the_boost_of_a_mixture_with_classes():
    text = [[f"w{number}"] for number in range(1000)]
    words = estimate(text, order=1)
    classes = estimate_classes(text, {word: 0 for (word,) in text}, order=1)
    mixed, hot = Mixture.of([words, classes], [0.6, 0.4]), ((("w5",), 4.0),)
    before, after = (
        model.score_text(Text.encode([["w5"]]))[0]
        for model in (mixed, rescoring_with_hot_words(mixed, hot, str))
    )
    assert after - before == pytest.approx(math.log(4), abs=0.02)
    with pytest.raises(NevisaError, match="class model alone"):
        rescoring_with_hot_words(classes, hot, str)


def test_the_graph_is_cached_by_what_the_list_holds(hum_model, tmp_path, monkeypatch):
    (tmp_path / "hot.txt").write_text("Dace\nCeb,5\n")
    Recognizer(hum_model, hot_words=tmp_path / "hot.txt")
    monkeypatch.setattr(cache, "compile_task", lambda *_, lazy: 1 / 0)
    Recognizer(hum_model, hot_words=[("Ceb", 5), "Dace"])
    (tmp_path / "hot.txt").write_text("Dace\nCeb,6\n")
    with pytest.raises(ZeroDivisionError):
        Recognizer(hum_model, hot_words=tmp_path / "hot.txt")


def test_a_lazily_composed_graph_takes_new_ones_without_compiling(hum_model, monkeypatch):
    monkeypatch.setattr(compiling, "has_pynini", lambda: False)
    plain = Recognizer(hum_model)
    before = plain.transcribe(*speech("Be Dace Ab"), nbest=1).alternatives[0]
    monkeypatch.setattr(cache, "compile_task", lambda *_, lazy: 1 / 0)
    after = plain.with_grammar(hot_words={"Be Dace Ab": 1000}).transcribe(*speech("Be Dace Ab"), nbest=1)
    assert after.text == before.text == "Be Dace Ab"
    assert after.alternatives[0].lm_score >= before.lm_score - 1e-3


def test_a_word_outside_the_vocabulary_can_be_dictated_once_it_is_hot(hum_model, tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "has_pynini", lambda: False)
    (lexicon := tmp_path / "new.dic").write_text("Deba d e b a\n")
    monkeypatch.setitem(hums.LEXICON, "Deba", "deba")
    plain, audio = Recognizer(hum_model, lexicon=lexicon), speech("Ab Deba Ceb")
    assert "Deba" not in plain.transcribe(*audio).text
    assert plain.with_grammar(hot_words=["Deba"]).transcribe(*audio).text == "Ab Deba Ceb"


def test_the_commands_take_a_file(hum_model, tmp_path, nevisa):
    (tmp_path / "hot.txt").write_text("Dace\n")
    hot, graph = ["--hot-words", tmp_path / "hot.txt", "--model", hum_model], tmp_path / "graph"
    nevisa("compile", arpa(tmp_path / "lm.arpa", 2), "-o", graph, "--depfile", tmp_path / "d", *hot)
    assert "hot.txt" in (tmp_path / "d").read_text()
    assert Recognizer(hum_model, graph=graph).transcribe(*speech("Be Dace Ab")).text == "Be Dace Ab"
    refused = nevisa("transcribe", hum_model.parent / "corpus/000.wav", "--graph", graph, *hot)
    assert refused.returncode == 1
    assert "compiled graph cannot take hot words" in refused.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"grammar": ["Ab Be"], "hot_words": ["Ed"]}, "closed grammar"),
        ({"grammar": "digits", "hot_words": ["Ed"]}, "closed grammar"),
        ({"hot_words": ["Zed"]}, "no pronunciation for Zed"),
        ({"hot_words": [f"w{n}" for n in range(1001)]}, "limit is 1,000"),
        ({"hot_words": ["Ab " * 7]}, "at most 6 words"),
        ({"hot_words": {"Ab": math.nan}}, "not a number from 1 to 1000"),
        ({"hot_words": ["Ab", ("Ab", 2)]}, "hot word 2: «Ab» is already listed"),
        ({"hot_words": [3]}, "neither a text"),
        ({"hot_words": [" "]}, "holds no words"),
        ({"hot_words": "Ab"}, "no such file"),
    ],
)
def test_what_cannot_work_is_refused(hum_model, options, message):
    with pytest.raises(NevisaError, match=message):
        Recognizer(hum_model, **options)


@pytest.mark.parametrize(
    "line", ["علي\t2.5", "علی، ۲٫۵", '"علی";"2.5";', "علی , 2.5", '"علی,",2.5', "علی,\u200e2.5"]
)
def test_a_file_is_read_as_people_and_spreadsheets_write_it(tmp_path, line):
    (tmp_path / "hot.csv").write_text(f"sep=;\n# names\n{line}\n,\nبندر عباس,\n", encoding="utf-16")
    assert read_hot_words(tmp_path / "hot.csv", normalize) == (
        (("بندر", "عباس"), DEFAULT_BOOST),
        (("علی",), 2.5),
    )


@pytest.mark.parametrize(
    "text",
    [
        "عبارت,ضریب\nعلی,2.5\nرضا,50\n",
        "نام‌های مهم;;\n;;\nردیف;نام;ضریب\n1;علی;2,5\n2;رضا;50\n",
        "Names\n\nBoost\tPhrase\n2.5\tعلی\n50\tرضا\n",
    ],
)
def test_a_title_and_headings_are_no_hot_words(tmp_path, text):
    (tmp_path / "hot.csv").write_text(text, "utf-8")
    assert read_hot_words(tmp_path / "hot.csv", normalize) == ((("رضا",), 50), (("علی",), 2.5))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("Ab,Be", "«Be» is not a number"),
        ("Ab;1.000", "decimals or thousands"),
        ("Ab,2,5", "3 columns"),
        (",5", "begin with a phrase"),
        ("\t5", "begin with a phrase"),
        ('"Ab', "not closed"),
    ],
)
def test_a_bad_line_is_named(tmp_path, line, message):
    (tmp_path / "hot.txt").write_text(f"Ed\n{line}\n")
    with pytest.raises(FormatError, match=f"hot.txt:2: .*{message}"):
        read_hot_words(tmp_path / "hot.txt", str)
