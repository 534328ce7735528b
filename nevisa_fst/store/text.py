"""Text files as people save them. Every text format is read through this module."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.progress import log
from nevisa_fst.store.atomic import replacing_file

DIRECTION_MARKS = "\u200e\u200f\u202a\u202b\u202c\u2066\u2067\u2068\u2069"
"""Editors put these around a line to set its direction."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_BYTES = 1 << 16


def read_text(path: Path, declared: str | None = None) -> str:
    """The text of a file, plain or gzipped, as `decode_text` gives it."""
    return decode_text(_read(path, -1), str(path), declared)


def read_start(path: Path) -> bytes:
    """Enough of a file, plain or gzipped, to tell its kind."""
    return _read(path, _SNIFFED_BYTES)


def _read(path: Path, size: int) -> bytes:
    try:
        with path.open("rb") as file:
            return (gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file).read(size)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise FormatError(f"{path}: the gzip file is damaged or cut off") from error
    except OSError as error:
        raise FormatError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from error


def decode_text(data: bytes, name: str, declared: str | None = None) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1256. Lines end in LF and no byte-order mark is left.

    The character set that a file `declared` counts only if the file is not Unicode: editors do not keep
    such declarations up to date.
    """
    encoding = _wide_encoding(data) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding == "utf-8" and declared and not declared.startswith("utf"):
            return decode_text(data.decode(declared, "replace").encode(), name)
        if encoding != "utf-8" or not _is_windows_1256(data):
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise FormatError(f"{name}:{line}: not {encoding.upper()} text; save it as UTF-8") from error
        log.warning("%s: not UTF-8; read as Windows-1256", name)
        text = data.decode("cp1256")
    if "\0" in text:
        raise FormatError(f"{name}: not a text file (it holds NUL bytes)")
    # Marks stand in mid-file too, where files were joined. Ctrl-Z ends a DOS file.
    return text.replace("\ufeff", "").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in its high bytes: 00 for ASCII, 06 for Arabic script, 20 for ZWNJ.
    for high_bytes, encoding in ((data[1:512:2], "utf-16-le"), (data[0:512:2], "utf-16-be")):
        letters = high_bytes.count(0) + high_bytes.count(6)
        if letters > len(high_bytes) / 2 and letters + high_bytes.count(0x20) >= 0.9 * len(high_bytes):
            return encoding
    return None


def _is_windows_1256(data: bytes) -> bool:
    """Arabic script comes in runs of letters, where Western code pages have lone accents."""
    sample = data[:_SNIFFED_BYTES]
    if b"\0" in sample or len(re.findall("[\u0600-\u06ff]{2}", sample.decode("utf-8", "ignore"))) > 0:
        return False  # Binary, or damaged UTF-8.
    in_runs = sum(map(len, re.findall("[\u0600-\u06ff\u200c]{2,}", sample.decode("cp1256"))))
    return in_runs > 0.7 * sum(byte > 127 for byte in sample)


def numbered_lines(path: Path, *, strip: bool = True) -> Iterator[tuple[int, str]]:
    """The lines of a file that are not blank, each with its number from 1."""
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if stripped := line.strip().strip(DIRECTION_MARKS).strip():
            yield number, stripped if strip else line


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Write UTF-8 lines atomically, gzipped if the name ends in `.gz`."""
    data = "".join(f"{line}\n" for line in lines).encode()
    with replacing_file(path) as draft:
        draft.write_bytes(gzip.compress(data, mtime=0) if path.suffix == ".gz" else data)
