"""Parsing the ABNF form of SRGS."""

from collections.abc import Callable
from pathlib import Path

from nevisa_fst.grammar.jsgf.mistakes import LOOKALIKES
from nevisa_fst.grammar.jsgf.tree import (
    NULL,
    Expansion,
    GrammarFile,
    Text,
    literal,
    optional,
    series,
    special_rule,
    weight,
    weighted,
)
from nevisa_fst.grammar.scanner import Scanner, rules_text
from nevisa_fst.grammar.srgs.document import Document, reference, repeated

_RULE = r"\$([\w\u200c-]+)"
_TAG = r"\{!\{(.*?)\}!\}|\{(?!!\{)([^}]*)\}"
_WORD = r"""(?!#)[^\s;=|*+?!~$<>()\[\]{}"/؛،¦│∣｜]+"""
_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_DECLARATIONS = {
    "language": (r"([\w-]+)", "a language, such as fa-IR,"),
    "mode": (r"(\w+)", "`voice`"),
    "root": (_RULE, "a $rule"),
    **dict.fromkeys(("tag-format", "base", "lexicon"), (r"<([^<>]*)>", "a name in < >")),
    **dict.fromkeys(("meta", "http-equiv"), (rf"({_QUOTED})\s*is\s*{_QUOTED}", '`"name" is "value"`')),
}
_STRAY = {
    r"/\*": "this comment has no closing */",
    '"': 'this quoted token has no closing "',
    r"\{": "this tag has no closing }; a tag with braces in it is written {!{ … }!}",
    r"\}": "`}` closes nothing; a tag with braces in it is written {!{ … }!}",
    r"[*+?]": "`*`, `+` and `?` are reserved; write a repeat as <0->, <1-> or <0-1>",
    "<": "a repeat such as <0-1> follows what it repeats, and a rule is written $name",
    "/": "a weight such as /2/ begins an alternative; quote a word that has a slash in it",
    "#": "a comment begins with //, not #",
    **LOOKALIKES,
}


def parse_abnf(path: Path, spell: Callable[[str], str] = str) -> GrammarFile:
    return _Parser(path, spell).grammar()


class _Parser:
    def __init__(self, path: Path, spell: Callable[[str], str]) -> None:
        self._scanner, self._document = Scanner(rules_text(path), f"{path}:1"), Document(path, spell)

    def grammar(self) -> GrammarFile:
        scanner, place = self._scanner, self._scanner.place
        header = scanner.expect(r"#ABNF[ \t]+([^\s;]+)[^;\n]*;", "the header `#ABNF 1.0 UTF-8;`")
        self._document.declare("version", header[1], place)
        while self._declaration():
            scanner.expect(";", "`;`")
        while not scanner.ended:
            self._rule()
        return self._document.finish()

    def _declaration(self) -> bool:
        scanner, place = self._scanner, self._scanner.place
        if scanner.sees(_TAG):
            self._document.declare("tag", "", place)
        if keyword := scanner.take(rf"(?:{'|'.join(_DECLARATIONS)})\b"):
            self._document.declare(keyword[0], scanner.expect(*_DECLARATIONS[keyword[0]])[1], place)
        return keyword is not None

    def _rule(self) -> None:
        scanner, place = self._scanner, self._scanner.place
        self._refuse_stray()
        scope = scanner.take(r"(?:public|private)\b")
        name = scanner.expect(_RULE, "a rule, as in `$name = words;`,")[1]
        scanner.expect("=", "`=`")
        body = self._alternatives()
        if scanner.sees("="):
            raise scanner.error(f"the rule ${name} does not end; put `;` before this one")
        scanner.expect(";", "`;`")
        self._document.define(name, scope is not None and scope[0] == "public", body, place)

    def _alternatives(self) -> Expansion:
        scanner, first, options = self._scanner, self._scanner.place, list[tuple[float, Expansion]]()
        while not options or scanner.take(r"\|"):
            place, items = scanner.place, list[Expansion]()
            given = scanner.take(r"/(?!\*)([^/\n]*)/")
            while item := self._item():
                items.append(item)
            self._refuse_stray()
            if not items:
                raise scanner.error(f"expected a word or a $rule before {scanner.found}; $NULL is nothing")
            options.append((weight(given[1], place) if given else 1.0, series(items)))
        return weighted(options, first)

    def _item(self) -> Expansion | None:
        item = self._atom()
        while item:
            place = self._scanner.place
            if repeat := self._scanner.take(r"<([^<>/]*)(?:/([^<>/]*)/\s*)?>"):
                item = repeated(item, repeat[1], repeat[2], place)
            elif not self._scanner.take(r"![A-Za-z]{1,8}(?:-\w+)*"):  # The language of a token.
                break
        return item

    def _atom(self) -> Expansion | None:
        scanner, place = self._scanner, self._scanner.place
        if word := scanner.take(rf'({_WORD})|"([^"]*)"'):
            return Text(literal(" ".join((word[1] or word[2]).split())), place)
        if tag := scanner.take(_TAG):
            return self._document.tag(tag[1] or tag[2] or "", place)
        if rule := scanner.take(_RULE):
            return special_rule(rule[1], place) or reference(f"#{rule[1]}", place)
        if uri := scanner.take(r"\$<([^<>]*)>(?:~<[^<>]*>)?"):
            return reference(uri[1], place)
        if opener := scanner.take(r"[(\[]"):
            with scanner.bracket(")" if opener[0] == "(" else "]", place):
                inside = NULL if scanner.sees(r"[)\]]") else self._alternatives()
            return inside if opener[0] == "(" else optional(inside)
        return None

    def _refuse_stray(self) -> None:
        if not self._scanner.sees(r"[|;)\]$\w]"):
            for pattern, cause in _STRAY.items():
                if self._scanner.sees(pattern):
                    raise self._scanner.error(cause)
