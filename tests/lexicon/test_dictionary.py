from nevisa_fst.lexicon import Pronunciation
from nevisa_fst.lexicon.dictionary import spelled_as_said


def test_only_a_form_with_a_spelling_of_its_own_is_made_unlikely():
    readings = {
        "xAne": "xAne xune xAneye xona",
        "xune": "xune",
        "dar": "dar dare",
        "dare": "dare",
        "twin": "dar",
    }
    lexicon = {
        word: tuple(Pronunciation(tuple(p)) for p in phones.split()) for word, phones in readings.items()
    }
    lowered = [
        (word, "".join(phones))
        for word, variants in spelled_as_said(lexicon).items()
        for phones, weight in variants
        if weight < 1
    ]
    assert lowered == [("xAne", "xune")]
