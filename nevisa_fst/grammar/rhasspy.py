"""Rhasspy's `sentences.ini`, and the files in `slots/` beside it. An intent is a public rule."""

import re
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.jsgf.mistakes import LOOKALIKES
from nevisa_fst.grammar.jsgf.ranges import number_range
from nevisa_fst.grammar.jsgf.tree import (
    NULL,
    Choice,
    Expansion,
    GrammarFile,
    Reference,
    Rule,
    Series,
    Tagged,
    Text,
    by_name,
    literal,
    optional,
    references,
    rule_name,
    series,
    uniform,
)
from nevisa_fst.grammar.scanner import MOST_TOKENS, SPACE, Scanner, rules_text, shown, too_many_tokens
from nevisa_fst.grammar.substitutions import CONVERTERS, converted
from nevisa_fst.grammar.tags import CONVERT, ENTITY, SUBSTITUTE, Action
from nevisa_fst.store.names import file_named

_INTENT = "intent"
_NAME = r"[\w\u200c-][\w\u200c.-]*"
_WORD = r"[^\s|<>()\[\]{}:;!=$#*+\\¦│∣｜]+"
_VALUE = r"[^\s|<>()\[\]{}!]*"
_SECTION = re.compile(r"\[([^\[\]|]+)\](?:\s*[#;].*)?")
_DEFINITION = re.compile(rf"({_NAME})\s*=(.*)", re.S)
_OWN_VALUE = (Action("", SUBSTITUTE),)


def parse_sentences(path: Path, spell: Callable[[str], str], listed: Collection[str] = ()) -> GrammarFile:
    """`$name` is the rule of that name, which comes from `slots/name` unless it is among the `listed`."""
    templates, rules = _Templates(spell), list[Rule]()
    intents: dict[str, list[Expansion]] = {}
    places: dict[str, str] = {}
    intent = ""
    for line, place in _entries(path):
        if section := _SECTION.fullmatch(line):
            places.setdefault(intent := section[1].strip(), place)
        elif not intent:
            raise FormatError(f"{place}: a sentence needs an intent; put a line such as [Answer] before it")
        elif rule := _DEFINITION.fullmatch(line):
            body = templates.parse(rule[2], place, intent)
            rules.append(Rule(rule_name(f"{intent}.{rule[1]}"), False, body, place))
        else:
            intents.setdefault(intent, []).append(templates.parse(line, place, intent))
    if not intents:
        raise FormatError(f"{path}:1: holds no sentences; write them under an intent such as [Answer]")
    for name, sentences in intents.items():
        body = Tagged(uniform(tuple(sentences)), (Action(_INTENT, "=", spell(name)),))
        rules.append(Rule(rule_name(name), True, body, places[name]))

    named, files, filled = by_name(rules), [], {f"${rule_name(name).lstrip('$')}" for name in listed}
    for user in rules:  # It grows, since a slot's lines may use other slots.
        for slot, _, _ in references(user.body):
            if slot.name.startswith("$") and slot.name not in named and slot.name not in filled:
                files.append(file := _slot_file(path, slot))
                lines = (templates.parse(line, place, "") for line, place in _entries(file))
                rules.append(Rule(slot.name, False, uniform(tuple(lines)), f"{file}:1"))
                named[slot.name] = rules[-1]
    templates.check_conversions(named)
    return GrammarFile(path, "", (), named, files=tuple(files))


def _entries(path: Path) -> Iterator[tuple[str, str]]:
    """The lines that are no comments. As in any ini file, a definition goes on over deeper lines."""
    lines: list[str] = []
    first, defining_at = 0, None
    for number, line in enumerate(rules_text(path).split("\n"), 1):
        text, depth = line.strip(), len(line) - len(line.lstrip())
        if not text or text.startswith(("#", ";")):
            lines.append("")
        elif defining_at is not None and depth > defining_at:
            lines.append(text)
        else:
            if first:
                yield "\n".join(lines).strip(), f"{path}:{first}"
            lines, first, defining_at = [text], number, depth if _DEFINITION.match(text) else None
    if first:
        yield "\n".join(lines).strip(), f"{path}:{first}"


def _slot_file(grammar: Path, slot: Reference) -> Path:
    name = slot.name[1:]
    if len(name.encode()) > 240 or not (file := file_named(grammar.parent / "slots", name)).is_file():
        raise FormatError(
            f"{slot.place}: {slot.name} has no values; put them in slots/{name} beside the grammar, or give "
            f"them as the list `{name}`. Slot programs are not run"
        )
    return file


class _Templates:
    def __init__(self, spell: Callable[[str], str]) -> None:
        self._spell, self._tokens = spell, 0
        self._numeric: list[Tagged] = []

    def parse(self, text: str, place: str, intent: str) -> Expansion:
        scanner = Scanner(text.replace("\\[", "["), place, SPACE)
        template = self._alternatives(scanner, intent)
        if not scanner.ended:
            raise scanner.error(f"{scanner.found} closes nothing; remove the bracket, or add its partner")
        self._tokens += scanner.tokens
        if self._tokens > MOST_TOKENS:
            raise too_many_tokens(place)
        return template

    def check_conversions(self, rules: dict[str, Rule]) -> None:
        """Rhasspy would fail only when the sentence is said."""
        seen: dict[str, set[Expansion]] = {"int": set(), "float": set()}
        for tag in self._numeric:
            name = tag.actions[0].name
            for token in _written(tag.item, rules, seen[name]):
                if isinstance(converted(token, name), str):
                    raise FormatError(
                        f"{tag.place}: !{name} cannot convert {shown(token)}; give it a number, as in word:2"
                    )

    def _alternatives(self, scanner: Scanner, intent: str) -> Expansion:
        options: list[Expansion] = []
        while not options or scanner.take(r"\|"):
            items = []
            while not (scanner.ended or scanner.sees(r"[|)\]]")):
                items.append(self._item(scanner, intent))
            if not items:
                raise scanner.error(f"expected a word before {scanner.found}; put what is optional in [ ]")
            options.append(series(items))
        return options[0] if len(options) == 1 else uniform(tuple(options))

    def _item(self, scanner: Scanner, intent: str) -> Expansion:
        item = NULL if scanner.sees(":") else self._atom(scanner, intent)
        if item is NULL or not scanner.spaced:
            item = self._rewritten(item, scanner)
        while (place := scanner.place) and scanner.take(r"\{"):
            with scanner.bracket("}", place):
                name = self._spell(scanner.expect(_NAME, "a slot's name")[0])
                if name == _INTENT:
                    raise scanner.error(f"the slot `{_INTENT}` holds the section's name; choose another")
                item = Tagged(self._rewritten(item, scanner, r"[^{}!]*"), (Action(name, ENTITY),))
        return item

    def _atom(self, scanner: Scanner, intent: str) -> Expansion:
        place = scanner.place
        if opener := scanner.take(r"[(\[]"):
            with scanner.bracket(")" if opener[0] == "(" else "]", place):
                inside = self._alternatives(scanner, intent)
            return inside if opener[0] == "(" else optional(inside)
        if rule := scanner.take(r"<([^<>\s]+(?: [^<>\s]+)*)>"):
            name = rule_name(rule[1] if "." in rule[1] else f"{intent}.{rule[1]}")
            return Tagged(Reference(name, place), _OWN_VALUE)
        if slot := scanner.take(rf"\${_NAME}(?:/{_NAME})*"):
            if scanner.sees(",") and not scanner.spaced:
                raise scanner.error(
                    f"{slot[0]} has arguments, but slot programs are not run; list its values"
                )
            return Tagged(Reference(rule_name(slot[0]), place), _OWN_VALUE)
        if (word := scanner.take(_WORD)) is None:
            cause = next((it for sign, it in LOOKALIKES.items() if scanner.sees(sign)), None)
            raise scanner.error(
                cause
                or f"a sentence cannot go on with {scanner.found}; remove the sign, "
                "or give a comment a line of its own"
            )
        if numbers := number_range(word[0], place):
            return Tagged(numbers, _OWN_VALUE)
        if re.fullmatch(r"-?\d{1,15}", word[0]):
            return Tagged(Text(word[0], place), (Action("", SUBSTITUTE, [int(word[0])]),))
        return Text(literal(word[0]), place)

    def _rewritten(self, item: Expansion, scanner: Scanner, value: str = _VALUE) -> Expansion:
        """With the `:substitution` and each `!converter` that follow it."""
        place = scanner.place
        if given := scanner.take(rf":(?:\(([^()]*)\)|({value}))"):
            item = Tagged(item, (Action("", SUBSTITUTE, self._spell(given[1] or given[2] or "").split()),))
        while converter := scanner.take(r"!([\w/,.-]*)"):
            if (name := converter[1]) in CONVERTERS:
                item = Tagged(item, (Action(name, CONVERT),), place)
                self._numeric += [item] * (name in ("int", "float"))
            elif name:  # Without a name it is an exclamation mark.
                raise scanner.error(f"the converter !{name} is not supported; use {', '.join(CONVERTERS)}")
        return item


def _written(node: Expansion, rules: dict[str, Rule], seen: set[Expansion]) -> Iterator[Any]:
    """Every token that the parts which were not yet seen can write."""
    waiting = [node]
    while waiting:
        if (node := waiting.pop()) in seen:
            continue
        seen.add(node)
        match node:
            case Text(text):
                yield from text.split()
            case Tagged(_, (Action(_, operator, list(tokens)),)) if operator == SUBSTITUTE:
                yield from tokens
            case Tagged(item):
                waiting.append(item)
            case Series(items) | Choice(items):
                waiting += items
            case Reference(name) if name in rules:
                waiting.append(rules[name].body)
