from recipes.fa.spacing import respaced, usually_apart


def test_a_compound_takes_its_commoner_spacing_and_a_word_of_its_own_stays():
    text = [("شده", "است")] * 5 + [("شده\u200cاست",), ("مادر",), ("مادر",)] + [("ما", "در")] * 6
    text += [("دو", "بار")] * 7 + [("دوبار",)] + [("کتاب\u200cخانه",)] * 3 + [("کتاب", "خانه")]
    apart = usually_apart(text, {word for sentence in text for word in sentence})
    sentence = ("مادر", "دوبار", "کتاب\u200cخانه", "شده\u200cاست")
    assert respaced([sentence], apart) == [("مادر", "دو", "بار", "کتاب\u200cخانه", "شده", "است")]
