"""SRGS in both forms: its sentences, their odds, its references, and what is refused."""

import itertools
import random
import re

import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.persian import normalize
from tests.grammar.enumeration import assert_compilable, odds, sentences


def xml(rules, attributes='root="s"'):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="fa-IR" {attributes}>\n'
        f"{rules}\n</grammar>"
    )


def rule(body):
    return xml(f'<rule id="s">{body}</rule>')


def abnf(rules, declarations="root $s;"):
    return f"#ABNF 1.0 UTF-8;\nlanguage fa-IR; {declarations}\n{rules}"


def random_expansion(draw, depth):
    """As XML, as ABNF and as a regular expression."""
    kind = draw.choice(["word", "series", "choice", "repeat"]) if depth else "word"
    if kind == "word":
        return (f" {(word := draw.choice('ab'))} ", word, word)
    (x, a, r), (y, b, s) = (random_expansion(draw, depth - 1) for _ in range(2))
    if kind == "series":
        return x + y, f"{a} {b}", r + s
    if kind == "choice":
        return f"<one-of><item>{x}</item><item>{y}</item></one-of>", f"({a} | {b})", f"(?:{r}|{s})"
    count = draw.choice(["0", "1", "2", "0-1", "0-2", "1-3", "2-3", "0-", "1-", "2-"])
    return f'<item repeat="{count}">{x}</item>', f"({a})<{count}>", f"(?:{r}){{{count.replace('-', ',')}}}"


@pytest.mark.parametrize("seed", range(60))
def test_both_forms_allow_what_a_regular_expression_does(read, seed):
    markup, text, pattern = random_expansion(random.Random(seed), 3)
    strings = (letters for size in range(6) for letters in itertools.product("ab", repeat=size))
    expected = {" ".join(["go", *letters]) for letters in strings if re.fullmatch(pattern, "".join(letters))}
    for grammar in (read(rule(f"go {markup}"), "g.grxml"), read(abnf(f"$s = go {text};"), "g.abnf")):
        assert sentences(grammar) == expected
        assert_compilable(grammar.acceptor)


@pytest.mark.parametrize(
    ("markup", "text", "expected"),
    [
        (
            '<one-of><item weight="3">a</item><item>b</item><item weight="0">c</item></one-of>',
            "/3/ a | b | /0/ c",
            {"a": 0.75, "b": 0.25},
        ),
        (
            '<item repeat="2-4" repeat-prob=".8">a</item>',
            "a <2-4 /.8/>",
            {"a a": 0.2, "a a a": 0.16, "a a a a": 0.64},
        ),
        (
            'b <item repeat="0-" repeat-prob="0.1">a</item>',
            "b a<0- /0.1/>",
            {"b": 0.9, "b a": 0.09, "b a a": 0.009, "b a a a": 0.0009},
        ),
        ('<item repeat="1-3" repeat-prob="1">a</item>', "a<1-3 /1/>", {"a a a": 1}),
        ('<item repeat="2-" repeat-prob="0">a</item>', "a<2- /0/>", {"a a": 1}),
        (
            'a <item repeat="0-1">b <ruleref special="VOID"/></item><item/>',
            "a [b $VOID] () $NULL",
            {"a": 0.5},
        ),
        (
            '<example>x</example>"a\n b"<!-- c --> <token xml:lang="en">c</token>',
            '"a  b" /* c */ c!en-US',
            {"a b c": 1},
        ),
    ],
)
def test_odds(read, markup, text, expected):
    assert odds(read(rule(markup), "g.grxml"), 4) == pytest.approx(expected)
    assert odds(read(abnf(f"$s = {text};"), "g.abnf"), 4) == pytest.approx(expected)


def test_the_root_is_the_sentence_unless_a_rule_is_chosen(read):
    rules = "$s = a $who; public $t = b; public $u = c [$u]; $who = $VOID;"
    assert sentences(read(abnf(rules), "g.abnf", rule="t")) == {"b"}
    assert sentences(read(abnf(rules, ""), "g.abnf"), 2) == {"b", "c", "c c"}
    listed = read(abnf(rules), "g.abnf", lists={"who": {"x": 1, "y z": (value := object())}})
    assert sentences(listed) == {"a x", "a y z"}
    assert listed.matcher.match(["a", "y", "z"]).slots["value"] is value


def test_references_reach_files_of_either_form_and_the_library(read):
    files = {
        "my parts/city.grxml": rule('<ruleref uri="names.gram#name"/>'),
        "my parts/names.gram": abnf('public $name = تهران {out="THR"};', ""),
    }
    text = abnf(
        "$s = $<my%20parts/city.grxml>~<application/srgs+xml> {out.to = rules.latest()} "
        "$<std.numbers#number_1_99> {out.seats = rules.number_1_99};"
    )
    grammar = read(text, "g.abnf", files=files, normalize=normalize)
    assert grammar.matcher.match(["تهران", "بیست", "و", "دو"]).slots == {"to": "THR", "seats": 22}
    assert {"city.grxml", "names.gram"} <= {file.name for file in grammar.files}


def test_a_dtd_is_named_but_never_read(read):
    text = '\n<!DOCTYPE grammar SYSTEM "g.dtd">\n<grammar root="s"><rule id="s">a {}</rule></grammar>'
    files = {"g.dtd": '<!ENTITY more "b">'}
    assert sentences(read(text.format("&#98;"), "g.xml", files=files)) == {"a b"}
    for use in ("&more;", '<item repeat="1&more;">a</item>'):
        with pytest.raises(FormatError, match=r"g\.xml:3: a DTD's entities"):
            read(text.format(use), "g.xml")


def test_a_declared_character_set_is_obeyed(read):
    text = rule("سلام").replace("UTF-8", "ISO-8859-6")
    assert sentences(read(text.encode("iso-8859-6"), "g.grxml")) == {"سلام"}
    assert sentences(read(text.encode("utf-16"), "g.grxml")) == {"سلام"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rule("<item>a"), "3: this is not well-formed XML: mismatched tag, in the <item>"),
        ("", "1: this is not well-formed XML"),
        ("<vxml>a</vxml>", "1: is XML, but not SRGS"),
        ('<!DOCTYPE g [\n<!ENTITY a SYSTEM "other.abnf">]><grammar/>', "2: a DTD's entities"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><grammar/>', "1: a DTD's entities"),
        (xml("", 'mode="dtmf"'), "2: the mode `dtmf` is not supported"),
        (xml("", 'xml:base="x/"'), "2: a base address"),
        (xml('<rule id="s">a</rule>', ""), "1: no rule is the root"),
        (xml('<rule id="ss">a</rule>'), "2: rule <s> is not defined; did you mean <ss>"),
        (xml('<lexicon uri="a.pls"/>'), "3: a lexicon is not read"),
        (xml("<tag>var a;</tag>"), "3: a tag outside every rule"),
        (xml("<rule>a</rule>"), "3: `` is no name"),
        (xml('<rule id="s" scope="open">a</rule>'), "3: the scope is"),
        (rule(" "), "3: the rule is empty"),
        (rule("<oneof/>"), "3: <oneof> is not supported in <rule>"),
        (rule("<one-of/>"), "3: <one-of> holds no <item>"),
        (rule("<one-of>\n\n a<item>b</item></one-of>"), "5: <one-of> cannot hold the words `a`"),
        (rule('<item repat="2">a</item>'), "3: <item> has no attribute `repat`"),
        (rule('<item repeat="many">a</item>'), "3: `many` is no repeat"),
        (rule('<item repeat="3-2">a</item>'), "3: .* runs backwards"),
        (rule('<item repeat="1-99999">a</item>'), "3: a repeat may count to 1,000"),
        (rule('<item repeat="0-1" repeat-prob="2">a</item>'), "3: `2` is no probability"),
        (rule('<one-of><item weight="x">a</item></one-of>'), "3: /x/ is no weight"),
        (rule("<ruleref/>"), "3: <ruleref> needs either"),
        (rule('<ruleref special="ANY"/>'), "3: `special` is NULL"),
        (rule('<ruleref uri="#t"/>'), "3: rule <t> is not defined"),
        (rule('<ruleref uri="t"/>'), "3: there is no file 't'"),
        (rule('<ruleref uri="other.abnf"/>'), "3: other.abnf has no root"),
        (rule('<ruleref uri="other.abnf#hidden"/>'), "3: <hidden> is private"),
        (rule('<ruleref uri="builtin:grammar/digits"/>'), "3: .* refer to the library"),
        *[
            (rule(f'<ruleref uri="{uri}"/>'), "3: .* is not fetched")
            for uri in ("http://example.invalid/a.grxml", "file:a", "/a", "../a", "b/%2e%2e/a", "a%00")
        ],
        (rule("<item>" * 101 + "</item>" * 101), "3: brackets nest too deeply"),
        (rule("1..9"), "3: this range is not read"),
        (xml('<rule id="s">a<tag>x</tag></rule>', 'root="s" tag-format="swi-semantics/1.0"'), "3: tags of"),
    ],
    ids=lambda value: ascii(value)[-40:],
)
def test_a_mistake_in_xml_is_named(read, text, message):
    with pytest.raises(FormatError, match=rf"g\.grxml:{message}"):
        read(text, "g.grxml", files={"other.abnf": abnf("public $open = a; $hidden = b;", "")})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("$s = a;", "1: expected the header"),
        ("#ABNF 2.0;", "1: only version 1.0"),
        (abnf("", "root $s; root $t;"), "2: the root is already declared"),
        (abnf("", "{var a};"), "2: a tag outside every rule"),
        (abnf("$s = a\n\n"), "3: expected `;` before the end"),
        (abnf("$s = a\n$t = b;"), r"4: the rule \$s does not end"),
        (abnf("$s = a;\n$s = b;"), "4: <s> is already defined"),
        (abnf("$s = a | ;"), "3: expected a word"),
        (abnf("$s = (a\n| b;"), r"3: a bracket is not closed; put `\)`"),
        (abnf("$s = a+;"), "3: .* are reserved"),
        (abnf("$s = a؛"), "3: `؛` is the Persian semicolon"),
        (abnf("$s = a {out=1;"), "3: this tag has no closing"),
        (abnf("$s = a; /* b"), "3: this comment has no closing"),
        (abnf("$s = a <t>;"), "3: `t` is no repeat"),
        (abnf("$s = a<1- /1/>;"), "3: .* never stops"),
        (abnf("$NULL = a;"), "3: NULL is reserved"),
        (abnf("$s = $s a | b;"), "3: <s> is left-recursive"),
        (abnf("$s = " + "(" * 101), "3: brackets nest too deeply"),
        (abnf("$s = a<1000><1000><1000>;"), "3: the grammar is too large"),
    ],
    ids=lambda value: ascii(value)[-40:],
)
def test_a_mistake_in_abnf_is_named(read, text, message):
    with pytest.raises(FormatError, match=rf"g\.abnf:{message}"):
        read(text, "g.abnf")
