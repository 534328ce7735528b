"""From the tags on a sentence's path to its slots."""

import pytest

from nevisa_fst.grammar import Matcher

DIGIT = "<d> = one {=1} | two {=2} | zero {=0};"


@pytest.mark.parametrize(
    ("body", "sentence", "slots"),
    [
        ("a b", "a b", {}),
        ("a b {x}", "a b", {"x": "b"}),
        ("(a b) {x} {y}", "a b", {"x": "a b", "y": "a b"}),
        ("a [b] {x}", "a", {}),
        ("a [b] {x=1}", "a", {"x": 1}),
        ("a [b {x=1}]", "a", {}),
        ("a+ {x}", "a a", {"x": "a a"}),
        (
            'a {n = -2.5; t=true; z=007; q="1;2"; ش=۱۲}',
            "a",
            {"n": -2.5, "t": True, "z": "007", "q": "1;2", "ش": 12},
        ),
        (r"a {x=\{b\}}", "a", {"x": "{b}"}),
        ("a <d>", "a two", {"value": 2}),
        ("a <d> {n}", "a zero", {"n": 0}),
        ("(<d> {n})+", "one two", {"n": 2}),
        ("(<d> {n[]})+", "one two", {"n": [1, 2]}),
        ("(<d> {.=})+", "zero one two", {"value": "012"}),
        ("<n> {n}; <n> = <d> {=} hundred {*=100} <d> {+=}", "two hundred one", {"n": 201}),
        ("a {n=0.1} {n*=30}", "a", {"n": 3}),
        ("a {n=x} b {n+=2}", "a b", {"n": "x 2"}),
        ("<t> {from} <t> {to}; <t> = <d> {h}", "one two", {"from": {"h": 1}, "to": {"h": 2}}),
        ("<t>; <t> = <d> {h} a {m=5}", "one a", {"h": 1, "m": 5}),
        ("/1/ a {x=rare} | /2/ a {x=usual}", "a", {"x": "usual"}),
        ("<GARBAGE> (a | b) {x} <GARBAGE>", "well then b please", {"x": "b"}),
        ("<d> {n[]} [<s>]", "one two zero", {"n": [1, 2, 0]}),
        ("<r> {all} end; <r> = a [<r>]", "a a a end", {"all": "a a a"}),
        ("<p> {code}; <p> = <d> {.=} [<p>]", "one zero two", {"code": "102"}),
        ("a {x[]} <t> | c; <t> = b {x[]} <s>", "a b a b c", {"x": ["a", "b", "a", "b"]}),
        ("a <s> {n+=1} | b", "a a a b", {"n": 3}),
        # Right recursion is a loop, so a tag around it sees only what came before the rule began again.
        ("(a <s>) {x[]} | b", "a a b", {"x": ["a", "a"]}),
    ],
)
def test_slots(read, body, sentence, slots):
    matcher = read(f"public <s> = {body}; {DIGIT}").matcher
    for each in (matcher, Matcher.from_arrays(matcher.to_arrays())):
        assert each.match(sentence.split()).slots == slots


def test_arithmetic_that_overflows_does_not_fail(read):
    matcher = read(f"public <s> = (a {{n*={10**29}}})+ b {{n*=1.5}};").matcher
    assert matcher.match([*"a" * 20, "b"]).slots == {"n": float("inf")}


def test_a_refusal_says_how_far_it_read_and_what_could_follow(read):
    assert read("public <s> = a b (c | d);").matcher.match(["a", "b", "x"])[:3] == (None, "a b", ["c", "d"])


def test_a_half_space_may_divide_two_words_or_join_many_pieces(read):
    long = "\u200c".join("abcdefgh")
    matcher = read(f"public <s> = a {{x}} b | {long} {{y}};").matcher
    assert matcher.match(["a\u200cb"]).slots == {"x": "a"}
    assert matcher.match([long]).slots == {"y": long}
