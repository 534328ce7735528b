import gzip
import json
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pytest

from nevisa_fst.errors import FormatError, ModelError
from nevisa_fst.store import FolderFormat, decode_text, fingerprint, read_text, replacing_file, with_table

TEXT = "a1 چراغ را روشن كن\na2 پنجره\u200cها را ببند\n"
THING = FolderFormat("thing", 2)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1256"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_however_it_was_saved(encoding, line_end):
    assert decode_text(TEXT.replace("\n", line_end).encode(encoding), "file") == TEXT


@pytest.mark.parametrize("text", ["a b c d e", "1 2 3 4 5 6 7 8 9 0\n", "a\n", " ", "", "۱ ۲ ۳", "و و و و"])
def test_short_utf8_is_not_taken_for_utf16(text):
    assert decode_text(text.encode(), "file") == text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("one\ncafé crème\n".encode("latin-1"), "file:2: not UTF-8"),
        (TEXT.encode() + b"\xff\n", "file:3: not UTF-8"),
        (b"RIFF\0\0\0\0WAVEfmt and so on", "not a text file"),
    ],
)
def test_text_in_no_known_encoding_is_refused(data, message):
    with pytest.raises(FormatError, match=message):
        decode_text(data, "file")


def test_gzip_is_known_by_its_contents(tmp_path):
    (tmp_path / "whole").write_bytes(gzip.compress(TEXT.encode()))
    (tmp_path / "cut").write_bytes(gzip.compress(TEXT.encode())[:-9])
    assert read_text(tmp_path / "whole") == TEXT
    with pytest.raises(FormatError, match="cut off"):
        read_text(tmp_path / "cut")


def test_a_failed_write_leaves_the_old_file_and_folder(tmp_path):
    (tmp_path / "file").write_text("old")
    with THING.writing(tmp_path / "folder", {"age": "old"}):
        pass
    with pytest.raises(KeyboardInterrupt), replacing_file(tmp_path / "file") as draft:
        draft.write_text("new")
        raise KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt), THING.writing(tmp_path / "folder", {"age": "new"}):
        raise KeyboardInterrupt
    assert (tmp_path / "file").read_text() == "old"
    with THING.reading(tmp_path / "folder") as folder:
        assert folder.header["age"] == "old"
    assert sorted(entry.name for entry in tmp_path.iterdir()) == ["file", "folder"]


def test_writing_never_loses_the_users_files(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(ModelError, match="is not a thing folder"), THING.writing(tmp_path, {}):
        pass
    with THING.writing(tmp_path / "thing", {}):
        pass
    (tmp_path / "thing" / "notes.txt").write_text("mine too")
    with THING.writing(tmp_path / "thing", {}):
        pass
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert (tmp_path / "thing" / "notes.txt").read_text() == "mine too"


@pytest.mark.parametrize(
    ("header", "message"), [(json.dumps({"version": 3}), "newer than this release"), ("{", "damaged")]
)
def test_a_folder_that_cannot_be_read_says_why(tmp_path, header, message):
    (tmp_path / "thing.json").write_text(header)
    with pytest.raises(ModelError, match=message), THING.reading(tmp_path):
        pass


def test_fingerprints_tell_parts_apart():
    assert fingerprint("ab", "c") != fingerprint("a", "bc")
    large, changed = np.zeros(5000), np.zeros(5000)
    changed[2500] = 1
    assert fingerprint(large) == fingerprint(large.copy()) != fingerprint(changed)


@dataclass(frozen=True)
class Inner:
    kind: Literal["a", "b"] = "a"
    weight: float = 1.0


@dataclass(frozen=True)
class Outer:
    one: Inner = field(default_factory=lambda: Inner("b"))
    many: tuple[Inner, ...] = ()


def test_a_table_changes_only_what_it_names():
    table = {"one": {"weight": 2}, "many": [{"weight": 3.5}]}
    assert with_table(Outer(), table) == Outer(Inner("b", 2.0), (Inner("a", 3.5),))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"one": {"wieght": 2}}, "one.wieght is not a setting; did you mean weight"),
        ({"one": {"weight": "2"}}, "must be of type float"),
        ({"many": [{"kind": "c"}]}, "choose from a, b"),
        ({"many": {}}, "must be a list"),
        ({"one": 3}, "one must be a table"),
    ],
)
def test_a_wrong_setting_is_named(table, message):
    with pytest.raises(ValueError, match=message):
        with_table(Outer(), table)
