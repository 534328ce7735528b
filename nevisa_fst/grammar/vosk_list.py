"""Vosk's grammar as a file: a JSON list of phrases."""

import json
import re
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.jsgf.tree import (
    Expansion,
    GrammarFile,
    Repeat,
    Rule,
    Text,
    garbage,
    literal,
    uniform,
    weighted,
)
from nevisa_fst.grammar.phrases import Normalize, spoken_words
from nevisa_fst.grammar.scanner import SPACE, Scanner, rules_text

UNKNOWN = "[unk]"

_EXAMPLE = '["بله", "نه", "[unk]"]'
_STRING = r'"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*+"'


def parse_vosk_list(path: Path, normalize: Normalize) -> GrammarFile:
    """Any number of its phrases, or less likely of their words. `[unk]` lets other speech pass."""
    scanner, first = Scanner(rules_text(path), f"{path}:1", SPACE), f"{path}:1"
    phrases: dict[str, Expansion] = {}
    words: dict[str, Expansion] = {}
    is_open = False
    scanner.expect(r"\[", f"a JSON list of phrases, such as {_EXAMPLE},")
    while not scanner.take(r"\]"):
        place = scanner.place
        phrase = json.loads(scanner.expect(_STRING, "a phrase in double quotes")[0])
        is_open |= UNKNOWN in phrase
        for piece in map(literal, re.sub("[\ud800-\udfff]", " ", phrase).split(UNKNOWN)):
            if spoken := spoken_words(piece, normalize, place):
                phrases.setdefault(" ".join(spoken), Text(piece, place))
                words |= {word: Text(word, place) for word in spoken if word not in words}
        if not scanner.sees(r"\]"):
            scanner.expect(",", "`,` or `]`")
    if not scanner.ended:
        raise scanner.error(f"{scanner.found} follows the end of the list; keep to one list")
    if not phrases:
        raise FormatError(f"{first}: holds no phrases; write them as in {_EXAMPLE}")
    options = [(9.0, uniform(tuple(phrases.values()))), (1.0, uniform(tuple(words.values())))]
    body = Repeat(weighted([*options, (9.0 * is_open, garbage(first))], first))
    return GrammarFile(path, "", (), {"phrases": Rule("phrases", True, body, first)})
