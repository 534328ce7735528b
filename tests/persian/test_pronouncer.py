import pickle
import subprocess
import sys
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nevisa_fst.errors import ModelError
from nevisa_fst.lexicon import Pronunciation
from nevisa_fst.persian import persian
from nevisa_fst.persian.core import core_lexicon
from nevisa_fst.persian.morphology import Analyser
from nevisa_fst.persian.phonology import is_well_formed, plain
from nevisa_fst.persian.pronouncer import pronounce
from nevisa_fst.persian.tables import rows
from nevisa_fst.store import DEFAULT_MODEL, numbered_lines

PERSIAN = persian()
ANALYSER = Analyser(DEFAULT_MODEL / "g2p")


def said(text):
    word = PERSIAN.normalize(text)
    return ["".join(variant.phones) for variant in pronounce([word], ANALYSER).get(word, ())]


def pairs(text):
    return [tuple(pair.split()) for pair in text.split(",")]


@pytest.mark.parametrize(
    ("word", "phones"),
    pairs(
        """می‌روم miravam, نمی‌گویند nemiguyand, بیایید biyAyid, نیفتاد nayoftAd, برمی‌گردم barmigardam,
        خورده‌ایم xorde?im, بنویس benevis, بخور boxor, میخوام mixAm, نمیدونم nemidunam, میاد miyAd,
        بذارین bezArin, اومدیم umadim, نیاز niyAz, کتاب ketAb, کتاب‌های ketAbhAye, خانه‌ای xAne?i,
        دانشجویان dAneSJuyAn, صندلی‌ام sandaliyam, دوستشان dusteSAn, ماشینتون mASinetun, کتابو ketAbo,
        بزرگ‌ترین bozorgtarin, دانش‌آموز dAneSAmuz, بی‌ادب biyadab, غیرممکن qeyremomken, ادم Adam,
        خواهر xAhar, عکس aks, حتماً hatman, برای barAye, ژ Ze"""
    ),
)
def test_citation_form(word, phones):
    assert said(word)[0] == phones


@pytest.mark.parametrize(
    ("word", "phones"),
    pairs(
        """شش SiS, چهار CAr, را ro, و o, دست das, چند Can, آن un, پانزده punzdah, خانه xune, می‌شود miSe,
        می‌خواهم mixAm, می‌گذارند mizAran, بفرمایید befarmAyin, آن‌ها unA, کتاب‌هایشان ketAbASun,
        پدرش pedareS, کتاب ketAbe, همه hameye, برنامه barnAmeye, نو nov, مرد mord, کشتی koSti, نه noh"""
    ),
)
def test_further_variant(word, phones):
    assert phones in said(word)[1:]


@pytest.mark.parametrize("word", ["از", "که", "رفتم", "می‌کنیم", "کتابم", "هوا"])
def test_no_ezafe(word):
    citation, *others = said(word)
    assert {citation + "e", citation + "ye"}.isdisjoint(others)


@pytest.mark.parametrize(("word", "phones"), pairs("زمان zamun, صورت suret, تنها tanA, خواهد xAd, کرد kar"))
def test_rules_keep_to_their_words(word, phones):
    assert phones not in said(word)


@pytest.mark.parametrize(
    ("word", "variants"),
    [
        ("lebāshā", {"lebAshA", "lebAsA"}),
        ("nowruz", {"noruz", "novruz"}),
        ("ma'ni", {"ma?ni", "mani"}),
        ("'ali", {"ali"}),
        ("sāat-e", {"sA?ate"}),
        ("čāqu-ye", {"CAquye"}),
        ("jāru-cub", {"JAruCub"}),
        ("rā", {"rA", "ro", "o"}),
        ("migozārad", {"migozArad", "mizAre"}),
        ("miāyad", {"miyAyad", "miyAd"}),
        ("barmidārad", {"barmidArad", "barmidAre"}),
        ("āmad", {"Amad", "umad"}),
        ("kardand", {"kardand", "kardan"}),
        ("dastešān", {"dasteSAn", "dasteSun"}),
        ("zamān", {"zamAn"}),
        ("street", {"estrit"}),
        ("bbc", {"bibisi"}),
    ],
)
def test_latin_letters(word, variants):
    assert {"".join(variant.phones) for variant in PERSIAN.pronounce([word])[word]} == variants


def test_unreadable_words_are_left_out():
    assert PERSIAN.pronounce(["中文", "[noise]", "<unk>", "", "-", "\u200c", "کتاب中", "ب" * 5000]) == {}


@given(
    st.text("ابپتچخدرزسشعکگلمنوهیآئ\u200c", min_size=1, max_size=12) | st.text("abcehiosuwxyāš'-", max_size=9)
)
def test_variants_are_a_distribution_over_phones(text):
    for word in PERSIAN.normalize(text).split():
        variants = pronounce([word], ANALYSER)[word]
        weights = [variant.weight for variant in variants]
        assert sum(weights) == pytest.approx(1)
        assert weights == sorted(weights, reverse=True)
        for phones, _ in variants:
            assert phones and phones[0] != "?" and set(phones) <= set(PERSIAN.phones)


def test_the_users_entry_wins():
    own = (Pronunciation(("v", "e")),)
    assert PERSIAN.with_lexicon({"و": own}).pronounce(["و"]) == {"و": own}


def test_core_entries_are_normalised_unique_and_sayable():
    assert len(list(rows("core.tsv"))) == len(core_lexicon())
    for word, entry in core_lexicon().items():
        assert PERSIAN.normalize(word) == word
        for phones, _ in entry.readings:
            assert set(plain(phones)) <= set(PERSIAN.phones), word


def test_every_number_word_is_in_the_core():
    numbers = [*range(100), *range(100, 1001, 100), 10**6, 10**9]
    assert {word for number in numbers for word in PERSIAN.normalize(str(number)).split()} <= set(
        core_lexicon()
    )


def test_colloquial_shares_leave_room_for_the_standard_form():
    totals = Counter()
    for standard, colloquial, *shares in rows("colloquial.tsv"):
        assert is_well_formed(standard.rstrip("$")) and set(colloquial) <= set(PERSIAN.phones)
        totals.update({(standard, register): float(share) for register, share in enumerate(shares)})
    assert max(totals.values()) < 1


def test_classes_tell_every_two_phones_apart():
    classes = PERSIAN.phone_classes.values()
    assert set().union(*classes) == set(PERSIAN.phones)
    assert len({tuple(phone in members for members in classes) for phone in PERSIAN.phones}) == len(
        PERSIAN.phones
    )


def test_the_language_is_picklable():
    assert pickle.loads(pickle.dumps(PERSIAN)) == PERSIAN


def test_latin_words_need_neither_numba_nor_pynini():
    code = (
        "import sys; from nevisa_fst.persian import persian; assert persian().pronounce(['mišavad']);"
        "assert not {'numba', 'pynini'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=DEFAULT_MODEL.parents[2])


def test_a_missing_transducer_is_a_model_error(tmp_path):
    with pytest.raises(ModelError, match="no such folder"):
        pronounce(["کتاب"], Analyser(tmp_path / "g2p"))


@pytest.mark.parametrize("corpus", ["fa-lessons", "fa-pear-train"])
def test_every_word_of_the_training_transcripts_is_read(data, corpus):
    lines = (line.partition(" ")[2] for _, line in numbered_lines(data / "speech" / corpus / "text"))
    words = {word for line in lines for word in PERSIAN.normalize(line).split()}
    assert set(PERSIAN.pronounce(words)) == words
