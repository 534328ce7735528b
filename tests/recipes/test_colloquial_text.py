from recipes.fa.colloquial_text import colloquial_spellings, respelled


def test_verbs_take_the_spelling_that_conversation_prefers_and_nouns_stay():
    vocabulary = ["می\u200cکند", "می\u200cکنه", "میکنه", "روی", "ری"]
    spellings = colloquial_spellings(vocabulary, [("میکنه",)])
    sentences = [("روی", "آن", "کار", "می\u200cکند"), ("سلام",)]
    assert respelled(sentences, spellings) == [("روی", "اون", "کار", "میکنه")]
