"""Parsing one JSGF file."""

import codecs
import math
import re
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer_NonRecursive, UnexpectedCharacters, UnexpectedToken, v_args
from lark.exceptions import VisitError

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import GARBAGE
from nevisa_fst.grammar.jsgf.tree import (
    NULL,
    VOID,
    Choice,
    Expansion,
    GrammarFile,
    Reference,
    Repeat,
    Rule,
    Series,
    Tagged,
    Text,
    optional,
)
from nevisa_fst.grammar.tags import parse_tag
from nevisa_fst.store import read_text

MOST_BYTES = 2_000_000

_SYNTAX = r"""
    start: [HEADER] ["grammar" WORD ";"] imports rule*
    imports: ("import" NAME ";")*
    rule: [PUBLIC] NAME "=" choice ";"
    choice: option ("|" option)*
    option: [WEIGHT] item+
    ?item: (WORD | QUOTED)      -> text
         | NAME                 -> reference
         | "(" choice ")"
         | "[" choice "]"       -> optional
         | item "*"             -> any_number
         | item "+"             -> repeat
         | item TAG             -> tagged

    HEADER.2: /#JSGF[^;\n]*;/i
    PUBLIC: "public"
    NAME: /<[^<>\s]+>/
    WEIGHT: /\/(?![\/*])[^\/\n]*\//
    QUOTED: /"(?:[^"\\\n]|\\.)*"/
    TAG: /\{(?:[^}\\]|\\[\s\S])*\}/
    WORD: /(?:[^\s;=|*+<>()\[\]{}"\/]|(?<=\d)\/(?=\d))+/

    %ignore /\s+/
    %ignore /\/\/[^\n]*/
    %ignore /\/\*[\s\S]*?\*\//
"""

_DIRECTION_MARKS = re.compile("(?<!\\w)[\u200e\u200f]|[\u200e\u200f](?!\\w)|[\u202a-\u202e\u2066-\u2069]")
_NAME_LETTERS = str.maketrans("يىك", "ییک")
_SPECIAL_RULES = {"NULL": NULL, "VOID": VOID}
_UNCLOSED = {
    '"': 'this quoted token has no closing "',
    "{": "this tag has no closing }",
    "<": "a rule's name is written <name>, with no spaces",
    "/": "a weight is written /2/, and a comment // or /* */; quote a word that has a slash in it",
}


def parse_jsgf(path: Path) -> GrammarFile:
    """The header and the grammar's name may be left out."""
    if path.is_file() and path.stat().st_size > MOST_BYTES:
        raise FormatError(
            f"{path}: a JSGF file may be {MOST_BYTES / 1e6:g} MB at most; give it as a phrase list"
        )
    text = _DIRECTION_MARKS.sub("", read_text(path, _declared_charset(path)))
    try:
        parsed: GrammarFile = _Builder(path).transform(_parser().parse(text))
    except UnexpectedCharacters as error:
        cause = _UNCLOSED.get(error.char, f"{error.char} has no opening partner; remove it or quote it")
        raise FormatError(f"{path}:{error.line}: {cause}") from error
    except UnexpectedToken as error:
        raise _syntax_error(path, text, error) from error
    except VisitError as error:
        raise error.orig_exc from None
    return parsed


def rule_name(text: str) -> str:
    """A name is the same whichever keyboard typed its yeh and kaf."""
    return text.strip("<>").translate(_NAME_LETTERS)


@cache
def _parser() -> Lark:
    return Lark(_SYNTAX, parser="lalr")


def _declared_charset(path: Path) -> str | None:
    header = re.match(
        rb"\s*#JSGF[ \t]+[^\s;]+[ \t]+([\w.:-]+)", path.read_bytes()[:100] if path.is_file() else b""
    )
    if header is None:
        return None
    name = header[1].decode()
    try:
        return codecs.lookup(re.sub("(?i)^ms(?=125)", "cp", name)).name
    except LookupError:
        raise FormatError(
            f"{path}:1: {name} is not a known character set; write `#JSGF V1.0 UTF-8;`"
        ) from None


def _syntax_error(path: Path, text: str, error: UnexpectedToken) -> FormatError:
    token, expected = error.token, error.accepts or error.expected
    at_end = token.type == "$END"
    line, found = token.line or 1, "the end of the file" if at_end else f"`{token}`"
    if token.type == "EQUAL" and "NAME" in expected:  # The next rule's name was read as part of this one.
        before = re.sub(r"(?:\s|//[^\n]*)*(?:public\s*)?<[^<>\s]+>\s*$", "", text[: token.start_pos][-2000:])
        line -= text[: token.start_pos][-2000:].count("\n") - before.count("\n")
        cause = "the rule does not end; put `;` after it"
    elif closer := next((sign for name, sign in (("RPAR", ")"), ("RSQB", "]")) if name in expected), None):
        cause = f"expected `{closer}` before {found}"
    elif token.type in ("RPAR", "RSQB") and "SEMICOLON" in expected:
        cause = f"{found} closes nothing; remove it, or add its partner"
    elif token.type == "WEIGHT":
        cause = f"the weight {found} must stand at the start of an alternative"
    elif "SEMICOLON" in expected:
        cause = f"expected `;` before {found}" + (", in Latin punctuation" if "؛" in text else "")
    elif "QUOTED" in expected:
        cause = f"expected a word or a <rule> before {found}; write <NULL> for an empty alternative"
    elif "EQUAL" in expected:
        cause = f"expected `=` before {found}"
    elif token.startswith("#JSGF") or text.lstrip().startswith("#JSGF") and line == 1:
        cause = "the header is written `#JSGF V1.0;`"
    else:
        cause = f"expected a rule, as in `public <name> = words;`, but found {found}; imports come first"
    return FormatError(f"{path}:{line}: {cause}")


@v_args(inline=True)
class _Builder(Transformer_NonRecursive[Token, Any]):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path

    def _place(self, token: Token) -> str:
        return f"{self._path}:{token.line}"

    def start(
        self, header: Token | None, name: Token | None, imports: tuple[Reference, ...], *rules: Rule
    ) -> GrammarFile:
        if header and not re.match(r"#JSGF\s+V?1\.0\b", header, re.I):
            raise FormatError(f"{self._place(header)}: only JSGF 1.0 is read; write `#JSGF V1.0;`")
        named: dict[str, Rule] = {}
        for rule in rules:
            if (first := named.setdefault(rule.name, rule)) is not rule:
                raise FormatError(
                    f"{rule.place}: <{rule.name}> is already defined at {first.place}; rename one"
                )
        return GrammarFile(self._path, rule_name(name or self._path.stem), imports, named)

    def imports(self, *names: Token) -> tuple[Reference, ...]:
        return tuple(Reference(rule_name(name), self._place(name)) for name in names)

    def rule(self, public: Token | None, token: Token, body: Expansion) -> Rule:
        name = rule_name(token)
        if name in (*_SPECIAL_RULES, "GARBAGE") or "." in name:
            raise FormatError(
                f"{self._place(token)}: {token} is reserved or has a dot in it; choose another name"
            )
        return Rule(name, public is not None, body, self._place(token))

    def choice(self, *options: tuple[Token | None, Expansion]) -> Expansion:
        weights = [1.0 if token is None else self._weight(token) for token, _ in options]
        if not 0 < (total := sum(weights)) < math.inf:
            raise FormatError(
                f"{self._place(options[0][0] or Token('', ''))}: give at least one weight above zero"
            )
        items = tuple(item for _, item in options)
        return items[0] if len(items) == 1 else Choice(items, tuple(weight / total for weight in weights))

    def _weight(self, token: Token) -> float:
        try:
            weight = float(token[1:-1].strip().rstrip("fFdD").replace("٫", "."))
        except ValueError:
            weight = math.nan
        if not 0 <= weight < math.inf:
            raise FormatError(
                f"{self._place(token)}: {token} is no weight; write a number of 0 or more, as in /2.5/"
            )
        return weight

    def option(self, weight: Token | None, *items: Expansion) -> tuple[Token | None, Expansion]:
        joined: list[Expansion] = []
        for item in items:
            if joined and isinstance(last := joined[-1], Text) and isinstance(item, Text):
                joined[-1] = Text(f"{last.text} {item.text}", last.place)
            elif item is not NULL:
                joined.append(item)
        return weight, joined[0] if len(joined) == 1 else Series(tuple(joined))

    def text(self, token: Token) -> Text:
        return Text(_unescaped(token) if token.type == "QUOTED" else str(token), self._place(token))

    def reference(self, token: Token) -> Expansion:
        if (name := rule_name(token)) == "GARBAGE":
            return optional(Text(GARBAGE, self._place(token)))
        return _SPECIAL_RULES.get(name) or Reference(name, self._place(token))

    def optional(self, item: Expansion) -> Expansion:
        return optional(item)

    def any_number(self, item: Expansion) -> Expansion:
        return optional(Repeat(item))

    def repeat(self, item: Expansion) -> Expansion:
        return Repeat(item)

    def tagged(self, item: Expansion, tag: Token) -> Expansion:
        actions = parse_tag(_unescaped(tag))
        return (
            Tagged(item.item, item.actions + actions) if isinstance(item, Tagged) else Tagged(item, actions)
        )


def _unescaped(token: Token) -> str:
    return re.sub(r"\\([\\\"}])", r"\1", token[1:-1])
