"""Rhasspy's `sentences.ini`, and its ranges in JSGF."""

import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.persian import normalize
from tests.grammar.enumeration import odds, sentences

HOME = """# A comment
[SetLight]
colours = red
    | green
; another
make it <colours>{colour}
\\[the] lamp $rooms/upper{room}

[GetLight]
is it <SetLight.colours>

[SetLight]
[all] off
"""
SLOTS = {"slots/rooms/upper": "[the:] (den | play room):den\nattic\n"}


@pytest.mark.parametrize(
    ("template", "sentence", "expected"),
    [  # The values are those that rhasspy-nlu 0.4.0 gives.
        ("(red:r light){c} on", "red light on", {"c": "r light"}),
        ("go (:){d:light}", "go", {"d": "light"}),
        ("go [a]{x:v}", "go", {"x": "v"}),
        ("([a]:z b){x}", "b", {"x": "z b"}),
        ("((a b):(p q)){x}", "a b", {"x": "p q"}),
        ("(low:0 | mid:0.5){b!float}", "mid", {"b": 0.5}),
        ("(on:true | off:false){s!bool}", "off", {"s": False}),
        ("(a){x} (b){x}", "a b", {"x": "b"}),
        ("a b{x!upper}", "a b", {"x": "B"}),
        ("(a) {x:two words}", "a", {"x": "two words"}),
        ("(one:1!int){x}", "one", {"x": 1}),
        ("(a){x:5!int}", "a", {"x": 5}),
        ("a | b c", "b c", {}),
    ],
)
def test_tags_and_substitutions(read, template, sentence, expected):
    matcher = read(f"[I]\n{template}", "s.ini").matcher
    assert matcher.match(sentence.split()).slots == expected | {"intent": "I"}


def test_intents_rules_and_slot_files(read):
    grammar = read(HOME, "sentences.ini", files=SLOTS)
    assert sentences(grammar, 3) == {
        *("make it red", "make it green", "is it red", "is it green", "off", "all off"),
        *("lamp den", "lamp the den", "the lamp den", "lamp play room", "lamp attic", "the lamp attic"),
    }
    assert grammar.matcher.match(["lamp", "play", "room"]).slots == {"intent": "SetLight", "room": "den"}
    assert "upper" in {file.name for file in grammar.files}
    assert sentences(read(HOME, "sentences.ini", rule="GetLight")) == {"is it red", "is it green"}


def test_a_list_stands_in_for_a_slot_or_a_rule(read):
    lists = {"rooms/upper": {"hall": 7}, "SetLight.colours": {"blue": 3}}
    matcher = read(HOME, "sentences.ini", lists=lists).matcher
    assert matcher.match(["lamp", "hall"]).slots["room"] == 7
    assert matcher.match(["make", "it", "blue"]).slots["colour"] == 3


@pytest.mark.parametrize(
    ("name", "text"), [("s.ini", "[I]\nروی ({}){{v}}"), ("g.jsgf", "public <s> = روی ({}){{v}};")]
)
def test_a_range_is_each_of_its_numbers(read, name, text):
    def value(grammar, number):
        return (grammar.matcher.match(normalize(f"روی {number}").split()).slots or {}).get("v")

    hundred, stepped = (read(text.format(it), name, normalize=normalize) for it in ("1..100", "-۱۰..۱۲,۵"))
    assert [value(hundred, number) for number in range(102)] == [None, *range(1, 101), None]
    assert {value(stepped, number) for number in range(-20, 20)} == {None, -10, -5, 0, 5, 10}
    assert list(odds(stepped).values()) == pytest.approx([0.2] * 5)


def test_a_number_is_an_integer(read):
    matcher = read("[I]\n(۷۵){v}", "s.ini", normalize=normalize).matcher
    assert matcher.match(["هفتاد", "و", "پنج"]).slots["v"] == 75


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b", "1: a sentence needs an intent"),
        ("[server]\nport = 80", "1: holds no sentences"),
        ("[I]\n(a | b", r"2: a bracket is not closed; put `\)`"),
        ("[I]\nr = a\n\n  | b)\nc", "4: .* closes nothing"),
        ("[I]\n(a | )", "2: expected a word"),
        ("[I]\na b = c", "2: a sentence cannot go on with `= c`"),
        ("[I]\na # note", "2: a sentence cannot go on with `# note`"),
        ("[I]\na ; note", "2: a sentence cannot go on with `; note`"),
        ("[I]\na {intent}", "2: the slot `intent`"),
        ("[I]\na {x!mine}", "2: the converter !mine is not supported"),
        ("[I]\nr = one:1 | two\n<r>{x!int}", "3: !int cannot convert `two`"),
        ("[I]\nred = a\n<rd>", r"3: rule <I.rd> is not defined; did you mean <I.red>"),
        ("[I]\n<std.numbers.cardinal>", "2: rule <std.numbers.cardinal> is not defined"),
        ("[I]\n$films", r"2: \$films has no values; put them in slots/films"),
        ("[I]\n$../s.ini", "2: a sentence cannot go on"),
        ("[I]\n$rhasspy/number,1,9", "2: .* slot programs are not run"),
        ("[I]\n<\x0b>", "2: a sentence cannot go on with `<`"),
        ("[I]\n(1...9)", "2: this range is not read"),
        ("[I]\n" + "(" * 101, "2: brackets nest too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_named(read, text, message):
    with pytest.raises(FormatError, match=rf"s\.ini:{message}"):
        read(text, "s.ini")
