"""Parsing one JSGF file."""

import codecs
import math
import re
from collections.abc import Callable
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer_NonRecursive, Tree, UnexpectedCharacters, UnexpectedToken, v_args
from lark.exceptions import VisitError

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import GARBAGE, refuse_huge_file
from nevisa_fst.grammar.jsgf.mistakes import misplaced_token, stray_character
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
    literal,
    optional,
)
from nevisa_fst.grammar.tags import parse_tag
from nevisa_fst.progress import log
from nevisa_fst.store import read_start, read_text
from nevisa_fst.store.names import from_system, persian_letters

MOST_BYTES, MOST_TOKENS, MOST_BRACKETS = 2_000_000, 250_000, 100

_SYNTAX = r"""
    start: [HEADER] ["grammar" WORD ";"] imports rule*
    imports: ("import" NAME ";")*
    rule: [PUBLIC] NAME "=" choice ";"
    choice: option ("|" option)*
    option: [WEIGHT] item+
    ?item: (WORDS | WORD | QUOTED) -> text
         | NAME                    -> reference
         | "(" choice ")"
         | "[" choice "]"          -> optional
         | item "*"                -> any_number
         | item "+"                -> repeat
         | item TAG+               -> tagged

    HEADER.2: /#JSGF[^;\n]*;/i
    PUBLIC: "public"
    NAME: /<[^<>\s]+>/
    WEIGHT: /\/(?![\/*])[^\/\n]*\//
    QUOTED: /"(?:[^"\\\n]|\\.)*"/
    // A brace inside a tag needs its partner. Otherwise an unclosed tag would swallow all up to the next one.
    TAG: /\{(?:[^{}\\]|\\[\s\S]|\{(?:[^{}\\]|\\[^}])*\\\})*\}/
    // What is mistyped for `;`, `|` and `//` is no part of a word, or it would vanish as punctuation.
    WORD: /(?!#)(?:[^\s;=|*+<>()\[\]{}"\/؛،¦│∣｜]|(?<=\d)[\/،](?=\d))+/
    // Words that end an alternative take no operator. As one token, long lists of them are read faster.
    WORDS.2: WORD (" " WORD)~1..12 /(?=\s*[|;)\]])/

    %ignore /\s+/
    %ignore /\/\/[^\n]*/
    // Likewise, a comment may not run into a line that begins another.
    %ignore /\/\*(?:(?!\n[ \t]*\/\*)[\s\S])*?\*\//
"""

_DIRECTION_MARKS = re.compile("(?<!\\w)[\u200e\u200f]|[\u200e\u200f](?!\\w)|[\u202a-\u202e\u2066-\u2069]")
_SPECIAL_RULES: dict[str, Expansion] = {"NULL": NULL, "VOID": VOID}
_MOST_WEIGHT = 1e100  # So that their sum is finite.


def parse_jsgf(path: Path, spell: Callable[[str], str] = str) -> GrammarFile:
    """The header and the grammar's name may be left out. `spell` is applied to the text of tags."""
    refuse_huge_file(path, MOST_BYTES)
    text = _DIRECTION_MARKS.sub("", read_text(path, _declared_charset(path)))
    if (lost := text.find("\ufffd")) >= 0:
        line = text.count("\n", 0, lost) + 1
        raise FormatError(
            f"{path}:{line}: a letter is damaged, or not of the header's character set; save as UTF-8"
        )
    try:
        parsed: GrammarFile = _Builder(path, spell).transform(_parse(path, text))
    except VisitError as error:
        raise error.orig_exc from None
    return parsed


def _parse(path: Path, text: str) -> Tree[Token]:
    """Token by token, to stop at the limits and to know what came before a mistake."""
    parser: Any = _parser().parse_interactive(text)  # Lark gives its methods no types.
    accepted: list[Token] = []
    brackets: list[Token] = []
    try:
        for token in parser.lexer_thread.lex(parser.parser_state):
            parser.feed_token(token)
            accepted.append(token)
            if token.type in ("LPAR", "LSQB"):
                brackets.append(token)
            elif token.type in ("RPAR", "RSQB"):
                brackets.pop()
            if len(brackets) > MOST_BRACKETS:
                raise FormatError(
                    f"{path}:{token.line}: brackets nest too deeply; keep to {MOST_BRACKETS} levels"
                )
            if len(accepted) > MOST_TOKENS:
                raise FormatError(
                    f"{path}:{token.line}: the file is too large: it passes the limit of {MOST_TOKENS:,} "
                    "words and signs; give it as a phrase list"
                )
        tree: Tree[Token] = parser.feed_eof(accepted[-1] if accepted else None)
    except UnexpectedCharacters as error:
        raise FormatError(
            f"{path}:{error.line}: {stray_character(text, error.pos_in_stream or 0)}"
        ) from error
    except UnexpectedToken as error:
        line, cause = misplaced_token(error, accepted, brackets)
        raise FormatError(f"{path}:{line}: {cause}") from error
    return tree


def rule_name(text: str) -> str:
    """A name is the same whichever keyboard typed its yeh and kaf."""
    return persian_letters(from_system(text).strip("<>"))


@cache
def _parser() -> Lark:
    return Lark(_SYNTAX, parser="lalr")


def _declared_charset(path: Path) -> str | None:
    header = re.match(rb"(?i)\s*#JSGF[ \t]+[^\s;]+[ \t]+([\w.:-]+)[^;\n]*;", read_start(path)[:200])
    if header is None:
        return None
    name = header[1].decode()
    try:
        charset = codecs.lookup(re.sub("(?i)^ms(?=125)", "cp", name)).name
        b"\xff".decode(charset, "replace")  # Some of Python's codecs, such as `hex`, are not for text.
    except (LookupError, ValueError):
        raise FormatError(
            f"{path}:1: {name} is not a known character set; write `#JSGF V1.0 UTF-8;`"
        ) from None
    return charset


@v_args(inline=True)
class _Builder(Transformer_NonRecursive[Token, Any]):
    def __init__(self, path: Path, spell: Callable[[str], str]) -> None:
        super().__init__()
        self._path, self._spell = path, spell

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
        if not (total := sum(weights)):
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
        if not 0 <= weight < _MOST_WEIGHT:
            raise FormatError(
                f"{self._place(token)}: {token} is no weight; write a number of 0 or more, as in /2.5/"
            )
        return weight

    def option(self, weight: Token | None, *items: Expansion) -> tuple[Token | None, Expansion]:
        joined: list[Expansion] = []
        for is_text, run in groupby(
            (item for item in items if item is not NULL), lambda item: isinstance(item, Text)
        ):
            if is_text:
                texts = [item for item in run if isinstance(item, Text)]
                joined.append(Text(" ".join(item.text for item in texts), texts[0].place))
            else:
                joined += run
        return weight, joined[0] if len(joined) == 1 else Series(tuple(joined))

    def text(self, token: Token) -> Text:
        if token.type != "QUOTED" and ", " in f"{token} ":
            log.warning("%s: the comma is ignored; alternatives are divided by |", self._place(token))
        return Text(literal(_unescaped(token) if token.type == "QUOTED" else token), self._place(token))

    def reference(self, token: Token) -> Expansion:
        if (name := rule_name(token)) == "GARBAGE":
            return optional(Text(GARBAGE, self._place(token)))
        return _SPECIAL_RULES[name] if name in _SPECIAL_RULES else Reference(name, self._place(token))

    def optional(self, item: Expansion) -> Expansion:
        return optional(item)

    def any_number(self, item: Expansion) -> Expansion:
        return optional(Repeat(item))

    def repeat(self, item: Expansion) -> Expansion:
        return Repeat(item)

    def tagged(self, item: Expansion, *tags: Token) -> Expansion:
        actions = tuple(action for tag in tags for action in parse_tag(self._spell(_unescaped(tag))))
        return Tagged(item, actions)


def _unescaped(token: Token) -> str:
    return re.sub(r"\\([\\\"{}])", r"\1", token[1:-1])
