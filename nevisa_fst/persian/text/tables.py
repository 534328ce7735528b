"""The word lists and the spelling table in `lexicon/text`, each read when it is first needed."""

from collections.abc import Iterator
from functools import cache

from nevisa_fst.errors import FormatError
from nevisa_fst.store import numbered_lines, shipped


@cache
def word_list(name: str) -> frozenset[str]:
    """The words of `name.txt`, any number to a line."""
    return frozenset(word for _, words in _rows(f"{name}.txt") for word in words)


def word_pairs(name: str) -> dict[str, str]:
    """`name.tsv` as a mapping to its first column from each of the others."""
    pairs: dict[str, str] = {}
    for place, (first, *others) in _rows(f"{name}.tsv"):
        if not others:
            raise FormatError(f"{place}: {first} needs at least one variant after it")
        pairs |= dict.fromkeys(others, first)
    return pairs


def _rows(file_name: str) -> Iterator[tuple[str, list[str]]]:
    path = shipped("lexicon") / "text" / file_name
    for number, line in numbered_lines(path):
        if not line.startswith("#"):
            yield f"{path}:{number}", line.split()
