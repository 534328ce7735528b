"""Parsing one JSGF file."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer_NonRecursive, Tree, UnexpectedCharacters, UnexpectedToken, v_args
from lark.exceptions import VisitError

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.jsgf.mistakes import misplaced_token, stray_character
from nevisa_fst.grammar.jsgf.ranges import number_range
from nevisa_fst.grammar.jsgf.scripts import script_tag, scripted
from nevisa_fst.grammar.jsgf.tree import (
    SPECIAL_RULES,
    Expansion,
    GrammarFile,
    Reference,
    Repeat,
    Rule,
    Tagged,
    Text,
    by_name,
    literal,
    optional,
    rule_name,
    series,
    special_rule,
    weight,
    weighted,
)
from nevisa_fst.grammar.scanner import MOST_BRACKETS, MOST_TOKENS, rules_text, too_deep, too_many_tokens
from nevisa_fst.grammar.tags import parse_tag
from nevisa_fst.progress import log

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
    %ignore /\/\*[\s\S]*?\*\//
"""

_COMMENT_OR_QUOTED = re.compile(r'/\*.*?\*/|//[^\n]*|"[^"\n]*"|/\*.*', re.S)
_RULE_OR_COMMENT = re.compile(r"^[ \t]*+(?:(?:public[ \t]*+)?<[^<>\s]++>\s*+=|(/\*))", re.M)
_SETS_OUT = re.compile(r"\s*(?:out\s*[-+*/]?=|var\s+\w+\s*=)")
_ONLY_SCRIPT = re.compile(
    r"(?:^|;)\s*+(?:out\s*+(?:\.\w|\[['\"])|\$\s*+[.=])|=[^\"'=]*?\b(?:rules|meta)[.\[]"
)
_BARE_WORD = re.compile(r"\s*out\s*=\s*(?!(?:true|false|null)\b)[^\W\d][\w\u200c]*\s*")


def parse_jsgf(path: Path, spell: Callable[[str], str] = str) -> GrammarFile:
    """The header and the grammar's name may be left out. `spell` is applied to the text of tags."""
    tree, tags = _parse(path, text := rules_text(path))
    _warn_of_swallowed_rules(path, text)
    try:
        parsed: GrammarFile = _Builder(path, spell, _are_scripts(path, tags)).transform(tree)
    except VisitError as error:
        raise error.orig_exc from None
    return parsed


def _warn_of_swallowed_rules(path: Path, text: str) -> None:
    """Comments do not nest, so one that was left open runs to the end of the next."""
    for comment in _COMMENT_OR_QUOTED.finditer(text):
        marks = "".join("c" if it[1] else "r" for it in _RULE_OR_COMMENT.finditer(comment[0]))
        if "rc" in marks:
            line = text.count("\n", 0, comment.start()) + 1
            log.warning("%s:%d: this comment runs over a rule into the next; is its */ missing?", path, line)
            return


def _are_scripts(path: Path, tags: Iterable[Token]) -> bool:
    """Whether the file's tags are SISR's. Beside tags that name slots, `out` is a slot like any other."""
    scripts, others, surely = list[Token](), list[Token](), list[Token]()
    for tag in tags:
        if _ONLY_SCRIPT.search(text := _unescaped(tag)):
            surely.append(tag)
        elif text.strip():
            (scripts if _SETS_OUT.match(text) and not _BARE_WORD.fullmatch(text) else others).append(tag)
    if scripts and others and not surely:
        log.warning(
            "%s:%s: `out` is taken for a slot's name, since the tag on line %s is not SISR",
            *(path, scripts[0].line, others[0].line),
        )
    return bool(surely or (scripts and not others))


def _parse(path: Path, text: str) -> tuple[Tree[Token], list[Token]]:
    """The tree and its tags, token by token, to stop at the limits and see what led to a mistake."""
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
                raise too_deep(f"{path}:{token.line}")
            if len(accepted) > MOST_TOKENS:
                raise too_many_tokens(f"{path}:{token.line}")
        tree: Tree[Token] = parser.feed_eof(accepted[-1] if accepted else None)
    except UnexpectedCharacters as error:
        raise FormatError(
            f"{path}:{error.line}: {stray_character(text, error.pos_in_stream or 0)}"
        ) from error
    except UnexpectedToken as error:
        line, cause = misplaced_token(error, accepted, brackets)
        raise FormatError(f"{path}:{line}: {cause}") from error
    return tree, [token for token in accepted if token.type == "TAG"]


@cache
def _parser() -> Lark:
    return Lark(_SYNTAX, parser="lalr")


@v_args(inline=True)
class _Builder(Transformer_NonRecursive[Token, Any]):
    def __init__(self, path: Path, spell: Callable[[str], str], has_scripts: bool) -> None:
        super().__init__()
        self._path, self._spell, self._has_scripts = path, spell, has_scripts

    def _place(self, token: Token) -> str:
        return f"{self._path}:{token.line}"

    def start(
        self, header: Token | None, name: Token | None, imports: tuple[Reference, ...], *rules: Rule
    ) -> GrammarFile:
        if header and not re.match(r"#JSGF\s+V?1\.0\b", header, re.I):
            raise FormatError(f"{self._place(header)}: only JSGF 1.0 is read; write `#JSGF V1.0;`")
        return GrammarFile(self._path, rule_name(name or self._path.stem), imports, by_name(rules))

    def imports(self, *names: Token) -> tuple[Reference, ...]:
        return tuple(Reference(rule_name(name), self._place(name)) for name in names)

    def rule(self, public: Token | None, token: Token, body: Expansion) -> Rule:
        name = rule_name(token)
        if name in SPECIAL_RULES or "." in name:
            raise FormatError(
                f"{self._place(token)}: {token} is reserved or has a dot in it; choose another name"
            )
        rule = Rule(name, public is not None, body, self._place(token))
        return scripted(rule) if self._has_scripts else rule

    def choice(self, *options: tuple[Token | None, Expansion]) -> Expansion:
        shares = [(weight(it[1:-1], self._place(it)) if it else 1.0, item) for it, item in options]
        return weighted(shares, self._place(options[0][0] or Token("", "")))

    def option(self, share: Token | None, *items: Expansion) -> tuple[Token | None, Expansion]:
        return share, series(items)

    def text(self, token: Token) -> Expansion:
        place = self._place(token)
        if token.type == "QUOTED":
            return Text(literal(_unescaped(token)), place)
        if ", " in f"{token} ":
            log.warning("%s: the comma is ignored; alternatives are divided by |", place)
        if ".." not in token:
            return Text(literal(token), place)
        return series(number_range(word, place) or Text(literal(word), place) for word in token.split())

    def reference(self, token: Token) -> Expansion:
        name, place = rule_name(token), self._place(token)
        return special_rule(name, place) or Reference(name, place)

    def optional(self, item: Expansion) -> Expansion:
        return optional(item)

    def any_number(self, item: Expansion) -> Expansion:
        return optional(Repeat(item))

    def repeat(self, item: Expansion) -> Expansion:
        return Repeat(item)

    def tagged(self, item: Expansion, *tags: Token) -> Expansion:
        if self._has_scripts:
            for tag in tags:
                item = script_tag(item, self._spell(_unescaped(tag)), self._place(tag))
            return item
        actions = tuple(action for tag in tags for action in parse_tag(self._spell(_unescaped(tag))))
        return Tagged(item, actions)


def _unescaped(token: Token) -> str:
    return re.sub(r"\\([\\\"{}])", r"\1", token[1:-1])
