"""Rules that are filled or chosen at run time."""

import itertools
import re

import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.lists import read_list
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


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# names\n\tali\nyes, please\n1,500\n", ["ali", "yes, please", "1,500"]),
        ('ali\t\t12\nsara\t"12"\t\nreza\n', {"ali": 12, "sara": "12", "reza": "reza"}),
        ('"ali"\t"12"\n""\t""\n"a ""b"""\t"0912"\n', {"ali": 12, 'a "b"': "0912"}),
        ("علی\u200f\t\u200e12\u200e\n", {"علی": 12}),
        ("", []),
    ],
)
def test_a_file_gives_phrases_or_their_values(tmp_path, text, expected):
    (path := tmp_path / "l.tsv").write_text(text, "utf-8")
    assert read_list(path) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("بله،حتما\nنه،ممنون", ":1: «،» may divide the columns"),
        ("ali,1,500\nsara,2,500", ":1: has 3 columns"),
        ("ali\t1\nsara\t2\tfriend", ":2: has 3 columns"),
        ('"ali\nreza"\t1', ":1: a quotation mark is not closed"),
        ("name,last name,phone\nali,amini,1", ":2: has 3 columns"),
        ("ali\t1\n\t2", ":2: has only a number"),
        ("ali\t1\n\nali\t2", ":3: «ali» has two values"),
        ("a\n" * 450_001, ": the file is too large"),
    ],
    ids=lambda text: text[:20],
)
def test_an_ambiguous_file_is_refused(tmp_path, text, message):
    (path := tmp_path / "l.tsv").write_text(text, "utf-8")
    with pytest.raises(FormatError, match=f"l.tsv{message}"):
        read_list(path)


@pytest.mark.parametrize("value", ["1,500", "۲٫۵", "9.89E+11"])
def test_a_number_that_a_spreadsheet_formatted_is_text_with_a_warning(tmp_path, caplog, value):
    (path := tmp_path / "l.tsv").write_text(f"ali\t{value}", "utf-8")
    assert read_list(path) == {"ali": value}
    assert f"l.tsv:1: {value} is kept as text" in caplog.text


CONTACTS = {"مریم کریمی": 101, "علی رضایی": 102, "دکتر احمدی": 103}


@pytest.mark.parametrize("name", ["l.csv", "l.txt"])
@pytest.mark.parametrize("row", ["{0}\t{1}", "{0},{1}", "{0};{1};", "{0}، {1}", '"{0}","{1}"', ",{0},{1}"])
@pytest.mark.parametrize(
    "above",
    [[], [("نام", "شماره")], [("Full name", "Ext.")], ["فهرست مخاطبان", "", ("طرف", "خط")], ["همکاران", ""]],
)
def test_a_spreadsheet_gives_its_rows_and_names_those_left_out(tmp_path, caplog, name, row, above):
    lines = [it if isinstance(it, str) else row.format(*it) for it in [*above, *CONTACTS.items()]]
    (path := tmp_path / name).write_text("\n".join(lines), "utf-8")
    assert read_list(path) == CONTACTS
    assert re.findall(r"line (\d)", caplog.text) == [str(number) for number, it in enumerate(above, 1) if it]


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("l.txt", "تهران,THR\nمشهد,MHD", {"تهران": "THR", "مشهد": "MHD"}),
        ("l.csv", "شهر,کد\nتهران, THR\nقم", {"تهران": "THR", "قم": "قم"}),
        ("l.csv", 'ali;1,5\n"b;c";"7"', {"ali": "1,5", "b;c": 7}),
        ("l.txt", "sep=;\nali; a, b", {"ali": "a, b"}),
        ("l.csv", "ردیف,شماره,نام\n1,101,علی\n2,102,رضا", {"علی": 101, "رضا": 102}),
        ("l.csv", "نام,یادداشت,تلفن\nعلی,دوست,101\nرضا,,102", {"علی": 101, "رضا": 102}),
        ("l.csv", "مشخصات,تماس\nنام,شماره\nعلی,101", {"علی": 101}),
        ("l.csv", 'نام\nعلی\n"بله, حتما"', ["علی", "بله, حتما"]),
        ("l.csv", "بله، حتما\nنه، ممنون", ["بله، حتما", "نه، ممنون"]),
        ("l.txt", "1,500 تومان\n2,000", ["1,500 تومان", "2,000"]),
        ("l.tsv", "نام\tname\nتلفن\tphone", {"نام": "name", "تلفن": "phone"}),
        ("l.tsv", "شهر کرد\tSHK\nقم\tQOM", {"شهر کرد": "SHK", "قم": "QOM"}),
    ],
)
def test_columns_and_headings_are_told_from_phrases(tmp_path, name, text, expected):
    (path := tmp_path / name).write_text(text, "utf-8")
    assert read_list(path) == expected


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("همکاران\nعلی\t1\nرضا\t2", ":1: «همکاران» is read as an entry"),
        ("نام\nعلی\nرضا", ":1: «نام» is read as an entry"),
        ("اپراتور\tany\nعلی\t1\nرضا\t2", ":1: the value «any» is text among numbers"),
        ("سارا,3\nعلی,#N/A\nرضا,2", ":2: the value «#N/A» is text among numbers"),
        ("علی\t1\nرضا\t2\nجمع کل\t3", ":3: «جمع کل» is read as a phrase"),
        ("علی\nرضا,2\nسارا", ":2: the number is read as words"),
    ],
)
def test_a_doubtful_row_is_kept_and_named(tmp_path, caplog, text, warning):
    (path := tmp_path / "l.txt").write_text(text, "utf-8")
    assert len(read_list(path)) == 3
    assert f"l.txt{warning}" in caplog.text
