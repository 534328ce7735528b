"""Text files as people save them. Every text format is read through this module."""

import codecs
import gzip
import math
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.progress import log
from nevisa_fst.store.atomic import replacing_file

DIRECTION_MARKS = "\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\u061c"
"""Editors put these around a line to set its direction."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_BYTES = 1 << 16
_MOST_EXPANSION, _ALWAYS_UNZIPPED_BYTES = 100, 4_000_000  # Real text grows by under 20 times.
_UTF8_ARABIC = re.compile(rb"(?:[\xd8-\xdb][\x80-\xbf]){3}")
_LOST_LETTER = re.compile("[\u0621-\u06ff]\\?+[\u0621-\u06ff]")


def read_text(path: Path, declared: str | None = None) -> str:
    """The text of a file, plain or gzipped, as `decode_text` gives it."""
    try:
        with _opened(path) as file:
            data = bytearray(file.read(_SNIFFED_BYTES))
            if b"\0" in data and not _wide_encoding(data):
                raise _not_text(str(path))
            is_zipped_file = isinstance(file, gzip.GzipFile) and path.is_file()  # A pipe has no size.
            most = most_unzipped(path.stat().st_size) if is_zipped_file else math.inf
            while block := file.read(_SNIFFED_BYTES):
                data += block
                if len(data) > most:
                    raise FormatError(
                        f"{path}: unzips to over {_MOST_EXPANSION} times its size; "
                        "if that is as it should be, unzip it first"
                    )
        return decode_text(data, str(path), declared)
    except MemoryError:
        raise FormatError(f"{path}: does not fit in memory; split it, or use a part of it") from None


def read_start(path: Path, size: int = _SNIFFED_BYTES) -> bytes:
    """The first bytes of a file, plain or gzipped; by default enough to tell its kind."""
    with _opened(path) as file:
        return file.read(size)


def most_unzipped(zipped_bytes: int) -> int:
    """What a compressed file may grow to, so that a small one cannot fill memory."""
    return max(_MOST_EXPANSION * zipped_bytes, _ALWAYS_UNZIPPED_BYTES)


@contextmanager
def _opened(path: Path) -> Iterator[BufferedIOBase]:
    try:
        with path.open("rb") as file:
            yield gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise FormatError(f"{path}: the gzip file is damaged or cut off") from error
    except OSError as error:
        raise FormatError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from error


def decode_text(data: bytes | bytearray, name: str, declared: str | None = None) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1256. Lines end in LF and no byte-order mark is left.

    The character set that a file `declared` counts only if the file is not Unicode: editors do not keep
    such declarations up to date.
    """
    encoding = _wide_encoding(data) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        may_be_legacy = encoding == "utf-8" and not data.startswith(codecs.BOM_UTF8)
        if may_be_legacy and declared == "cp1256":
            text = _from_windows_1256(data, name)
        elif may_be_legacy and declared and not declared.startswith("utf"):
            text = data.decode(declared, "replace")
        elif may_be_legacy and _is_windows_1256(data, error.start):
            log.warning("%s: not UTF-8; read as Windows-1256", name)
            text = _from_windows_1256(data, name)
        else:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise FormatError(f"{name}:{line}: not {encoding.upper()} text; save it as UTF-8") from error
    if "\0" in text:
        raise _not_text(name)
    # Marks stand in mid-file too, where files were joined. Ctrl-Z ends a DOS file.
    return text.replace("\ufeff", "").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _not_text(name: str) -> FormatError:
    return FormatError(f"{name}: not a text file (it holds NUL bytes); save it as plain UTF-8 text")


def _wide_encoding(data: bytes | bytearray) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in its high bytes: 00 for ASCII and 06 for Arabic script.
    for high_bytes, encoding in ((data[1:4096:2], "utf-16-le"), (data[0:4096:2], "utf-16-be")):
        letters = high_bytes.count(0) + high_bytes.count(6)
        signs = high_bytes.count(0x20)  # ZWNJ and punctuation, but also the spaces of other encodings.
        if letters > len(high_bytes) / 2 and letters + signs >= 0.8 * len(high_bytes):
            return encoding
    return None


def _is_windows_1256(data: bytes | bytearray, first_not_utf8: int) -> bool:
    """Arabic script comes in runs of letters, where Western code pages have lone accents."""
    if b"\0" in data or _UTF8_ARABIC.search(data):
        return False  # Binary, damaged UTF-8, or files of both encodings joined.
    sample = data[max(first_not_utf8 - 8, 0) : first_not_utf8 + _SNIFFED_BYTES]
    in_runs = sum(map(len, re.findall("[\u0600-\u06ff\u200c]{2,}", sample.decode("cp1256"))))
    return in_runs > 0.7 * sum(byte > 127 for byte in sample)


def _from_windows_1256(data: bytes | bytearray, name: str) -> str:
    """The code page has no Persian yeh. Windows saves the Arabic one for it, and other programs a `?`."""
    text = data.decode("cp1256")
    if "ي" not in text and (lost := _LOST_LETTER.search(text)):
        line = text.count("\n", 0, lost.start()) + 1
        raise FormatError(
            f"{name}:{line}: a letter was saved as `?`, since Windows-1256 has no Persian yeh; "
            "save the original as UTF-8"
        )
    is_arabic = sum(map(text.count, "ةىأإ")) > sum(map(text.count, "پچژگک\u200c"))
    return text if is_arabic else text.replace("ي", "ی")


def numbered_lines(path: Path) -> Iterator[tuple[int, str]]:
    """The lines of a file that are not blank, stripped, each with its number from 1."""
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if stripped := line.strip().strip(DIRECTION_MARKS).strip():
            yield number, stripped


def uncommented_lines(path: Path) -> Iterator[tuple[str, str]]:
    """The `numbered_lines` that do not start with `#`, each with its place as `file:line`."""
    return ((line, f"{path}:{number}") for number, line in numbered_lines(path) if not line.startswith("#"))


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Write UTF-8 lines atomically, gzipped if the name ends in `.gz`.

    A file name that the locale could not decode keeps its bytes.
    """
    data = "".join(f"{line}\n" for line in lines).encode(errors="surrogateescape")
    with replacing_file(path) as draft:
        draft.write_bytes(gzip.compress(data, mtime=0) if path.suffix == ".gz" else data)
