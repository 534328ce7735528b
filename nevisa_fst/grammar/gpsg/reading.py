"""The .gpsg file: declarations, rules with their examples, and words."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from itertools import pairwise
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import refuse_huge_file
from nevisa_fst.grammar.gpsg.features import Category, Features, suggestion
from nevisa_fst.grammar.gpsg.rules import Daughter, Entries, Rule, Syntax, arranged, closure
from nevisa_fst.lexicon import Language
from nevisa_fst.store import numbered_lines

MOST_DEPTH = 3
_MOST_DAUGHTERS, _MOST_CATEGORIES = 8, 120
_WORDS_REMEMBERED = 100_000
_STATEMENTS = ("features", "head", "start", "order", "embedded", "depth", "lexical", "words")
_DAUGHTER = re.compile(
    r"\s*(?P<open>[({]?)\s*(?P<head>\*?)(?P<category>\w+(?:\[[^\[\]]*\])?)\s*(?P<close>[)}]?)\s*(?P<comma>,?)"
)
_RULE = re.compile(r"(?P<mother>.+?)(?:->|→)(?P<daughters>.*?)(?:/\s*(?P<cost>\d{1,3}(?:\.\d+)?))?")

_Statement = tuple[str, str, str]
"""What stands before the colon, what stands after it, and the place."""


def read_syntax(path: Path, language: Language) -> Syntax:
    refuse_huge_file(path)
    statements, rule_lines = _sorted_lines(path)
    features = _features(statements["features"])
    heads = 0
    for _, names, place in statements["head"]:
        with _at(place):
            heads |= sum(set(map(features.field, names.split())))
    precedence = _precedence(statements["order"])
    rules = []
    for line, place, examples in rule_lines:
        with _at(place):
            rules.append(_rule(line, place, features, heads, precedence))
        rules[-1].examples.extend(map(language.normalize, examples))
    if not rules:
        raise FormatError(f"{path}: has no rules; one looks like S -> N2 *V2")

    words: dict[str, dict[Category, float]] = {}
    for category, spellings, place in statements["words"]:
        for word in map(language.normalize, spellings.split()):
            with _at(place):
                if len(word.split()) != 1:
                    raise ValueError(f"«{word}» is not one word once it is normalised; spell it out")
                words.setdefault(word, {})[features.read(category)] = 0.0
    lexical = {name for _, names, _ in statements["lexical"] for name in names.split()}
    own = {category.name for entries in words.values() for category in entries}
    _check_names(statements, rules, lexical | own)
    return Syntax(
        features,
        tuple(rules),
        statements["start"][-1][1] if statements["start"] else rules[0].mother.name,
        _lookup(words, language, lexical, features, path),
        tuple(words),
        frozenset(name for _, names, _ in statements["embedded"] for name in names.split()),
        _depth(statements["depth"]),
    )


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise FormatError(f"{place}: {error}") from None


def _sorted_lines(path: Path) -> tuple[dict[str, list[_Statement]], list[tuple[str, str, list[str]]]]:
    """The statements by keyword, and each rule with its place and examples."""
    statements: dict[str, list[_Statement]] = {keyword: [] for keyword in _STATEMENTS}
    rules: list[tuple[str, str, list[str]]] = []
    for number, text in numbered_lines(path):
        line, place = " ".join(text.partition("#")[0].split()), f"{path}:{number}"
        before, colon, after = line.partition(":")
        keyword, _, subject = before.partition(" ")
        if line.startswith(">") and rules:
            rules[-1][2].append(line[1:])
        elif colon and keyword in statements:
            statements[keyword].append((subject.strip(), after.strip(), place))
        elif _RULE.fullmatch(line):
            rules.append((line, place, []))
        elif line:
            raise FormatError(
                f"{place}: is not a rule with ->, nor an example after one with >, "
                f"nor a statement with a colon: {', '.join(_STATEMENTS)}"
            )
    return statements, rules


def _features(statements: list[_Statement]) -> Features:
    values: dict[str, list[str]] = {}
    for names, listed, place in statements:
        for name in names.split():
            if name in values or not listed:
                raise FormatError(f"{place}: feature {name} must be declared once, with its values")
            values[name] = list(dict.fromkeys(listed.split()))
    return Features(values)


def _precedence(statements: list[_Statement]) -> set[tuple[str, str]]:
    """From chains such as `A B < C < D`, with all that follows from them."""
    later: dict[str, set[str]] = {}
    for _, chain, place in statements:
        if len(chain.split()) > _MOST_CATEGORIES:
            raise FormatError(f"{place}: an order may name {_MOST_CATEGORIES} categories at most")
        for first, second in pairwise(chain.split("<")):
            for name in first.split():
                later.setdefault(name, set()).update(second.split())
        if circular := [name for name in later if name in closure(later, name)]:
            raise FormatError(f"{place}: the order statements put {circular[0]} before itself")
    return {(name, other) for name in later for other in closure(later, name)}


def _depth(statements: list[_Statement]) -> int:
    _, depth, place = statements[-1] if statements else ("", "1", "")
    if depth not in map(str, range(MOST_DEPTH + 1)):
        raise FormatError(f"{place}: the depth must be from 0 to {MOST_DEPTH}")
    return int(depth)


def _rule(line: str, place: str, features: Features, heads: int, precedence: set[tuple[str, str]]) -> Rule:
    parts = _RULE.fullmatch(line)
    assert parts
    mother, text = features.read(parts["mother"]), parts["daughters"].strip()
    found = list(_DAUGHTER.finditer(text))
    if "".join(it[0] for it in found) != text or any(
        it["open"] + it["close"] not in ("", "()", "{}") for it in found
    ):
        raise ValueError("each daughter must be a category X, a head *X, an optional (X) or any number {X}")
    if len({it["comma"] for it in found[:-1]}) > 1:
        raise ValueError("put commas between all the daughters, for any order, or between none")
    if len(found) > _MOST_DAUGHTERS:
        raise ValueError(f"a rule may have {_MOST_DAUGHTERS} daughters at most; split it")
    if all(it["open"] for it in found):
        raise ValueError("a rule needs a daughter that is not optional")
    if sum(bool(it["head"]) for it in found) > 1:
        raise ValueError("a rule has one head at most")

    # The head feature convention: the mother takes from her head each one that she does not mention.
    inherited = sum(
        field
        for field in features.fields.values()
        if field & heads and field & mother.values == field and not field & mother.shared
    )
    daughters = []
    for it in found:
        category = features.read(it["category"])
        if it["head"]:
            category = category._replace(shared=category.shared | inherited)
            mother = mother._replace(shared=mother.shared | inherited)
        daughters.append(Daughter(category, bool(it["open"]), it["open"] == "{"))
    start = arranged(daughters, precedence if found[0]["comma"] else None)
    return Rule(mother, tuple(daughters), start, float(parts["cost"] or 0), place)


def _check_names(statements: Mapping[str, list[_Statement]], rules: list[Rule], lexical: set[str]) -> None:
    phrasal = {rule.mother.name for rule in rules}
    if len(phrasal) > _MOST_CATEGORIES:
        raise FormatError(
            f"{rules[-1].place}: a grammar may have rules for {_MOST_CATEGORIES} categories at most"
        )
    for rule in rules:
        if rule.mother.name in lexical:
            raise FormatError(f"{rule.place}: {rule.mother.name} is a word's category, so it has no rules")
    used = [(daughter.category.name, rule.place) for rule in rules for daughter in rule.daughters]
    used += [(name, at) for _, chain, at in statements["order"] for name in chain.replace("<", " ").split()]
    for name, place in used:
        if name not in (known := phrasal | lexical):
            raise FormatError(f"{place}: {name} has no rule and no word{suggestion(name, known)}")
    named = [(name, place) for _, names, place in statements["embedded"] for name in names.split()]
    for name, place in [*named, *((name, place) for _, name, place in statements["start"])]:
        if name not in phrasal:
            raise FormatError(f"{place}: «{name}» has no rule{suggestion(name, phrasal)}")
    grounded = set(lexical)
    while new := {it.mother.name for it in rules if _needs(it) <= grounded} - grounded:
        grounded |= new
    for rule in rules:
        if rule.mother.name not in grounded:
            raise FormatError(f"{rule.place}: no rule of {rule.mother.name} ever comes down to words")


def _needs(rule: Rule) -> set[str]:
    return {daughter.category.name for daughter in rule.daughters if not daughter.optional}


def _lookup(
    words: Mapping[str, Entries], language: Language, lexical: set[str], features: Features, path: Path
) -> Callable[[str], Entries]:
    """A word has the categories that the file gives it, and the language's whose names are `lexical`."""
    read = cache(partial(features.read, strictly=False))

    @lru_cache(_WORDS_REMEMBERED)
    def entries(word: str) -> Entries:
        known = language.categories(word) if lexical else {}
        with _at(f"{path}: the language's entry for «{word}»"):
            taken = {read(text): cost for text, cost in known.items() if text.partition("[")[0] in lexical}
        return {**taken, **words.get(word, {})}

    return entries
