from functools import cache
from pathlib import Path

import pytest

from nevisa_fst.grammar import read_grammar
from nevisa_fst.persian import normalize


@pytest.fixture(scope="session")
def grammar():
    """Reads a shipped grammar by its name, or one rule of it."""
    folder = Path(__file__).parents[2] / "grammars"
    return cache(
        lambda name, rule: read_grammar(folder / f"{name.replace('.', '/')}.jsgf", normalize, rule=rule)
    )


@pytest.fixture(scope="session")
def meaning(grammar):
    """The slots of a typed sentence, or the bare value of a rule that has none; `None` if it is refused."""

    def match(name, rule, text):
        slots = grammar(name, rule).matcher.match(normalize(text).split()).slots
        return slots["value"] if slots and list(slots) == ["value"] else slots

    return match
