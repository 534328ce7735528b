"""The tables in the `lexicon` folder: the phone set, pronunciations, word lists and spellings."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.store import shipped, uncommented_lines


def table_folder() -> Path:
    """Where the tables are."""
    return shipped("lexicon")


def number_source() -> Path:
    """The grammar that lists the words of numbers."""
    return shipped("grammars") / "std" / "number_words.jsgf"


def rows(name: str) -> Iterator[list[str]]:
    """The tab-separated fields of each line of a table that is not a comment."""
    return (line.split("\t") for line, _ in uncommented_lines(table_folder() / name))


@cache
def word_list(name: str) -> frozenset[str]:
    """The words of `text/name.txt`, any number to a line."""
    return frozenset(word for row in rows(f"text/{name}.txt") for cell in row for word in cell.split())


def word_pairs(name: str) -> dict[str, str]:
    """`text/name.tsv` as a mapping to its first column from each of the others."""
    pairs: dict[str, str] = {}
    for line, place in uncommented_lines(table_folder() / "text" / f"{name}.tsv"):
        first, *others = line.split()
        if not others:
            raise FormatError(f"{place}: {first} needs at least one variant after it")
        pairs |= dict.fromkeys(others, first)
    return pairs


def phone_set() -> tuple[tuple[str, ...], dict[str, frozenset[str]]]:
    """The phones, and their phonetic classes by name."""
    (_, phones), *classes = rows("phones.tsv")
    return tuple(phones.split()), {name: frozenset(members.split()) for name, members in classes}
