import sys
import unicodedata

import pytest

from nevisa_fst.persian.text import ZWNJ, normalize


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("\u0643\u064aف عل\u0649", "کیف علی"),
        ("مُعَلِّم لطفاً", "معلم لطفا"),
        ("سـ\u0640\u0640لام", "سلام"),
        ("ا\u0653ب", "آب"),
        ("ری\u0654یس ر\u064a\u0654یس", "رئیس رئیس"),
        ("إسلام \u0671لله", "اسلام الله"),
        ("\ufeb3\ufefc\ufee1", "سلام"),
        ("\ufdfc \ufdf2", "ریال الله"),
        ("\u202bسلام\u202c \ufeffدنیا\u2069", "سلام دنیا"),
        ("مه\u200dندس", "مهندس"),
        ("«سلام»، دنیا!\u00a0(خب)…\t_", "سلام دنیا خب"),
        ("", ""),
        ("؟! 🙂", ""),
    ],
)
def test_one_encoding_for_each_letter(typed, expected):
    assert normalize(typed) == expected


@pytest.mark.parametrize("gap", [ZWNJ, ZWNJ * 3, "\u200e", "\u200f", "\u200b", "\u00ad", "\u00ac"])
def test_whatever_stands_for_a_half_space(gap):
    assert normalize(f"دانش{gap}آموز") == f"دانش{ZWNJ}آموز"
    assert normalize(f"{gap}کار{gap}گر{gap} کتاب{gap} hy{gap}phen") == "کارگر کتاب hyphen"


def test_a_final_form_inside_a_word_is_a_half_space():
    final_sheen, medial_sheen = "\ufeb6", "\ufeb8"
    assert normalize(f"دان{final_sheen}آموز") == f"دانش{ZWNJ}آموز"
    assert normalize(f"دان{medial_sheen}گاه") == "دانشگاه"


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("Āb, Šab; ŽĀLE Čāy.", "āb šab žāle čāy"),
        ("a\u0304b s\u030cab", "āb šab"),
        ("ba’d ba'd ba’’d šam’ 'ali", "ba'd ba'd ba'd šam' ali"),
        ("gol-e šam’-i del\u2010am del\u2011at del=aš", "gol-e šam'-i del-am del-at del-aš"),
        ("na - bale- -āre", "na bale āre"),
        ("[noise] سلام[BREATH]<unk>", "[noise] سلام [breath] <unk>"),
        ("[خنده] [two words] <>", "خنده two words"),
        ("pdfها", "pdf ها"),
    ],
)
def test_latin_transcripts_and_tags(typed, expected):
    assert normalize(typed) == expected


def test_every_character_settles_in_one_pass():
    assigned = (chr(code) for code in range(sys.maxunicode + 1))
    # Ideographs, syllables and unassigned code points are many and alike.
    varied = [c for c in assigned if unicodedata.category(c) not in ("Cn", "Co", "Lo") or c < "\u3400"]
    once = normalize(" ".join(f"a{c}b ب{c}ب" for c in varied + list(map(chr, range(0xFB00, 0xFF00)))))
    assert normalize(once) == once
