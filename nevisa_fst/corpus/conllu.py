"""Treebanks in CoNLL-U, the format of Universal Dependencies."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.errors import FormatError
from nevisa_fst.store import read_text

_COLUMNS = 10
_ABSENT = "_"
_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_HEAD = re.compile("[0-9]{1,9}|_")
_TEXT = re.compile(r"#\s*text\s*=(.*)")


class Word(NamedTuple):
    """A syntactic word. Numbers start at 1; `head` is 0 for the root, and where none is given."""

    number: int
    form: str
    lemma: str
    upos: str
    xpos: str
    feats: Mapping[str, str]
    head: int
    deprel: str


class Token(NamedTuple):
    """A word as it is written, and its syntactic words: several where it has clitics."""

    form: str
    parts: tuple[Word, ...]


class Sentence(NamedTuple):
    """An annotated sentence. Without a `# text` comment, `text` is its tokens joined by spaces."""

    text: str
    words: tuple[Word, ...]
    tokens: tuple[Token, ...]


def read_conllu(path: Path) -> Iterator[Sentence]:
    """The sentences of a file, plain or gzipped. The empty nodes of enhanced graphs are left out."""
    block: list[tuple[int, str]] = []
    for number, line in enumerate([*read_text(path).split("\n"), ""], 1):
        if line.strip():
            block.append((number, line.strip()))
        elif block:
            if (sentence := _sentence(block, path)).words:
                yield sentence
            block = []


def _sentence(block: list[tuple[int, str]], path: Path) -> Sentence:
    text = ""
    words: list[Word] = []
    ranges: dict[int, tuple[int, str]] = {}
    references: list[tuple[int, str]] = []
    for number, line in block:
        if line.startswith("#"):
            text = match[1].strip() if (match := _TEXT.match(line)) else text
            continue
        fields, place = line.split("\t"), f"{path}:{number}"
        if len(fields) != _COLUMNS:
            raise FormatError(f"{place}: {len(fields)} tab-separated columns, where CoNLL-U has {_COLUMNS}")
        match = _ID.fullmatch(fields[0])
        if match and match[2] == ".":
            continue
        if not match or int(match[1]) != len(words) + 1 or int(match[3] or match[1]) <= len(words):
            raise FormatError(f"{place}: the ID is {fields[0]!r}, where word {len(words) + 1} is due")
        if match[2]:
            ranges[len(words)] = int(match[3]), fields[1]
        else:
            words.append(_word(fields, place))
        references.append((int(match[3]) if match[2] else words[-1].head, place))
    for target, place in references:
        if target > len(words):
            raise FormatError(f"{place}: refers to word {target}, but the sentence has {len(words)}")
    tokens = tuple(_tokens(words, ranges))
    return Sentence(text or " ".join(token.form for token in tokens), tuple(words), tokens)


def _word(fields: list[str], place: str) -> Word:
    number, form, lemma, upos, xpos, feats, head, deprel = fields[:8]
    if not _HEAD.fullmatch(head):
        raise FormatError(f"{place}: the head is {head!r}, which is not a word's number")
    pairs = (feature.partition("=") for feature in feats.split("|"))
    features = {name: value for name, _, value in pairs if value}
    return Word(int(number), form, lemma, upos, xpos, features, 0 if head == _ABSENT else int(head), deprel)


def _tokens(words: list[Word], ranges: Mapping[int, tuple[int, str]]) -> Iterator[Token]:
    start = 0
    while start < len(words):
        end, form = ranges.get(start, (start + 1, words[start].form))
        yield Token(form, tuple(words[start:end]))
        start = end
