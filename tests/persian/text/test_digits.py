import subprocess
import sys

import numpy as np
import pytest

from nevisa_fst import Alternative, Result, Word
from nevisa_fst.persian.text import normalize
from nevisa_fst.persian.text.digits import with_digits

ASCII = str.maketrans("۰۱۲۳۴۵۶۷۸۹٫٪", "0123456789.%", "٬")


def numerals(rng):
    pick = rng.integers
    for _ in range(100):
        digits = pick(0, 10, pick(1, 15))
        yield str(pick(1, 10)) + "".join(str(digit * (rng.random() < 0.6)) for digit in digits)
        yield f"{pick(1300, 1500)}/{pick(1, 13):02}/{pick(1, 32):02}"
        yield f"{pick(1900, 2100)}/{pick(1, 13):02}/{pick(1, 32):02}"
        yield f"{pick(0, 101)}%"
        yield f"{pick(0, 1000)}.{pick(1, 10)}"
        yield f"{pick(1, 10)}.{pick(1, 100):02}"
        yield f"ساعت {pick(1, 20)}:{pick(1, 60):02}"
        yield f"09{pick(10**8, 10**9)}"
        yield f"{pick(2, 10)}{pick(1, 10)}ام"
        yield f"{pick(1, 1000)}000 تومان"


def test_what_the_normaliser_reads_out_comes_back():
    for numeral in numerals(np.random.default_rng(0)):
        written = with_digits(spoken := normalize(numeral))
        assert (written.translate(ASCII), normalize(written)) == (numeral, spoken)


@pytest.mark.parametrize(
    ("spoken", "written"),
    [
        ("پونصد و شونزده هزار تومن", "۵۱۶٬۰۰۰ تومن"),
        ("یه ملیون و شیشصد هزار", "۱٬۶۰۰٬۰۰۰"),
        ("دو و نیم میلیون یا دو میلیون و نیم", "۲٬۵۰۰٬۰۰۰ یا ۲٬۵۰۰٬۰۰۰"),
        ("دو هزار و پانصد میلیارد", "۲٬۵۰۰٬۰۰۰٬۰۰۰٬۰۰۰"),
        ("بین دو هزار و سه هزار", "بین ۲۰۰۰ و ۳۰۰۰"),
        ("بین ده و بیست دقیقه", "بین ۱۰ و ۲۰ دقیقه"),
        ("نه بیست و نه سی", "نه ۲۰ و نه ۳۰"),
        ("نه بیست و یک کتاب", "نه ۲۱ کتاب"),
        ("ساعت نه و نیم", "ساعت ۹:۳۰"),
        ("یک و نیم درصد", "۱٫۵٪"),
        ("سه ممیز چهارده", "۳٫۱۴"),
        ("سه ممیز دو هزار تن", "۳٫۲ هزار تن"),
        ("بیست و دوم بهمن", "۲۲ بهمن"),
        ("سی دی ماه سال هزار و چهارصد", "۱۴۰۰/۱۰/۳۰"),
        ("بیست و پنجتا", "۲۵تا"),
        ("صفر نهصد و دوازده سیصد و چهل و پنج شصت و هفت هشتاد و نه", "۰۹۱۲۳۴۵۶۷۸۹"),
        ("رمز چهار نه یک هفت", "رمز ۴۹۱۷"),
        ("رمز یک دو سه چهار", "رمز ۱۲۳۴"),
        ("رمز دوازده سی و چهار", "رمز ۱۲۳۴"),
        ("چهار صد و ده", "۴۱۰"),
        ("چهار صد هزار تومان", "۴۰۰٬۰۰۰ تومان"),
        ("هزار و نه صد و ده", "۱۹۱۰"),
        ("صفر نهصد و دوازده سیصد و چهل و پنج دو صفر شصت و هفت", "۰۹۱۲۳۴۵۰۰۶۷"),
        ("صفر نهصد و دوازده سیصد و چهل و پنج صفر دو صفر پنج", "۰۹۱۲۳۴۵۰۲۰۵"),
        ("صفر نهصد و دوازده سه تا هفت دوازده سی و چهار", "۰۹۱۲۷۷۷۱۲۳۴"),
        ("صفر نهصد و دوازده سیصد و ده یازده دوازده یه زنگ بزن", "۰۹۱۲۳۱۰۱۱۱۲ یه زنگ بزن"),
        ("صفر نهصد و دوازده سیصد و ده یازده دوازده دو بار", "۰۹۱۲۳۱۰۱۱۱۲ ۲ بار"),
        ("پنجم مهر هزار و دویست نفر آمدند", "۵ مهر ۱۲۰۰ نفر آمدند"),
        ("پنجم مهر هزار و چهارصد نفر آمدند", "۵ مهر ۱۴۰۰ نفر آمدند"),
        ("بیست در صد تخفیف", "۲۰٪ تخفیف"),
        ("بیست در صد و ده", "۲۰ در ۱۱۰"),
        ("ساعت بیست و پنج دقیقه", "ساعت ۲۰:۰۵"),
    ],
)
def test_numbers_as_people_say_them(spoken, written):
    assert with_digits(spoken) == written


@pytest.mark.parametrize(
    "text",
    [
        "",
        "نه یک کتاب",
        "یه روز",
        "نه نه نه نه",
        "دو سه روز",
        "چند هزار نفر",
        "صد در صد",
        "دو سوم",
        "بار دوم",
        "دو سه میلیون تومان",
        "ده پانزده نفر",
        "دویست سیصد هزار تومن",
        "سه شنبه",
        "چهار راه",
        "نه صد تومن",
        "بی بی سی",
        "سی دی",
        "آی سی یو",
        "ده بیست سی چهل",
    ],
)
def test_what_is_no_number_stays(text):
    assert with_digits(text) == text


def test_a_numeral_has_the_times_of_its_words_and_ends_at_a_pause():
    words = ("با", 0, 1, 1), ("صد", 1, 2, 0.9), ("و", 2, 3, 0.5), ("سی", 3, 4, 0.8), ("هزار", 9, 10, 1)
    result = Result(
        tuple(Word(*it) for it in words), alternatives=(Alternative("با سی", 0, 0),)
    ).with_digits()
    assert result.words == (Word("با", 0, 1, 1), Word("۱۳۰", 1, 4, 0.5), Word("۱۰۰۰", 9, 10, 1))
    assert result.alternatives[0].text == "با ۳۰"


def test_it_needs_no_pynini():
    code = "import sys, nevisa_fst.persian.text.digits as d; d.with_digits('صد')"
    subprocess.run([sys.executable, "-c", code + "; assert 'pynini' not in sys.modules"], check=True)
