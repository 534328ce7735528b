"""Large grammars are read, and those past a limit are refused."""

import gzip

import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import acceptor
from nevisa_fst.grammar.jsgf import expansion, syntax
from tests.grammar.enumeration import sentences


@pytest.fixture
def low_limits(monkeypatch):
    """The real ones take seconds each to reach."""
    monkeypatch.setattr(acceptor, "MOST_WORDS", 1000)
    monkeypatch.setattr(acceptor, "MOST_ARCS", 6000)
    monkeypatch.setattr(expansion, "MOST_ARCS", 6000)
    monkeypatch.setattr(syntax, "MOST_TOKENS", 5000)


@pytest.mark.parametrize(
    "leaf", ["a", "<NULL>", "<VOID>", "<VOID>" * 1000, "/0/ a | " * 1000 + "<VOID>"], ids=len
)
def test_rules_that_double_are_refused(read, low_limits, leaf):
    rules = "".join(f"<r{level + 1}> = <r{level}> <r{level}>;" for level in range(60))
    with pytest.raises(FormatError, match=r"g\.jsgf:1: the grammar is too large"):
        read(f"public <s> = <r60>; <r0> = {leaf}; {rules}")


def test_too_many_tokens_are_refused(read, low_limits):
    with pytest.raises(FormatError, match=r"g\.jsgf:1: the file is too large"):
        read(f"public <s> = {'ab | ' * 3000} a;")


@pytest.mark.parametrize("name", ["g.jsgf", "g.fsg", "g.fst", "g.txt", "g.loop"])
def test_a_huge_file_is_refused_even_if_zipped(read, name):
    with pytest.raises(FormatError, match="the file is too large"):
        read(gzip.compress(b"a\n" * 500_000, 1), name)


def nested_rules(levels):
    rules = "".join(f"<r{level}> = [b] (<r{level + 1}> {{x}}) | c;" for level in range(levels))
    return f"public <s> = <r0>; {rules} <r{levels}> = a;"


@pytest.mark.parametrize(
    "text",
    [f"public <s> = {'[' * 5000}a{']' * 5000};", f"public <s> = a{'*' * 5000};", nested_rules(1000)],
    ids=["brackets", "operators", "rules"],
)
def test_deep_nesting_is_refused(read, text):
    with pytest.raises(FormatError, match="too deeply; keep to 100 levels"):
        read(text)


@pytest.mark.parametrize("text", [f"public <s> = {'[b ' * 100}a{']{x}' * 100};", nested_rules(100)], ids=len)
def test_a_hundred_levels_are_read(read, text):
    assert sentences(read(text), 2)


def test_a_long_list_of_tagged_phrases_can_be_repeated(read):
    names = {f"first{number % 50} last{number}": number for number in range(2000)}
    grammar = read("public <s> = (<name> {who[]})+;", lists={"name": names})
    assert len(grammar.acceptor.word) <= 2100
    assert grammar.matcher.match(["first7", "last57", "first0", "last0"]).slots == {"who": [57, 0]}
