"""Each common mistake in JSGF gets its file, line and cure."""

import pytest

from nevisa_fst.errors import FormatError
from tests.grammar.enumeration import sentences

FILES = {
    "lib.jsgf": "public <open> = a;\n<hidden> = b;",
    "twin.jsgf": "public <open> = b;",
    "back.jsgf": "\nimport <g.*>;\npublic <b> = b;",
}
NEXT = "\n\npublic <t> = b;"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("public <s> = a" + NEXT, ":1: the rule does not end; put `;`"),
        ("public <s> = a\n| b " + "/" * 80 + "\n/* c */\n<t> = b;", ":2: the rule does not end; put `;`"),
        ("\npublic <s> = a\n\n", ":2: expected `;` before the end"),
        ("grammar g" + NEXT, ":1: expected `;`"),
        ("import <lib.*>" + NEXT, ":1: expected `;`"),
        ("#JSGF V1.0" + NEXT, ":1: the header is written"),
        ("#JSGF V1.0 UTF-8\ngrammar g;" + NEXT, ":1: the header is written"),
        ("#JSGF V2.0;" + NEXT, ":1: only JSGF 1.0"),
        ("#JSGF V1.0 klingon;" + NEXT, ":1: klingon is not a known character set"),
        ("#JSGF V1.0 hex;" + NEXT, ":1: hex is not a known character set"),
        (
            "#JSGF V1.0 ISO-8859-6;\npublic <s> = پدر;".encode("cp1256").replace(b"\x81", b"\xfa"),
            ":2: a letter",
        ),
        ("public <s> = بله؛" + NEXT, ":1: `؛` is the Persian semicolon; .* `;`"),
        ("\npublic <s> = بله، نه;", r":2: `،` does not divide alternatives; write `\|`"),
        ("public <s> = a ¦ b;", r":1: .* write `\|`"),
        ("public <s> = a # note\n | b;", ":1: a comment begins with //"),
        ("public <s> = (a\n| b;", r":1: this `\(` is not closed; put `\)` before `;` on line 2"),
        ("public <s> = [(a) b);", r":1: this `\[` is not closed; put `\]`"),
        ("public <s> = (a" + NEXT, r":1: this `\(` is not closed"),
        ("public <s> =\na b];", r":2: `\]` closes nothing"),
        ("public <s> = a};", ":1: `}` has no opening partner"),
        ("public <s> = a;\n/* note" + NEXT, ":2: this comment has no closing"),
        ("\npublic <s> = 9..1;", ":2: the range 9..1 is empty"),
        ("public <s> = 1..9,0;", ":1: the range 1..9,0 is empty"),
        ("public <s> = 0..999999999999;", ":1: .* passes the limit of 10,000 numbers"),
        ("public <s> = (1 .. 9);", ":1: this range is not read"),
        ("public <s> = 0.5..2;", ":1: this range is not read"),
        ('public <s> = "1..9";', ":1: this range is not read"),
        ('\npublic <s> = "a b;\n<t> = "c";', ':2: this quoted token has no closing "'),
        ("public <s> = a {x;" + NEXT, ":1: this tag has no closing }"),
        ("public <s> = a {x\n| b {y};", ":1: this tag has no closing }"),
        ("public <s> = a | | b;", ":1: expected a word .* write <NULL>"),
        ("public <s> = ;", ":1: expected a word"),
        ("public <s> = {x} a;", ":1: expected a word"),
        ("public <s> a;", ":1: expected `=`"),
        ("public s = a;", ":1: expected a rule"),
        ("public <my rule> = a;", ":1: .* with no spaces"),
        ("public <s> = a;\nimport <lib.*>;", ":2: `import` is out of place"),
        ("import lib;" + NEXT, ":1: an import is written"),
        ("public <s> = a /2/ | b;", ":1: the weight `/2/` must begin"),
        ("public <s> = /-1/ a | b;", ":1: /-1/ is no weight"),
        ("public <s> = /nan/ a | b;", ":1: /nan/ is no weight"),
        ("\npublic <s> = /0/ a | /0.0/ b;", ":2: give at least one weight above zero"),
        ("public <s> = a;\n<s> = b;", ":2: <s> is already defined at .*:1; rename"),
        ("public <NULL> = a;", ":1: <NULL> is reserved"),
        ("<s> = a;", ": no rule is public; write `public`"),
        ("", ": no rule is public"),
        ("<city> = a;\npublic <s> = <citi>;", ":2: rule <citi> is not defined; did you mean <city>"),
        (
            "\nimport <lib.hidden>;" + NEXT,
            ":2: <hidden> is private; write `public` before it at .*lib.jsgf:2",
        ),
        ("public <s> = <lib.hidden>;", ":1: <hidden> is private"),
        ("import <lib.*>;\npublic <s> = <hidden>;", ":2: <hidden> is private"),
        (
            "import <lib.*>; import <twin.*>;\npublic <s> = <open>;",
            ":2: <open> is imported from .* and .*; write",
        ),
        ("\nimport <absent.*>;" + NEXT, ":2: the grammar absent is not found; put it in"),
        ("import <lib>;" + NEXT, r":1: an import names a grammar and a rule: <lib\.\*>"),
        ("import <../lib.*>;" + NEXT, ":1: .* names no grammar"),
        (f"import <{'x' * 300}.*>;" + NEXT, ":1: .* names no grammar"),
        ("\npublic <s> = <s> a | b;", r":2: <s> is left-recursive; .* \+ or \*"),
        ("public <s> = a <s> b | c;", ":1: <s> is centre-recursive"),
        ("public <s> = (a <s>)+ | c;", ":1: <s> is centre-recursive"),
        ("public <s> = a <t>;\n<t> = b <u> c | d;\n<u> = <s>;", ":2: <t> is centre-recursive through <u>"),
        ("\npublic <s> = a <VOID>;", ":2: the grammar allows no sentence; look for"),
        ("public <s> = a <s>;", ":1: the grammar allows no sentence"),
        ("public <s> = <NULL>;", ":1: the grammar allows only the empty sentence"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_mistake_is_named(read, text, message):
    with pytest.raises(FormatError, match=rf"g\.jsgf{message}"):
        read(text, files=FILES)


def test_comments_do_not_nest(read, caplog):
    assert sentences(read("/* one\n/* two */\npublic <s> = a;")) == {"a"}
    assert not caplog.messages
    assert sentences(read("\n/** one\npublic <s> = a;\n/** two */" + NEXT)) == {"b"}
    assert "g.jsgf:2: this comment runs over a rule" in caplog.text


def test_a_circular_import_shows_its_circle(read):
    with pytest.raises(FormatError, match=r"back\.jsgf:2: .* \(g.jsgf → back.jsgf → g.jsgf\); move"):
        read("import <back.*>;" + NEXT, files=FILES)
