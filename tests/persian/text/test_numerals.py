import random
import subprocess
import sys

import pynini
import pytest

from nevisa_fst.persian.text import ZWNJ, normalize
from nevisa_fst.persian.text.transducers import cardinal

SMALL = "صفر یک دو سه چهار پنج شش هفت هشت نه ده یازده دوازده سیزده چهارده پانزده شانزده هفده هجده نوزده"
TENS = "- - بیست سی چهل پنجاه شصت هفتاد هشتاد نود"
HUNDREDS = "- صد دویست سیصد چهارصد پانصد ششصد هفتصد هشتصد نهصد"
SCALES = [(10**12, "تریلیون"), (10**9, "میلیارد"), (10**6, "میلیون"), (1000, "هزار")]


def spell(n):
    """A plain speller that shares nothing with the transducer."""
    if n < 20:
        return SMALL.split()[n]
    if n < 100:
        head, rest = TENS.split()[n // 10], n % 10
    elif n < 1000:
        head, rest = HUNDREDS.split()[n // 100], n % 100
    else:
        size, name = next(scale for scale in SCALES if n >= scale[0])
        head, rest = name if 1000 <= n < 2000 else f"{spell(n // size)} {name}", n % size
    return f"{head} و {spell(rest)}" if rest else head


def sample():
    rng = random.Random(0)
    # Zeros and ones are where a speller goes wrong.
    large = ("".join(rng.choices("00000111234567899", k=rng.randint(4, 15))) for _ in range(400))
    return [*range(130), *range(990, 1012), *map(int, large), 10**15 - 1]


def test_cardinals_agree_with_a_plain_speller():
    for n in sample():
        assert normalize(str(n)) == normalize(f"{n:,}") == spell(n)


def test_numbers_in_words_are_spaced_however_they_were_joined():
    for n in sample():
        for gap in (" ", ZWNJ, ""):
            assert normalize(spell(n).replace(" ", gap)) == spell(n)


def test_the_inverse_cardinal_gives_exactly_one_value():
    value_of = pynini.invert(cardinal()).arcsort("ilabel")
    for n in sample():
        assert list((spell(n) @ value_of).paths().ostrings()) == [str(n)]


@pytest.mark.parametrize(
    ("numerals", "expected"),
    [
        ("۲۵|25|٢٥|۲5|بیست~و~پنج|بیست~وپنج|بیست~و پنج", "بیست و پنج"),
        ("۱۲٬۰۰۰|۱۲،۰۰۰|12.000", "دوازده هزار"),
        ("1.250.000|۱/۲۵۰/۰۰۰", "یک میلیون و دویست و پنجاه هزار"),
        ("3.14|۳٫۱۴|۳/۱۴", "سه و چهارده صدم"),
        ("0.5", "پنج دهم"),
        ("2.005", "دو و پنج هزارم"),
        ("2.0", "دو ممیز صفر"),
        ("3.1416", "سه ممیز یک چهار یک شش"),
        ("۲۰٪|٪۲۰|20 %", "بیست درصد"),
        ("-7|(\u22127)", "منفی هفت"),
        ("-2.5%", "منفی دو و پنج دهم درصد"),
        ("10-20|10 -20|۱۰\u0640۲۰|10–20|10,20", "ده بیست"),
        ("1.5-2.5%", "یک و پنج دهم دو و پنج دهم درصد"),
        ("5% 6%", "پنج درصد شش درصد"),
        ("۲۵ام|۲۵~ام|۲۵ ام|۲۵م|بیست~وپنجم", "بیست و پنجم"),
        ("۳مین|۳امین", "سومین"),
        ("۲۳ام|بیست~وسوم", "بیست و سوم"),
        ("۳۰ام|سی ام", "سی~ام"),
        ("۱۹۰۰م", "هزار و نهصد م"),
        ("۲ امضا", "دو امضا"),
        ("۸:۰۵|08:05", "هشت و پنج دقیقه"),
        ("14:00", "چهارده"),
        ("1:02:03", "یک و دو دقیقه و سه ثانیه"),
        ("3:1", "سه یک"),
        ("۱۴۰۰/۷/۳|1400-07-03|3/7/1400|۱۴۰۰\u200f/۷\u200f/۳", "سوم مهر هزار و چهارصد"),
        ("2020-01-01|1.1.2020", "اول ژانویه دو هزار و بیست"),
        ("1400/13/1", "هزار و چهارصد سیزده یک"),
        ("021", "صفر دو یک"),
        ("1" * 16, " ".join(["یک"] * 16)),
        ("2½", "دو یک دوم"),
        ("10²", "ده دو"),
        ("۵نفر|۵~نفر", "پنج نفر"),
        ("covid-19|covid19", "covid نوزده"),
        ("۱۰ها", "ده~ها"),
        ("بیست~وپنج~ساله", "بیست و پنج~ساله"),
    ],
)
def test_readings(numerals, expected):
    for numeral in numerals.replace("~", ZWNJ).split("|"):
        assert normalize(numeral) == expected.replace("~", ZWNJ), numeral


def test_only_digits_need_pynini():
    script = """
import sys
sys.modules["pynini"] = None
from nevisa_fst.errors import NevisaError
from nevisa_fst.persian.text import normalize
assert normalize("Salām!") == "salām"
try:
    normalize("25")
except NevisaError as error:
    print(error)
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "25 needs pynini" in result.stdout
