"""The recipe that turns vowelled text, dictionaries and treebanks into what the pronouncer learns."""

import pytest

from benchmarks.g2p import is_right, split_sentences
from nevisa_fst.persian.learned import Learned
from nevisa_fst.training.g2p import train_g2p
from recipes.fa.dictionaries import iranian_phones
from recipes.fa.ezafe import estimate_ezafe, treebank_observations
from recipes.fa.vowelled import Token, read_token


@pytest.mark.parametrize(
    ("text", "readings", "ezafe"),
    [
        ("کِتابْ", ("ketAb",), False),
        ("کِتابِ", ("ketAb",), True),
        ("خانهٔ", ("xAne",), True),
        ("مُعَلِّمْ", ("mo?allem",), False),
        ("عَکْسْ", ("aks",), False),
        ("خواهَرْ", ("xAhar",), False),
        ("دورْ", ("dur", "dor"), False),
        ("جَوانْ", ("JavAn",), False),
        ("سیاهْ", ("siyAh",), False),
        ("دُنْیا", ("donyA",), False),
        ("ایرانی", ("irAni",), False),
        ("حَتْماً", ("hatman",), False),
        ("رَفْته‌اَنْدْ", ("rafte?and",), False),
        ("کتاب", (), False),
        ("حِکایتْ", (), False),
    ],
)
def test_vowelled_words(text, readings, ezafe):
    assert read_token(text)[1:] == (readings, ezafe)


@pytest.mark.parametrize(
    ("ipa", "phones"),
    [
        ("t͡ʃʰ e ɹ ɒ́ː ɢ̥", "CerAq"),
        ("ʔ æ s b̥", "asb"),
        ("n o w ɹ úː z", "noruz"),
        ("m ɒ́ːʰ", "mAh"),
        ("siːɒːh", "siyAh"),
        ("t͡ʃ i ɾ ɑː ɣ", None),
        ("ʃ eː ɾ", None),
    ],
)
def test_iranian_readings(ipa, phones):
    assert iranian_phones(ipa) == phones


def test_ezafe_follows_the_word_and_then_its_ending():
    rare = [(f"{stem}an", True) for stem in "bcdefghijk"] + [(f"{stem}am", False) for stem in "bcdefghijk"]
    table = estimate_ezafe([*rare, *[("zan", index < 200) for index in range(1000)]])
    assert table.probability("zan") == pytest.approx(0.2, abs=0.01)
    assert table.probability("xam") < table.probability("xyz") == 0.5 < table.probability("xan")


def test_ezafe_from_syntax(tmp_path):
    rows = [("کتاب", "NOUN", 5, "obj"), ("خوب", "ADJ", 1, "amod"), ("من", "PRON", 1, "nmod:poss")]
    rows += [("را", "ADP", 1, "case"), ("برد", "VERB", 0, "root")]
    lines = [
        f"{n}\t{w}\t_\t{pos}\t_\t_\t{head}\t{rel}\t_\t_\n" for n, (w, pos, head, rel) in enumerate(rows, 1)
    ]
    (tmp_path / "a.conllu").write_text("# text\n" + "".join(lines) + "\n", encoding="utf-8")
    assert [linked for _, linked in treebank_observations(tmp_path / "a.conllu")] == [True, True] + [
        False
    ] * 3


def test_the_folder_reads_back(tmp_path):
    g2p = train_g2p([("ab", "ab"), ("ba", "ba")])
    Learned(g2p, estimate_ezafe([("ab", True), ("ba", False)]), frozenset({"ab"})).write(tmp_path / "g2p")
    learned = Learned.read(tmp_path / "g2p")
    assert learned.g2p.pronounce("aab") == g2p.pronounce("aab")
    assert learned.ezafe.probability("ba") < learned.ezafe.probability("zz") < learned.ezafe.probability("ab")
    assert learned.taught == {"ab"}


def test_the_measure_forgives_ezafe_alone():
    linked = Token("کتاب", ("ketAb",), ezafe=True)
    assert is_right(linked, ["ketAb"]) and is_right(linked, ["ketAbe"])
    assert not is_right(linked, ["katAb"]) and not is_right(linked, [])
    assert not is_right(linked._replace(ezafe=False), ["ketAbe"])


def test_held_out_sentences_are_never_trained_on():
    sentences = [[Token(str(number), (), False)] for number in range(300)] * 2
    test = set(split_sentences(sentences, "test")[1])
    for part in ("test", "tuning"):
        training, held_out = split_sentences(sentences, part)
        assert held_out and {token for (token,) in training}.isdisjoint({*held_out, *test})
