import pytest
from hypothesis import given
from hypothesis import strategies as st

from nevisa_fst.arabic import arabic
from nevisa_fst.languages import choose_language
from recipes.aldiri.speech import vowelled_words

ARABIC = arabic()


def readings(word):
    word = ARABIC.normalize(word)
    return ["".join(variant.phones) for variant in ARABIC.pronounce([word]).get(word, ())]


CASES = {
    "shadda": "دَرَّسَ darrasa  حَقّ ħaqq  قُوَّة quwwa  عَرَبِيٌّ ʕarabijjun",
    "tanwin": "كِتَابٌ kitaːbun  بَيْتٍ bajtin  شُكْرًا ʃukran  شُكْراً ʃukran  هُدًى hudan  مَاءً maːʔan",
    "sun letters": "الشَّمْس aʃʃams  الشَمْس aʃʃams  اللَّيْل allajl  الَّذِي allaðiː  لِلشَّمْسِ liʃʃamsi",
    "moon letters": "الْقَمَر alqamar  الجَمَل alʒamal  الْأَرْض alʔardˤ  لِلْبَيْتِ lilbajti  الْوَلَد alwalad",
    "long vowels": "نُور nuːr  فِيل fiːl  بَاب baːb  عَلَى ʕalaː  آمَنَ ʔaːmana  رَحْمٰن raħmaːn  إِيمَان ʔiːmaːn",
    "diphthongs": "يَوْم jawm  بَيت bajt  دُنْيَا dunjaː",
    "silent alef": "كَتَبُوا katabuː  رَمَوْا ramaw  مِائَة miʔa",
    "hidden alef": "هَذَا haːðaː  ذَلِكَ ðaːlika  وَلَكِنْ walaːkin  اللَّه allaːh  لِلَّهِ lillaːhi  لَهُ lahu",
    "teh marbuta": "مَدْرَسَة madrasa  مَدْرَسَةٌ madrasatun  صَلَاة sˤalaː  مَدِينَةُ madiːnatu",
    "hamzat al-wasl": "اسْم ism  اكْتُبْ uktub  ٱبْن ibn  وَاكْتُبْ waktub  بِالْقَلَمِ bilqalami  بِاسْمِ bismi  "
    "وَالشَّمْسِ waʃʃamsi  الِاسْم alism  الاِسْتِقْبَال alistiqbaːl  اِلْتَقَى iltaqaː  فَٱسْمَعْ fasmaʕ",
    "not hamzat al-wasl": "وَاحِد waːħid  وَالِد waːlid  كَاتِب kaːtib  كَافَّة kaːffa  فَازَ faːza  وَالِدَة waːlida",
    "hamza": "سَأَلَ saʔala  سُؤَال suʔaːl  بِئْر biʔr  شَيْء ʃajʔ",
    "no marks": "كتاب ktaːb  نور nuːr  واحد waːħd  السلام asslaːm  خيار xjaːr",
}


@pytest.mark.parametrize("rule", CASES)
def test_the_first_reading_is_the_written_one(rule):
    items = CASES[rule].split()
    assert [readings(word)[0] for word in items[::2]] == items[1::2]


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("كِتَابٌ", "kitaːbun kitaːb"),
        ("شُكْرًا", "ʃukran ʃukraː"),
        ("مَاءً", "maːʔan maːʔaː"),
        ("مَدْرَسَةً", "madrasatan madrasa madrasah"),
        ("سِتَّة", "sitta sittah sittat"),
        ("اِسْم", "ism ʔism sm"),
        ("هُوَ", "huwa huː"),
        ("وَ", "wa"),
    ],
)
def test_the_other_readings_are_for_pauses_and_joins(word, expected):
    assert readings(word) == expected.split()


def test_the_published_commands_differ_only_in_one_emphatic(data):
    lines = (data / "pronunciations/ar-commands.tsv").read_text().splitlines()
    published, words = dict(line.split("\t") for line in lines), vowelled_words()
    assert published.keys() == words.keys()
    differing = {
        bare: readings(word)[0]
        for bare, word in words.items()
        if readings(word)[0] != published[bare].replace(" ", "")
    }
    assert differing == {"تصغير": "tasˤɣiːr"}  # The file has a plain s for its sad.


def test_a_published_lexicon_fits_the_phones(data):
    assert len(choose_language("ar", data / "pronunciations/ar-commands.tsv").lexicon) == 40


def test_other_scripts_and_digits_have_no_reading():
    assert readings("hello") == readings("٣") == readings("پدر") == []


def test_text_loses_its_punctuation_and_keeps_its_marks_and_tags():
    assert ARABIC.normalize("«نَعَــم»، [noise] ﻻ؟ کی") == "نَعَم [noise] لا كي"
    assert ARABIC.normalize("ب\u0651\u064e") == ARABIC.normalize("ب\u064e\u0651")


@given(
    st.text(
        st.sampled_from("اٱآىةويلهبشإ \u0640\u064b\u064e\u064f\u0650\u0651\u0652\u0654\u0670"), max_size=9
    )
)
def test_any_text_is_normalised_once_and_read_in_known_phones(text):
    normal = ARABIC.normalize(text)
    assert ARABIC.normalize(normal) == normal
    for variants in ARABIC.pronounce(normal.split()).values():
        assert all(variant.phones and set(variant.phones) <= set(ARABIC.phones) for variant in variants)


def test_the_classes_hold_only_phones():
    assert len(ARABIC.phones) == 34
    assert frozenset().union(*ARABIC.phone_classes.values()) == set(ARABIC.phones)
