import re

import pytest
from hypothesis import given, strategies

from nevisa_fst.corpus.conllu import read_conllu
from nevisa_fst.lexicon import Language
from nevisa_fst.persian import normalize, persian
from nevisa_fst.persian.syntax import categories
from nevisa_fst.persian.syntax.category import Category
from nevisa_fst.persian.syntax.tables import listed_words, marked, subcategories
from nevisa_fst.persian.syntax.verbs import verb_readings
from nevisa_fst.persian.tagging import default_tagger
from nevisa_fst.persian.verbs import verbs

_FEATURE = r"[A-Z]+(?:[+-]|=\w+(?:\|\w+)*)"
_CATEGORY = re.compile(rf"[A-Z]+(?:\[{_FEATURE}(?:, {_FEATURE})*\])?")


def readings(word, name):
    return [it for it in map(Category.parse, categories(word)) if it.name == name]


def test_the_tables_are_in_normalised_spelling():
    assert len(listed_words()) >= 1100
    assert [word for word in listed_words() if normalize(word) != word] == []


def test_the_tables_agree_with_each_other():
    assert {*marked("verb"), *marked("predicative")} <= listed_words().keys()
    assert [word for word in marked("verb") if not verb_readings(word, certain=True)] == []
    assert subcategories().keys() <= {verb.past.spelling for verb in verbs()}
    assert len({*subcategories().values(), "future", "copula|perfect"}) < 12


@pytest.mark.parametrize(
    ("word", "likeliest"),
    [
        ("کتاب‌های", "N[PER=3, PLU+, PRO-, GEN+, KIND=plain]"),
        ("سال‌ها", "N[PER=3, PLU+, PRO-, GEN-, KIND=time]"),
        ("صدای", "N[PER=3, PLU-, PRO-, GEN+, KIND=plain]"),
        ("موی", "N[PER=3, PLU-, PRO-, KIND=plain]"),
        ("خانه‌اش", "N[PER=3, PLU-, PRO-, GEN-, KIND=place]"),
        ("رفتن", "N[PER=3, PLU-, PRO-, KIND=plain]"),
        ("بزرگ‌ترین", "ADJ[DEG=sup]"),
        ("زیباست", "PRED[PER=3, PLU-, KIND=plain]"),
        ("خسته‌ام", "PRED[PER=1, PLU-, KIND=plain]"),
        ("خوشحالیم", "PRED[PER=1, PLU+, KIND=plain]"),
        ("متفاوتند", "PRED[PER=3, PLU+, KIND=plain]"),
        ("کنارش", "P[SUBCAT=none]"),
        ("نخواهند", "V[FORM=pres, PER=3, PLU+, NEG+, SUBCAT=future]"),
    ],
)
def test_suffixes(word, likeliest):
    assert persian().categories(word)[likeliest] == 0


@pytest.mark.parametrize(
    ("word", "features"),
    [
        ("می‌روم", "pres 1 - -"),
        ("نمی‌خوام", "pres 1 - +"),
        ("نداریم", "pres 1 + +"),
        ("نیستند", "pres 3 + +"),
        ("می‌آید", "pres 3 - -"),
        ("رفته‌است", "pres 3 - -"),
        ("برمی‌گردد", "pres 3 - -"),
        ("بردارم", "subj 1 - -"),
        ("کنید", "subj|imp 2 + -"),
        ("برگرد", "imp 2 - -"),
        ("نکن", "imp 2 - +"),
        ("رفت", "past|short 3 - -"),
        ("می‌رفت", "past 3 - -"),
        ("دیدمش", "past 1 - -"),
        ("نرفته", "part 3 - +"),
    ],
)
def test_verb_forms(word, features):
    found = {" ".join(map(it.value, ("FORM", "PER", "PLU", "NEG"))) for it in readings(word, "V")}
    assert found == {features}
    assert not readings(word, "N")


def test_lookalikes_end_no_sentence():
    words = ["نیاز", "مردم", "میان", "نمونه", "بستر", "درگیر", "لرزه", "پدرم", "درخواست", "سیاست", "کتابی"]
    assert [word for word in words if readings(word, "V") or readings(word, "PRED")] == []


def test_a_personal_pronoun_is_nothing_else():
    for word in ["من", "ما", "شما", "او", "وی", "آن‌ها", "آنان", "اونا", "ایشان"]:
        assert [Category.parse(text).value("KIND") for text in categories(word)] == ["personal"]


@given(strategies.text("ابتدرسشمنهوی\u200cx", max_size=9))
def test_any_word_has_a_category(word):
    assert min(categories(word).values()) == 0
    assert all(map(_CATEGORY.fullmatch, categories(word)))


def test_a_language_has_no_categories_by_default():
    assert Language("none", ()).categories("word") == {}


def test_the_default_tagger():
    tags = default_tagger().tag(normalize("من کتاب‌های دوستم را بردم").split())
    assert tags == ["PRO", "N_PL_EZ", "N+POSS", "RA", "V_PAST"]


@pytest.mark.parametrize(("name", "least"), [("fa_seraji-ud-test", 0.96), ("iperudt_test", 0.92)])
def test_person_and_number_agree_with_the_treebanks(data, name, least):
    marks = []
    for sentence in read_conllu(data / "treebanks" / f"{name}.conllu.gz"):
        for form, (word, *clitics) in sentence.tokens:
            if word.upos in ("VERB", "AUX") and not clitics and {"Person", "Number"} <= word.feats.keys():
                expected = word.feats["Person"], "+" if word.feats["Number"] == "Plur" else "-"
                found = {(it.value("PER"), it.value("PLU")) for it in readings(normalize(form), "V")}
                marks.append(expected in found)
    assert sum(marks) > least * len(marks) > 0
