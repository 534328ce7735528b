"""Sphinx's keyword list: a phrase on each line, perhaps with a threshold, as in `سلام /1e-20/`."""

import math
import re
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.jsgf.tree import (
    Expansion,
    GrammarFile,
    Repeat,
    Rule,
    Series,
    Tagged,
    Text,
    garbage,
    literal,
    uniform,
)
from nevisa_fst.grammar.markup import refuse_markup
from nevisa_fst.grammar.phrases import Normalize, spoken_words
from nevisa_fst.grammar.scanner import rules_text, shown
from nevisa_fst.grammar.tags import THRESHOLD, Action

NEUTRAL_THRESHOLD = 1e-30
"""PocketSphinx's default, which a keyword with no threshold has."""

_MOST_KEYWORDS = 10_000
_LINE = re.compile(r"([^/]*)(?:/([^/]*)/)?")
_BARE_THRESHOLD = re.compile(r"\d[eE][-+]?\d+$|\s0\.\d+$")


def parse_keywords(path: Path, normalize: Normalize) -> GrammarFile:
    """One or more of them amid any speech. Each that is heard sets the slot of its own name."""
    thresholds: dict[str, float] = {}
    keywords: list[Expansion] = []
    for number, line in enumerate(map(str.strip, rules_text(path).split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        place, parts = f"{path}:{number}", _LINE.fullmatch(line)
        refuse_markup(line.partition("/")[0], place)
        if not parts or _BARE_THRESHOLD.search(parts[1].strip()):
            raise FormatError(f"{place}: write a keyword, and then any threshold in slashes, as in /1e-20/")
        if not (name := " ".join(spoken_words(text := literal(parts[1]), normalize, place))):
            raise FormatError(f"{place}: holds no words; write the keyword before its threshold")
        threshold = NEUTRAL_THRESHOLD if parts[2] is None else _threshold(parts[2], place)
        if name not in thresholds:
            actions = Action(name, "=", True), Action(name, THRESHOLD, threshold)
            keywords.append(Tagged(Text(text, place), actions))
        if thresholds.setdefault(name, threshold) != threshold:
            raise FormatError(f"{place}: «{name}» has two thresholds; keep one")
        if len(keywords) > _MOST_KEYWORDS:
            raise FormatError(f"{place}: the list passes the limit of {_MOST_KEYWORDS:,} keywords")
    if not keywords:
        raise FormatError(f"{path}:1: holds no keywords; write one on each line")
    place = f"{path}:1"
    body = Series((garbage(place), Repeat(Series((uniform(tuple(keywords)), garbage(place))))))
    return GrammarFile(path, "", (), {"keywords": Rule("keywords", True, body, place)})


def _threshold(text: str, place: str) -> float:
    try:
        threshold = float(text.replace("٫", ".").replace("\u2212", "-"))
    except ValueError:
        threshold = math.nan
    if not 0 < threshold < math.inf:
        raise FormatError(f"{place}: {shown(text)} is no threshold; write a number above 0, as in /1e-20/")
    return threshold
