"""The pronunciation tables in the `lexicon` folder, and the phone set that they are written in."""

from collections.abc import Iterator
from pathlib import Path

from nevisa_fst.store import numbered_lines, shipped


def table_folder() -> Path:
    """Where the tables are."""
    return shipped("lexicon")


def rows(name: str) -> Iterator[list[str]]:
    """The tab-separated fields of each line of a table that is not a comment."""
    for _, line in numbered_lines(table_folder() / name):
        if not line.startswith("#"):
            yield line.split("\t")


def phone_set() -> tuple[tuple[str, ...], dict[str, frozenset[str]]]:
    """The phones, and their phonetic classes by name."""
    (_, phones), *classes = rows("phones.tsv")
    return tuple(phones.split()), {name: frozenset(members.split()) for name, members in classes}
