import pytest

from nevisa_fst.model import Model
from nevisa_fst.persian import normalize, persian
from nevisa_fst.persian.core import read_entries
from nevisa_fst.persian.morphology import Analyser
from nevisa_fst.persian.names import TABLES
from nevisa_fst.persian.phonology import citation_form
from nevisa_fst.recognizer.compiling import Task, read_task
from nevisa_fst.store import DEFAULT_MODEL


def first(language, word):
    return "".join(language.pronounce([word := normalize(word)])[word][0].phones)


def pairs(text):
    return [pair.split() for pair in text.split("|")]


@pytest.mark.parametrize(
    ("word", "phones"),
    pairs(
        "ابوالفضل abolfazl|ابوالقاسم abolqAsem|محدثه mohaddese|رقیه roqayye|صغری soqrA|اسنپ esnap|"
        "رایتل rAytel|مودم modem|"
        "وای‌فای vAyfAy|wifi vAyfAy|OK okey|یکم yekom|دومی dovvomi|حرم haram|مسافرخانه mosAferxAne"
    ),
)
def test_names_and_loans(word, phones):
    assert first(persian(), word) == phones


@pytest.mark.parametrize(
    ("word", "phones"),
    pairs(
        "ابوالفتح abolfath|عبدالناصر abdonnAser|عبدالعزیز abdol?aziz|سراج‌الدین serAJoddin|فضل‌الله fazlollAh|"
        "محمدمصطفی mohammadmostafA|امیرکسری amirkasrA|رحیم‌نژاد rahimneZAd|نجفیان naJafiyAn|اسکوتر eskuter"
    ),
)
def test_rules_read_those_that_no_table_has(word, phones):
    analyser = Analyser(DEFAULT_MODEL / "g2p")
    assert word not in analyser.names
    assert citation_form(analyser.read(word)[0].phones) == phones


@pytest.mark.parametrize(
    ("word", "phones"),
    pairs(
        "وَنَک vanak|وِنِک venek|کَرَم karam|کُرُم korom|مُلک molk|مَلِک malek|عَلِی ali|حُسَین hoseyn|سَمّاک sammAk|"
        "کُرد kord|شُکر Sokr|سِحر sehr|بُرنا bornA|اُسکو osku|لیلیٰ leylA|کتابِ ketAb|لطفاً lotfan"
    ),
)
def test_typed_vowel_marks_are_obeyed(word, phones):
    language = persian()
    assert first(language.with_lexicon(language.marked(f"یک {word} دو")), word) == phones


def test_marks_reach_a_grammar_a_list_and_hot_words(tmp_path):
    (path := tmp_path / "call.jsgf").write_text("public <a> = مُلک <who>;", encoding="utf-8")
    model = Model.load()
    language = read_task(model, Task(path, lists={"who": {"کُرُم": 1}})).language
    assert (first(language, "ملک"), first(language, "کرم")) == ("molk", "korom")
    assert dict(Task().boosting(["کُرُم"], model.language).marked)["کرم"][0].phones == tuple("korom")


def test_a_word_that_is_also_typed_plain_keeps_both_readings():
    language = read_task(Model.load(), Task(("زبان کُرد", "کار کرد"))).language
    assert {"kord", "kard"} <= {"".join(it.phones) for it in language.lexicon["کرد"]}


@pytest.mark.parametrize("table", TABLES)
def test_the_tables_are_normalised_and_in_the_phone_set(table):
    phones = set(persian().phones)
    for word, entry in read_entries(f"names/{table}.tsv").items():
        assert normalize(word) == word
        for reading, _ in entry.readings:
            assert set(citation_form(reading)) <= phones, word
