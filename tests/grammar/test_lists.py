"""Rules that are filled or chosen at run time."""

import itertools

import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.persian import normalize
from tests.grammar.enumeration import odds, sentences

CALL = "public <s> = call <contact> {who} | stop; <contact> = nobody;"


@pytest.mark.parametrize("text", [CALL, CALL.removesuffix("<contact> = nobody;")])
@pytest.mark.parametrize("key", ["contact", "<contact>"])
def test_a_list_replaces_or_defines_a_rule(read, text, key):
    grammar = read(text, lists={key: iter(["ali", "ali reza"])})
    assert odds(grammar) == pytest.approx({"call ali": 0.25, "call ali reza": 0.25, "stop": 0.5})
    assert grammar.matcher.match(["call", "ali", "reza"]).slots == {"who": "ali reza"}


@pytest.mark.parametrize("value", [7, 0, False, "", "0912", {"id": [1]}])
def test_a_mapping_gives_values(read, value):
    matcher = read(CALL, lists={"contact": {"ali": value, "sara": 2}}).matcher
    for each in (matcher, matcher.from_arrays(matcher.to_arrays())):
        assert each.match(["call", "ali"]).slots == {"who": value}


def test_any_object_is_a_value_but_cannot_be_stored(read):
    matcher = read(CALL, lists={"contact": {"ali": (value := object())}}).matcher
    assert matcher.match(["call", "ali"]).slots == {"who": value}
    with pytest.raises(FormatError, match="cannot be stored"):
        matcher.to_arrays()


@pytest.mark.parametrize("phrases", [[], {}, ["", "!?"], {"🙂": 1}])
def test_a_list_without_words_allows_nothing(read, phrases):
    assert sentences(read(CALL, lists={"contact": phrases}, normalize=normalize)) == {"stop"}


def test_a_phrase_is_text_whatever_signs_it_holds(read):
    phrases = ["a | b*", "ali [work]", "<s>; {x}", "<garbage>"]
    expected = {"call a b", "call ali work", "call s x", "call garbage", "stop"}
    assert sentences(read(CALL, lists={"contact": phrases}, normalize=normalize)) == expected


def test_a_public_rule_stays_public(read):
    assert sentences(read(CALL, lists={"s": ["go"]})) == {"go"}


@pytest.mark.parametrize("name", ["city", "places.city"])
def test_a_list_stands_in_for_an_imported_rule(read, name):
    files = {"places.jsgf": "public <city> = qom;"}
    grammar = read(f"import <places.*>; public <s> = <{name}>;", files=files, lists={name: ["yazd"]})
    assert sentences(grammar) == {"yazd"}


def test_any_rule_can_be_chosen(read):
    assert sentences(read(CALL, rule="<contact>")) == {"nobody"}
    assert sentences(read(CALL, rule="contact", lists={"contact": ["ali"]})) == {"ali"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lists": {"contacts": ["a"]}}, "<contacts> is not defined; did you mean <contact>"),
        ({"rule": "contacts"}, "<contacts> is not defined; did you mean <contact>"),
        ({"lists": {"contact": "ali"}}, "give a list of phrases"),
        ({"lists": {"contact": None}}, "give a list of phrases"),
        ({"lists": {"contact": ["a", ("b", 2)]}}, "item 2 of the list for <contact>: .* is not text"),
        ({"lists": {"contact": itertools.repeat("a")}}, "too large"),
        ({"lists": {"s": []}}, "allows no sentence"),
        ({"rule": "s", "name": "g.fsg"}, "is not JSGF"),
    ],
)
def test_a_mistake_is_named(read, options, message):
    with pytest.raises(FormatError, match=message):
        read(CALL, **options)
