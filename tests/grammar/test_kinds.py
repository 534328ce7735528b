"""Other tools' files are read as what they are, whatever their name, and never as phrases."""

import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import GARBAGE, Grammar
from nevisa_fst.persian import normalize
from tests.grammar.enumeration import odds, sentences

ANSWERS = {
    "grxml": (
        '<?xml version="1.0"?>\n<grammar root="a"><rule id="a"><one-of>\n'
        '<item>بله<tag>out="yes";</tag></item><item>خیر<tag>out="no";</tag></item></one-of></rule></grammar>',
        {"value": "yes"},
    ),
    "abnf": ("#ABNF 1.0 UTF-8;\nlanguage fa-IR;\nroot $a;\n$a = بله | خیر;\n", {}),
    "json": ('["بله", "خیر", "[unk]"]\n', {}),
    "kws": ("بله /1e-20/\nخیر /1e-20/\n", {"بله": True}),
    "ini": ("# پاسخ\n[Answer]\n(بله | خیر){answer}\n", {"intent": "Answer", "answer": "بله"}),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["answers.{}", "answers.txt"])
@pytest.mark.parametrize("suffix", ANSWERS)
def test_a_kind_is_known_by_its_suffix_or_its_contents(read, suffix, name, encoding):
    text, slots = ANSWERS[suffix]
    grammar = read(text.replace("\n", "\r\n").encode(encoding), name.format(suffix), normalize=normalize)
    assert set(grammar.acceptor.words) - {GARBAGE} == {"بله", "خیر"}
    assert grammar.matcher.match(["بله"]).slots == slots


@pytest.mark.parametrize(
    "line",
    [
        "<p>بله</p>",
        '<item weight="2">بله',
        '{"phrases": "بله"}',
        "بله | خیر",
        "<a> ::= بله",
        "$a = بله;",
        "S -> بله",
        "intents:",
        "print(بله)",
        "صدا 1..100",
    ],
)
def test_markup_and_code_are_never_phrases(read, line):
    with pytest.raises(FormatError, match=r"g\.txt:2: .* looks like markup or code"):
        read(f"سلام\n{line}", "g.txt", normalize=normalize)
    with pytest.raises(FormatError, match=r"phrase 2: .* looks like markup or code"):
        Grammar.of_phrases(["سلام", line], normalize)


def test_punctuation_is_not_markup(read):
    lines = [
        "[noise]",
        "گفت: «بله» (شاید)...",
        "ساعت 7:30؛ 1403/2/5",
        "<s> from here </s>",
        "Note: a",
        "۵۰٪!",
    ]
    assert len(sentences(read("\n".join(lines), "g.txt", normalize=normalize), 30)) == 5


def test_a_vosk_list_repeats_its_phrases_and_less_likely_its_words(read):
    found = odds(read('["a b", "c", "c"]', "g.json"), 2)
    phrase, word = 0.9 / 2 / 2, 0.1 / 3 / 2
    assert [found[it] for it in ("a b", "c", "b", "b a")] == pytest.approx([phrase, phrase, word, word**2])
    assert read('["a", "[unk]"]', "g.json").matcher.match(["x", "a", "y"]).slots == {}
    assert read('["a"]', "g.json").matcher.match(["x", "a"]).slots is None


def test_keywords_are_found_amid_other_words_and_keep_their_thresholds(read):
    matcher = read("# c\na b /1e-40/\nc/0.5/\nd\nd /1E-30/", "g.kws").matcher
    assert matcher.thresholds == {"a b": 1e-40, "c": 0.5, "d": 1e-30}
    assert matcher.match(["x", "a", "b", "y", "d", "a"]).slots == {"a b": True, "d": True}
    assert matcher.match(["a", "x"]).slots is None


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.json", '{"a": 1}', ":1: expected a JSON list"),
        ("g.json", '["a",\n 1]', ":2: expected a phrase"),
        ("g.json", '["a"\n"b"]', ":2: expected `,`"),
        ("g.json", '["a"]\n["b"]', ":2: .* follows the end"),
        ("g.json", '["[unk]"]', ":1: holds no phrases"),
        ("g.kws", "a\nb /1e-20", ":2: write a keyword"),
        ("g.kws", "b 1e-20", ":1: write a keyword"),
        ("g.kws", "b /0/", ":1: `0` is no threshold"),
        ("g.kws", "/1e-5/", ":1: holds no words"),
        ("g.kws", "a /1e-5/\na /1e-6/", ":2: «a» has two thresholds"),
        ("g.kws", "", ":1: holds no keywords"),
        ("g.yaml", "- a", ": a .yaml file is not a grammar"),
    ],
)
def test_a_mistake_is_named(read, name, text, message):
    with pytest.raises(FormatError, match=f"{name}{message}"):
        read(text, name)
