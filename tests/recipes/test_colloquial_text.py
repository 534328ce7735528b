from recipes.fa.colloquial_text import colloquial_spellings, respelled


def test_verbs_take_the_spelling_that_conversation_prefers_and_nouns_stay():
    vocabulary = ["می\u200cکند", "می\u200cکنه", "میکنه", "روی", "ری"]
    spellings = colloquial_spellings(vocabulary, [("میکنه",)])
    sentences = [("روی", "آن", "کار", "می\u200cکند"), ("سلام",)]
    assert respelled(sentences, spellings) == [("روی", "اون", "کار", "میکنه")]


def test_endings_and_a_final_copula_are_respelled_where_that_gives_a_known_word():
    vocabulary = ["کتاب", "کتاب\u200cها", "کتابا", "کتابشان", "کتابشون", "سرد", "سرده", "گرم", "درختان"]
    sentences = [("کتاب\u200cها", "سرد", "است"), ("کتابشان", "گرم", "است"), ("سرد", "است", "درختان")]
    expected = [("کتابا", "سرده"), ("کتابشون", "گرم", "است")]
    assert respelled(sentences, colloquial_spellings(vocabulary, [])) == expected
