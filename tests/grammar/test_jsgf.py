"""The notation of JSGF 1.0, feature by feature."""

import gzip

import pytest

from nevisa_fst.persian import normalize
from tests.grammar.enumeration import odds, sentences

COLOURS = "grammar shop.colours; public <colour> = red | <dark>; <dark> = black; public <size> = big;"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("a b | c d", {"a b", "c d"}),
        ("a b+", {"a b", "a b b"}),
        ("a b /* x */ + | c d\n*", {"a b", "a b b", "c", "c d", "c d d"}),
        ("(a b)+|c", {"a b", "c"}),
        ("a[b]c(d|e)", {"a c d", "a c e"}),
        ("a {x} {y} b* {z}", {"a", "a b", "a b b"}),
        ("public import grammar | NULL", {"public import grammar", "NULL"}),
        ("a <NULL> b | c <VOID> | [<VOID>] d", {"a b", "d"}),
        ("a /* | b; */ c // | d;\n | /**/ e /** f */", {"a c", "e"}),
        ('"a | b" | "//" | "x;y"', {"a | b", "//", "x;y"}),
        (r'"a\"b" | "c\\" | "d\e"', {'a"b', "c\\", r"d\e"}),
        ('"a  b"+', {"a b"}),
        (r"a { {x\} // ; | \\} b", {"a b"}),
        ("it's | a.b | a-b | 1/2 | ۱،۰۰۰", {"it's", "a.b", "a-b", "1/2", "۱،۰۰۰"}),
        ("a <GARBAGE>", {"a", "a <garbage>"}),
    ],
)
def test_expansions(read, body, expected):
    assert sentences(read(f"public <s> = {body};"), 3) == expected


@pytest.mark.parametrize("weight", ["3", "3.", "3.0", "3f", "3.0F", ".3e1", "30E-1", " 3 ", "+3", "۳", "۳٫۰"])
def test_weights_are_written_as_in_java_and_a_missing_one_is_one(read, weight):
    assert odds(read(f"public <s> = /{weight}/ a | b | /0/ c;")) == pytest.approx({"a": 0.75, "b": 0.25})


@pytest.mark.parametrize(
    "name", ["a_$9", "100", r"+-:;,=|/\()[]@#%!^&~", "Zürich", "نام\u200cها", "public", "null"]
)
def test_rule_names(read, name):
    assert sentences(read(f"public <s> = <{name}> b; <{name}> = a;")) == {"a b"}


def test_a_persian_name_is_the_same_on_any_keyboard_and_among_direction_marks(read):
    assert sentences(read("public <s> = \u200f<كمي>\u200e; \u202b<کمی> = a;\u202c")) == {"a"}


def test_documentation_comments_stand_anywhere(read):
    text = """#JSGF V1.0;
    /**
     * @author someone
     */
    grammar shop.main;
    /** @see <shop.colours.size> */ import <shop.colours.size>;
    /** @example "big" <size> {
     */
    public <s> = <size>;"""
    assert sentences(read(text, files={"colours.gram": COLOURS})) == {"big"}


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("", "utf-8-sig"),
        ("#JSGF v1.0;", "utf-16"),
        ("#JSGF V1.0 UTF-8 fa-IR;", "utf-8"),
        ("#JSGF V1.0 windows-1256 fa;", "cp1256"),
        ("#JSGF V1.0 Cp1256;", "cp1256"),
        ("#JSGF V1.0 MS1256;", "cp1256"),
        ("#JSGF V1.0 ISO-8859-6 ar;", "iso8859-6"),
        ("#JSGF V1.0 ISO8859_6;", "iso8859-6"),
        ("#JSGF V1.0 windows-1256;", "utf-8"),
    ],
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_character_sets(read, header, encoding, pack):
    data = pack(f"{header}\r\npublic <جمله> = كتاب علي;".encode(encoding))
    assert sentences(read(data, "g.txt" if header else "g.gram", normalize=normalize)) == {"کتاب علی"}


@pytest.mark.parametrize(
    ("imports", "body", "expected"),
    [
        ("import <shop.colours.*>;", "<size> <colour>", {"big red", "big black"}),
        ("import <shop.colours.size>; import <shop.colours.*>;", "<size>", {"big"}),
        ("import <shop.colours.size>;", "<colours.size> <shop.colours.size>", {"big big"}),
        ("", "<shop.colours.size>", {"big"}),
        ("import <shop.colours.*>;", "<size> <colours.size>; <size> = own", {"own big"}),
        ("import <shop.colours.*>;", "<colour>; <dark> = own", {"red", "black"}),
        ("import <shop.colours.*>; import <other.*>;", "<other.size> <colours.size>", {"small big"}),
        ("", "<main.x> <my.main.x>; <x> = own", {"own own"}),
    ],
)
def test_names_are_resolved(read, imports, body, expected):
    files = {"shop/colours.jsgf": COLOURS, "other.jsgf": "public <size> = small;"}
    assert sentences(read(f"grammar my.main; {imports} public <s> = {body};", files=files)) == expected


def test_two_imports_may_share_a_third_and_all_are_dependencies(read):
    files = {
        "a.jsgf": "public <a> = a <c.c>;",
        "b.jsgf": "public <b> = <c.c> b;",
        "c.gram": "public <c> = c;",
    }
    grammar = read("public <s> = <a.a> <b.b>;", files=files)
    assert sentences(grammar) == {"a c c b"}
    assert {file.name for file in grammar.files} == {"g.jsgf", "c.jsgf", *files}


def test_words_go_through_the_normaliser_together(read):
    grammar = read('public <s> = ۲۵ | 25 | "بیست و پنج" | كتاب ها;', normalize=normalize)
    assert sentences(grammar) == {"بیست و پنج", "کتاب\u200cها"}


@pytest.mark.parametrize("token", ['"[noise]"', '"<noise>"', '"++noise++"', "_noise_", "noise!"])
def test_a_token_with_letters_is_never_dropped(read, token):
    assert sentences(read(f"public <s> = a {token};", normalize=normalize)) == {"a noise"}


@pytest.mark.parametrize(
    ("body", "warning"), [("a | %", "`%` holds no words"), ("a, b", "the comma is ignored")]
)
def test_punctuation_that_may_have_been_meant_is_reported(read, caplog, body, warning):
    read(f"public <s> = {body};", normalize=normalize)
    assert f"g.jsgf:1: {warning}" in caplog.text
