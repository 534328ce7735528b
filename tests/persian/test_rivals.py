import pytest

from nevisa_fst.persian import normalize, persian
from nevisa_fst.persian.rivals import opposites

PAIRS = (
    "کنید نکنید|کن نکن|بکن نکن|دارم ندارم|است نیست|هستم نیستم|برگرد برنگرد|برمی‌گردم برنمی‌گردم|بردار برندار|"
    "می‌خوام نمی‌خوام|می‌خواهم نمی‌خواهم|بذار نذار|کرده‌ام نکرده‌ام|باید نباید|بریز نریز|کنش نکنش|می‌شه نمی‌شه|"
    "شد نشد|خواهم نخواهم|بده نده|برو نرو|بیا نیا|آمد نیامد|بفرستید نفرستید|می‌چتم نمی‌چتم|باش نباش"
)


@pytest.mark.parametrize("pair", PAIRS.split("|"))
def test_a_verb_and_its_negation_are_each_others_opposite(pair):
    plain, negative = normalize(pair).split()
    assert negative in opposites(plain)
    assert plain in opposites(negative)


def test_a_formal_verb_has_its_colloquial_opposite_and_a_joined_copula_has_one():
    assert "نکنین" in opposites("کنید")
    assert "درست نیست" in opposites("درسته")


@pytest.mark.parametrize("word", ["چراغ", "تهران", "برق", "ده", "سه", "نه", "که"])
def test_other_words_have_none(word):
    assert not list(opposites(word))


def test_numbers_are_rivals_only_where_the_grammar_has_one():
    language = persian()
    assert not language.rivals(["چراغ"], language.pronounce).numbers
    rivals = language.rivals(["چهار"], language.pronounce)
    assert {"چهارصد", "هزار"} <= rivals.numbers.keys() and "چهارم" not in rivals.numbers
    assert rivals.phones() <= set(language.phones)
