"""Marking a rule, so that its value is found by SISR's rules and not by those of JSGF's slots."""

import difflib
from collections.abc import Iterator
from dataclasses import replace

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.jsgf.tree import (
    Choice,
    Expansion,
    Numbers,
    Reference,
    Repeat,
    Rule,
    Series,
    Tagged,
    references,
)
from nevisa_fst.grammar.sisr.evaluation import Script
from nevisa_fst.grammar.sisr.parsing import parse_script, rules_named
from nevisa_fst.grammar.tags import CALL, RULE, SCRIPT, Action


def script_tag(item: Expansion, text: str, place: str) -> Tagged:
    return Tagged(item, (Action("", SCRIPT, parse_script(text, place)),), place)


def literal_tag(item: Expansion, text: str, place: str) -> Tagged:
    """Its text is the rule's value."""
    script: Script = [["=", {"keys": []}, ["constant", text.strip()]]]
    return Tagged(item, (Action("", SCRIPT, script),), place)


def scripted(rule: Rule) -> Rule:
    """For a rule whose tags are all of the two kinds above."""
    known = {_variable(reference) for reference, _, _ in references(rule.body)}
    tags = list(_tags(rule.body))
    for tag in tags:
        for name in rules_named(tag.actions[0].constant):
            if name not in known:
                close = difflib.get_close_matches(name, known, 1)
                cure = f"did you mean {close[0]}?" if close else "a tag sees only the rules beside it"
                raise FormatError(f"{tag.place}: <{rule.name}> refers to no rule {name!r}; {cure}")
    return replace(rule, body=Tagged(_marked(rule.body), (Action("", RULE),)), has_script=bool(tags))


def _variable(reference: Reference) -> str:
    return reference.name.rpartition(".")[2]


def _tags(node: Expansion) -> Iterator[Tagged]:
    match node:
        case Series(items) | Choice(items):
            for item in items:
                yield from _tags(item)
        case Repeat(item):
            yield from _tags(item)
        case Tagged(item):
            yield node
            yield from _tags(item)


def _marked(node: Expansion) -> Expansion:
    match node:
        case Reference():
            return Tagged(node, (Action(_variable(node), CALL),))
        case Numbers():
            return Tagged(node, (Action("", CALL),))
        case Series(items) | Choice(items):
            return replace(node, items=tuple(map(_marked, items)))
        case Repeat(item) | Tagged(item):
            return replace(node, item=_marked(item))
    return node
