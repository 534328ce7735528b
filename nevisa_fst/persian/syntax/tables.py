"""The tables in `lexicon/syntax`."""

from collections.abc import Iterator
from functools import cache

from nevisa_fst.persian.syntax.category import Category, Reading, is_nominal
from nevisa_fst.persian.tables import rows

_WORD_TABLES = ("pronouns", "particles", "nouns", "adjectives")


@cache
def listed_words() -> dict[str, list[Reading]]:
    """The readings of each word of the tables."""
    words: dict[str, list[Reading]] = {}
    parse = cache(Category.parse)
    for name in _WORD_TABLES:
        for label, word, cost in _entries(name):
            category = parse(label)
            # After this vowel an ezafe would be written.
            if word.endswith("ا") and is_nominal(category):
                category = category.having(GEN="-")
            words.setdefault(word, []).append((category, cost))
    return words


@cache
def marked(mark: str) -> dict[str, float]:
    """The words that have a mark, such as `predicative`, with their costs."""
    return {word: cost for label, word, cost in _entries("marks") if label == mark}


@cache
def subcategories() -> dict[str, str]:
    """The SUBCAT of each common verb, by its past stem."""
    return {stem: label for label, stem, _ in _entries("verbs")}


def _entries(name: str) -> Iterator[tuple[str, str, float]]:
    for label, items in rows(f"syntax/{name}.tsv"):
        for item in items.split():
            word, _, cost = item.partition(":")
            yield label, word, float(cost or 0)
