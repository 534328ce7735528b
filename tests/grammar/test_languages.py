"""What a JSGF grammar compiles to, against enumeration."""

import itertools
import math

import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import EPSILON, Matcher
from tests.grammar.enumeration import assert_compilable, costs, odds, sentences
from tests.grammar.random_jsgf import WORDS, RandomGrammar

LONGEST = 4
EVERY_SENTENCE = [words for size in range(LONGEST + 1) for words in itertools.product(WORDS, repeat=size)]


@pytest.mark.parametrize("shared", [1, math.inf], ids=["loops shared", "loops copied"])
@pytest.mark.parametrize("seed", range(100))
def test_a_random_grammar_has_the_language_and_costs_of_its_rules(read, seed, shared, monkeypatch):
    monkeypatch.setattr("nevisa_fst.grammar.determinize._FEWEST_WORDS_SHARED", shared)
    random = RandomGrammar(seed)
    expected, files = random.costs(LONGEST), random.files()
    try:
        grammar = read(files["main.jsgf"], "main.jsgf", files=files)
    except FormatError as error:
        assert "allows" in str(error) and set(random.costs(8)) <= {""}
        return
    assert_compilable(grammar.acceptor)
    assert costs(grammar, LONGEST) == pytest.approx(expected, abs=1e-3)
    matcher = Matcher.from_arrays(grammar.matcher.to_arrays())
    assert {" ".join(words) for words in EVERY_SENTENCE if matcher.match(words).slots is not None} == set(
        expected
    )


def test_two_loops_of_different_cost_have_no_deterministic_form_and_keep_their_costs(read):
    grammar = read("public <s> = (/9/ a | /1/ x)+ b | (/1/ a | /9/ x)+ c;")
    assert EPSILON in grammar.acceptor.word
    assert_compilable(grammar.acceptor)
    expected = {
        " ".join([*words, last]): 0.5 * math.prod(0.45 if word == likely else 0.05 for word in words)
        for size in range(1, 6)
        for words in itertools.product("ax", repeat=size)
        for last, likely in ("ba", "cx")
    }
    assert odds(grammar) == pytest.approx(expected)


def test_a_grammar_whose_deterministic_form_is_exponential_stays_small(read):
    grammar = read(f"public <s> = (a | b)* a {'(a | b) ' * 12};")
    assert grammar.acceptor.states < 50
    assert_compilable(grammar.acceptor)
    strings = (words for size in (13, 14) for words in itertools.product("ab", repeat=size))
    expected = {
        " ".join(words): 0.5**13 * 0.25 ** (len(words) - 13) for words in strings if words[-13] == "a"
    }
    assert odds(grammar, 14) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("a+ | b", {"a", "a a", "a a a", "b"}),
        ("b | a* | c", {"", "a", "a a", "a a a", "b", "c"}),
        ("[a+ b] c", {"c", "a b c"}),
        ("[c a+]", {"", "c a", "c a a"}),
        ("<r> | b; <r> = a [<r>]", {"a", "a a", "a a a", "b"}),
        ("<r> b | <r> c; <r> = a [<r>]", {"a b", "a a b", "a c", "a a c"}),
        ("(a*)* b | <s>", {"b", "a b", "a a b"}),
    ],
)
def test_repetition_does_not_leak_into_its_neighbours(read, body, expected):
    assert sentences(read(f"public <s> = {body};"), 3) == expected
