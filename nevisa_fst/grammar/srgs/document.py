"""What the two forms share: declarations, rules, references, repeats and tags."""

import re
from collections.abc import Callable
from pathlib import Path
from urllib.parse import unquote

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.jsgf.scripts import literal_tag, script_tag, scripted
from nevisa_fst.grammar.jsgf.tree import (
    NULL,
    SPECIAL_RULES,
    Choice,
    Expansion,
    GrammarFile,
    Reference,
    Repeat,
    Rule,
    by_name,
    rule_name,
)
from nevisa_fst.grammar.scanner import shown

MOST_REPEATS = 1000

_UNSUPPORTED = {
    "lexicon": "a lexicon is not read; put the pronunciations in a .dic file beside the grammar",
    "base": "a base address is not supported; name other grammars by their path from this one",
    "tag": "a tag outside every rule is not supported, since no script is run; remove it",
}


class Document:
    def __init__(self, path: Path, spell: Callable[[str], str]) -> None:
        self._path, self._spell = path, spell
        self._rules: list[Rule] = []
        self._root: Reference | None = None
        self._tag_format: str | None = None

    def declare(self, name: str, value: str, place: str) -> None:
        if name in _UNSUPPORTED:
            raise FormatError(f"{place}: {_UNSUPPORTED[name]}")
        if name == "mode" and value != "voice":
            raise FormatError(f"{place}: the mode {shown(value)} is not supported; only `voice` is")
        if name == "version" and value != "1.0":
            raise FormatError(f"{place}: only version 1.0 of SRGS is read, not {shown(value)}")
        if name == "root":
            if self._root:
                raise FormatError(f"{place}: the root is already declared at {self._root.place}")
            self._root = Reference(_name(value, place), place)
        if name == "tag-format":
            self._tag_format = value

    def define(self, name: str, public: bool, body: Expansion, place: str) -> None:
        if name in SPECIAL_RULES:
            raise FormatError(f"{place}: {name} is reserved; choose another name")
        self._rules.append(scripted(Rule(_name(name, place), public, body, place)))

    def tag(self, text: str, place: str) -> Expansion:
        """Where no format is declared, plain words are a literal and anything else is script."""
        text, declared = self._spell(text), self._tag_format
        if not text.strip():
            return NULL
        if declared is None:
            is_literal = re.fullmatch(r"[\w\s\u200c-]+", text) is not None
        elif known := re.fullmatch(r"semantics/1\.0(?:\.2006)?(-literals)?", declared):
            is_literal = known[1] is not None
        else:
            raise FormatError(
                f"{place}: tags of the format {shown(declared)} are not supported; "
                "use semantics/1.0 or semantics/1.0-literals"
            )
        return (literal_tag if is_literal else script_tag)(NULL, text, place)

    def finish(self) -> GrammarFile:
        if not (self._root or any(rule.public for rule in self._rules)):
            raise FormatError(f"{self._path}:1: no rule is the root, and none is public; declare a root")
        return GrammarFile(self._path, rule_name(self._path.stem), (), by_name(self._rules), self._root)


def reference(uri: str, place: str) -> Reference:
    """To a rule of this file, or to a rule or the root of a file that lies beside or below it."""
    file, mark, name = uri.strip().partition("#")
    if file.startswith("builtin:"):
        raise FormatError(
            f"{place}: {shown(uri)} is not supported; refer to the library, as in std.numbers#cardinal"
        )
    if re.search(r"[:?\\\x00-\x1f]|^/|(?:^|/)\.\.(?:/|$)", file := unquote(file)):
        raise FormatError(
            f"{place}: {shown(uri)} is not fetched; put that grammar beside or below this one, "
            "and give its relative path"
        )
    return Reference(_name(unquote(name), place) if mark or not file else "", place, file or None)


def repeated(item: Expansion, count: str, probability: str | None, place: str) -> Expansion:
    """`count` is `n`, `m-n` or `m-`. The probability is that of each repeat past the least."""
    if (match := re.fullmatch(r"\s*(\d{1,9})\s*(?:(-)\s*(\d{1,9})?\s*)?", count)) is None:
        raise FormatError(f"{place}: {shown(count)} is no repeat; write 3, 0-1 or 1-")
    least = int(match[1])
    most = int(match[3]) if match[3] else None if match[2] else least
    if most is not None and most < least:
        raise FormatError(f"{place}: the repeat {shown(count)} runs backwards; put the smaller number first")
    if (most or least) > MOST_REPEATS:
        raise FormatError(f"{place}: a repeat may count to {MOST_REPEATS:,}; leave its end open, as in 1-")
    odds = 0.5 if probability is None else _probability(probability, place)
    if odds == 1 and most is None:
        raise FormatError(f"{place}: a repeat with no end and a probability of 1 never stops; lower that")
    if most == 0:
        return NULL
    some = item if most == 1 else Repeat(item, max(least, 1), most, odds)
    return some if least else Choice((some, NULL), (odds, 1 - odds))


def _probability(text: str, place: str) -> float:
    if not re.fullmatch(r"\s*(?:\d+\.?\d*|\.\d+)\s*", text) or float(text.strip()) > 1:
        raise FormatError(f"{place}: {shown(text)} is no probability; write a number from 0 to 1")
    return float(text.strip())


def _name(text: str, place: str) -> str:
    if not re.fullmatch(r"[\w\u200c-]+", text):
        raise FormatError(f"{place}: {shown(text)} is no name for a rule; use letters, digits and _")
    return rule_name(text)
