from nevisa_fst.lexicon import Language, Pronunciation


def test_entries_come_before_guesses_and_unreadable_words_are_left_out():
    def guess(words):
        return {word: (Pronunciation(tuple(word)),) for word in words if word.isalpha()}

    own = (Pronunciation(("b",)),)
    language = Language("toy", ("a", "b"), guess=guess).with_lexicon({"aa": own})
    assert language.pronounce(["ab", "?", "aa", "ab"]) == {"ab": (Pronunciation(("a", "b")),), "aa": own}


def test_a_lexicon_alone_defines_a_language():
    language = Language.from_lexicon({"ba": (Pronunciation(("b", "a")),)})
    assert language.phones == ("a", "b")
    assert list(language.pronounce(["ab", "ba"])) == ["ba"]
