"""Semantic tags, against known values and against a JavaScript engine."""

import json
import random
import shutil
import subprocess

import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import Matcher
from nevisa_fst.persian import normalize

HEADER = "#ABNF 1.0; root $s;\n"
ORDER = """
$s = {out.drink = new Object();} $size $kind {out.drink.size = rules.size; out.drink.kind = rules.kind}
     [with $extras] {out.extras = rules.extras; out.said = meta.current().text};
$size = {out = "medium"} [small {out = 'small'} | big {out = "large"}];
$kind = tea | black coffee {out = "coffee"} | hot $milk;
$milk = milk;
$extras = {out = new Array} ($extra {out.push(rules.latest())})<1->;
$extra = sugar | ice cubes;
"""


def slots(grammar, sentence):
    """Also after the matcher has been stored."""
    found = grammar.matcher.match(sentence.split()).slots
    assert Matcher.from_arrays(grammar.matcher.to_arrays()).match(sentence.split()).slots == found
    return found


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("tea", {"drink": {"size": "medium", "kind": "tea"}}),
        ("small hot milk", {"drink": {"size": "small", "kind": "milk"}}),
        (
            "big black coffee with ice cubes sugar",
            {"drink": {"size": "large", "kind": "coffee"}, "extras": ["ice cubes", "sugar"]},
        ),
    ],
)
def test_an_order(read, sentence, expected):
    assert slots(read(HEADER + ORDER, "g.abnf"), sentence) == expected | {"said": sentence}


@pytest.mark.parametrize(
    ("rules", "sentence", "expected"),
    [
        ("$s = $a $b; $a = a {out=1}; $b = b {out=2};", "a b", {"value": 2}),
        ("$s = $a please; $a = a {out.x=1};", "a please", {"x": 1}),
        ("$s = $a b; $a = a;", "a b", {}),
        ("$s = $a {out.x=rules.a}; $a = $b $a | z; $b = b {out.y=1};", "b b z", {"x": "z"}),
        ("$s = $a {out.x=rules.a; out.y=1}; $a = a [$b] {out=rules.b}; $b = b;", "a", {"y": 1}),
        ("$s = a [$b] {out.x = rules.b.y; out.z = 1 + rules.b}; $b = b;", "a", {}),
        ("$s = ($d {out += rules.d})<3>; $d = a {0} | b {7};", "a b a", {"value": "070"}),
        ("tag-format <semantics/1.0-literals>; $s = a {x} b { out=1 };", "a b", {"value": "out=1"}),
        (r'$s = a {out = "\u0041\x42\"\ud83d\ude00;" /* c */};', "a", {"value": 'AB"\U0001f600;'}),
        ("$s = a {out.x = 1/0; out.y = false; out['z z'] = 0};", "a", {"y": False, "z z": 0}),
    ],
)
def test_values(read, rules, sentence, expected):
    assert slots(read(HEADER + rules, "g.abnf"), sentence) == expected


def test_jsgf_takes_the_same_tags_and_each_slot_knows_its_words(read):
    grammar = read(
        '<c> = تهران {out="THR"} | مشهد {out="MHD"};\n'
        "public <a> = از <c> {out.from=rules.c} به <c> {out.to=rules.c} [(1..9) {out.n=rules.latest()}];",
        normalize=normalize,
    )
    assert slots(grammar, "از تهران به مشهد") == {"from": "THR", "to": "MHD"}
    assert slots(grammar, "از مشهد به تهران سه") == {"from": "MHD", "to": "THR", "n": 3}
    assert grammar.matcher.sources(["از", "تهران", "به", "مشهد"]) == {"from": {1}, "to": {3}}


def test_out_is_still_a_slot_among_slots(read, caplog):
    assert slots(read("public <s> = a {out=yard} b {note=rules};"), "a b") == {"out": "yard", "note": "rules"}
    assert not caplog.messages
    assert slots(read("public <s> = a {out=1}\nb {in=2};"), "a b") == {"out": 1, "in": 2}
    assert "g.jsgf:1: `out` is taken for a slot's name" in caplog.text
    with pytest.raises(FormatError, match=r"g\.jsgf:2: the tag is not supported at `to`"):
        read("public <s> = a {out.x=1}\nb {to};")


def test_the_tags_of_an_earlier_draft_are_not_taken_for_slots(read):
    with pytest.raises(FormatError, match=r"g\.jsgf:1: the tag is not supported"):
        read('public <s> = a {$.city = "THR"};')


def test_a_list_keeps_its_values_unchanged(read):
    text, value = HEADER + "$s = $who {out = rules.who; out.id += 1};", {"id": 1}
    assert read(text, "g.abnf", lists={"who": {"a": value}}).matcher.match(["a"]).slots == {"id": 2}
    assert value == {"id": 1}


def test_a_value_cannot_double_without_end(read):
    grammar = read(HEADER + '$s = {out="x"} (a {out += out})<1->;', "g.abnf")
    assert len(grammar.matcher.match(["a"] * 60).slots["value"]) < 1_000_000


@pytest.mark.parametrize(
    ("tag", "message"),
    [
        ("var x = 1", "not supported at `var x"),
        ("if (out) out = 1", "not supported at `if"),
        ("out = parseInt(rules.b)", "not supported at `parseInt"),
        ("out = rules.b.toString()", "not supported at `.toString"),
        ("out = yes", "not supported at `yes"),
        ("out = meta.b.score", "not supported at `.score"),
        ("out = 1 == 2", "not supported at `== 2"),
        ("out++", "not supported"),
        ("out = 0912", "begins with a zero"),
        ("out = 1e999", "too large"),
        ("out['a[]'] = 1", "cannot be the name"),
        ("out = rules.bb", "refers to no rule 'bb'; did you mean b"),
        ("out = " + "(" * 500, "a statement has over 100"),
        ("out = 1" + "+1" * 500, "a statement has over 100"),
    ],
    ids=lambda value: value[:30],
)
def test_other_script_is_refused(read, tag, message):
    with pytest.raises(FormatError, match=rf"g\.abnf:3: .*{message}"):
        read(HEADER + f"$b = b;\n$s = $b {{{tag}}};", "g.abnf")


def test_a_recursive_rule_with_tags_is_refused(read):
    with pytest.raises(FormatError, match=r"g\.abnf:2: <s> comes back to itself and has SISR tags"):
        read(HEADER + "$s = a {out=1} [$s];", "g.abnf")


def random_term(draw, depth, texts):
    if not depth:
        numbers = ["2", "0", "1.5", "-3", "true", "rules.n", "rules.o.k", "out.a", "rules.t.length"]
        return draw.choice(numbers + ["'7'", '""', "rules.t", "meta.n.text"] * texts)
    sign = draw.choice(["+", "+", "-", "*", "||", "?"])
    texts = texts and sign in ("+", "||", "?")
    first, second = (random_term(draw, draw.randrange(depth), texts) for _ in range(2))
    term = f"{first} ? {second} : 4" if sign == "?" else f"{first} {sign} {second}"
    return f"({term})" if texts or draw.random() < 0.5 else term


@pytest.mark.skipif(not shutil.which("node"), reason="Node.js is not installed")
def test_javascript_gives_the_same_values(read):
    draw = random.Random(0)
    scripts = [
        f"out.a = 5; out.a {draw.choice('+-*')}= {random_term(draw, 3, False)}\n"
        f"out.b = [{random_term(draw, 3, True)}, {{c: '6' * 2 / 8}}];"
        f"out.b.push({random_term(draw, 2, True)})"
        for _ in range(150)
    ]
    program = "const rules = {n: 12, t: '34', o: {k: 3}}, meta = {n: {text: 'n'}}; let out;" + "".join(
        f"out = {{}}; {script}; console.log(JSON.stringify(out));" for script in scripts
    )
    printed = subprocess.run(["node"], input=program, capture_output=True, text=True, check=True).stdout
    rules = "$n = n {out=12}; $t = t {out='34'}; $o = o {out.k=3};"
    for script, line in zip(scripts, printed.splitlines(), strict=True):
        grammar = read(f"{HEADER}{rules} $s = $n $t $o {{!{{ {script} }}!}};", "g.abnf")
        assert slots(grammar, "n t o") == json.loads(line), script
