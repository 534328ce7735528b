"""Sentences that a person can try saying under a grammar."""

import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from nevisa_fst.errors import NevisaError
from nevisa_fst.grammar import GARBAGE
from nevisa_fst.grammar.statistics import sample
from nevisa_fst.recognizer import Recognizer

_EXAMPLE = re.compile(r"@example[ \t]+([^\n*]+)")
_SHOWN, _DRAWN, _LONGEST = 3, 30, 200


def example_sentences(recognizer: Recognizer) -> list[str]:
    """Those of JSGF's `@example` comments that the grammar allows, or else a few drawn by its weights."""
    if not (matcher := recognizer._own_decoder().graph.matcher):
        return []
    file = recognizer._task.grammar
    with suppress(OSError, NevisaError):
        text = file.read_text(encoding="utf-8", errors="replace") if isinstance(file, Path) else ""
        written = (it.strip() for it in _EXAMPLE.findall(text)[:_DRAWN] if len(it) <= _LONGEST)
        if allowed := [it for it in written if recognizer.parse(it) is not None]:
            return allowed[:_SHOWN]
    drawn = (
        " ".join(it for it in words if it != GARBAGE) for words in islice(sample(matcher.acceptor, 0), _DRAWN)
    )
    return [it for it in dict.fromkeys(drawn) if 0 < len(it) <= _LONGEST][:_SHOWN]
