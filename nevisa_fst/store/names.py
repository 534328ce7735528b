"""Ids and file names, which must match whichever keyboard typed them and whatever the locale."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeVar

Value = TypeVar("Value")

_TO_PERSIAN, _TO_ARABIC = str.maketrans("يىك", "ییک"), str.maketrans("یک", "يك")


def persian_letters(text: str) -> str:
    """With the Persian yeh and kaf in place of the Arabic ones."""
    return text.translate(_TO_PERSIAN)


def respellings(names: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """For each name that is not `known`, the one known name that differs from it only in yeh and kaf."""
    own, others = set(names), set(known)
    strays, unclaimed = _by_letters(own - others), _by_letters(others - own)
    return {
        alike[0]: unclaimed[key][0]
        for key, alike in strays.items()
        if len(alike) == len(unclaimed.get(key, ())) == 1
    }


def keyed_like(table: Mapping[str, Value], known: Iterable[str]) -> dict[str, Value]:
    """The table with the `respellings` of its keys."""
    spelling = respellings(table, known)
    return {spelling.get(key, key): value for key, value in table.items()}


def _by_letters(names: Iterable[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(persian_letters(name), []).append(name)
    return groups


def from_system(name: str | Path) -> str:
    """A file name or an argument as text. In an ASCII locale Python leaves its other letters undecoded."""
    try:
        return str(name).encode(errors="surrogateescape").decode()
    except UnicodeError:
        return str(name)


def to_system(text: str) -> str:
    """Text as a file name or a command. What the locale cannot encode goes to the system as UTF-8."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return os.fsdecode(text.encode(errors="surrogateescape"))
    return text


def file_named(folder: Path, name: str) -> Path:
    """The file that a text names, as typed unless it exists only with the other yeh and kaf."""
    if name.isascii():
        return folder / name
    persian = persian_letters(name)
    spellings = name, persian, persian.translate(_TO_ARABIC), name.replace("ی", "ي")
    paths = (folder / to_system(spelling) for spelling in dict.fromkeys(spellings))
    return next(filter(os.path.exists, paths), folder / to_system(name))
