"""Grammars made of lines of text, and telling one kind of source from another."""

import itertools
from pathlib import Path

import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import EPSILON, acceptor, find_grammar, read_grammar
from nevisa_fst.lm import estimate, write_arpa
from nevisa_fst.persian import normalize
from tests.grammar.enumeration import assert_compilable, odds, sentences


def test_phrases_are_normalised_and_equally_likely(read):
    text = "# a comment\n۲۵\n25\n بیست و پنج. \n\nبیست\n؟!\nكتاب ها را بده\n"
    found = odds(read(text.encode("utf-16"), "list.txt", normalize=normalize))
    assert found == pytest.approx({"بیست و پنج": 1 / 3, "بیست": 1 / 3, "کتاب\u200cها را بده": 1 / 3})


def test_only_marks_of_silence_are_dropped_without_a_warning(read, caplog):
    grammar = read("<s> a [noise] </s>\ncall <name>\n", "list.txt", normalize=normalize)
    assert sentences(grammar) == {"a", "call"}
    (warning,) = caplog.messages
    assert "list.txt:2: <name> is not a word" in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [("\n# nothing\n", "holds no phrases"), ("a b\nc d e\n", r"list.txt:2: .* limit of 4 words")],
)
def test_a_list_that_cannot_be_used_says_why(read, monkeypatch, text, message):
    monkeypatch.setattr(acceptor, "MOST_WORDS", 4)
    with pytest.raises(FormatError, match=message):
        read(text, "list.txt")


def test_a_word_loop_allows_any_order(read):
    grammar = read("a b\nc a\n", "g.loop")
    strings = (words for size in (1, 2, 3) for words in itertools.product("abc", repeat=size))
    assert odds(grammar, 3) == pytest.approx({" ".join(words): 1 / 3 / 4 ** len(words) for words in strings})
    assert_compilable(grammar.acceptor)


def test_word_pairs_allow_what_was_seen_side_by_side(read):
    grammar = read("a b\nb a c\na b\n", "g.pairs")
    expected = {"b": 1 / 4, "a b": 1 / 8, "a c": 1 / 4, "b a b": 1 / 16, "b a c": 1 / 8}
    assert odds(grammar, 3) == pytest.approx(expected)
    assert_compilable(grammar.acceptor)


@pytest.mark.parametrize("text", ["// a menu\n#JSGF V1.0;\npublic\n<s> = a | b;", "public <جمله> = a | b;"])
def test_jsgf_is_known_by_its_contents(read, text):
    assert sentences(read(text, "menu.txt")) == {"a", "b"}


def test_a_grammar_is_found_in_the_package_by_its_name():
    assert find_grammar(Path("digits")).name == "digits.jsgf"
    with pytest.raises(FormatError, match=r"no such file.*digits"):
        find_grammar(Path("digit"))


def test_an_arpa_model_is_known_by_its_contents_and_respelled(tmp_path):
    write_arpa(
        estimate([["كتاب", "25", "،"], ["کتاب", "<unk>"]], order=2, smoothing="witten-bell"),
        tmp_path / "lm.gz",
    )
    grammar = read_grammar(tmp_path / "lm.gz", normalize).acceptor
    assert not grammar.closed
    assert sorted(grammar.words) == ["بیست و پنج", "کتاب", "کتاب"]
    assert set(grammar.word) == {EPSILON, 0, 1, 2}


def test_a_tag_around_a_tagged_group_takes_its_value(tmp_path):
    (tmp_path / "g.jsgf").write_text("public <s> = (one {=1}) {x};")
    assert read_grammar(tmp_path / "g.jsgf", str).matcher.match(["one"]).slots == {"x": 1}


@pytest.mark.parametrize("name", ["digits", "numbers", "travel", "std.places"])
def test_a_shipped_grammar_is_found_by_name_and_not_its_lexicon(name):
    assert find_grammar(Path(name)).suffix == ".jsgf"
