"""From the text of a tag to its statements."""

import math
import re
from collections.abc import Iterator
from typing import Any

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.scanner import Scanner
from nevisa_fst.grammar.sisr.evaluation import CURRENT, LATEST, Script, Term, number
from nevisa_fst.store.names import persian_letters

_MOST_TOKENS = 100  # Of a statement, which bounds the depth of its terms.
_NAME = r"(?!\d)[\w$\u200c]+"
_STRING = r""""(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'"""
_OPERATORS = (r"\|\|", r"\+(?![+=])|-(?![-=])", r"[*/](?![*=])")  # The loosest first.
_ESCAPES = dict(zip("bfnrtv0\n", [*"\b\f\n\r\t\v\0", ""], strict=True))
_WORDS = {"true": True, "false": False, "null": None, "undefined": None}


def parse_script(text: str, place: str) -> Script:
    return _Parser(text, place).script()


def rules_named(term: Any) -> Iterator[str]:
    """Those whose value or text a script, or a part of one, reads."""
    match term:
        case ["rules" | "meta", str(name)]:
            yield from {name} - {LATEST, CURRENT}
        case list():
            for part in term:
                yield from rules_named(part)


class _Parser:
    def __init__(self, text: str, place: str) -> None:
        self._scanner, self._statement_began = Scanner(text, place), 0

    def script(self) -> Script:
        statements = []
        while not self._scanner.ended:
            if not self._scanner.take(";"):
                statements.append(self._statement())
        return statements

    def _statement(self) -> Term:
        scanner, keys = self._scanner, list[str]()
        self._statement_began = scanner.tokens
        self._expect(r"out\b")
        while not scanner.take(r"\.\s*push\s*\("):
            if (key := self._key()) is None:
                operator = self._expect(r"[-+*/]?=(?!=)")[0]
                return [operator, {"keys": keys}, self._term()]
            keys.append(key)
        value = self._term()
        self._expect(r"\)")
        return ["push", {"keys": keys}, value]

    def _term(self) -> Term:
        term = self._operation(0)
        if not self._scanner.take(r"\?"):
            return term
        chosen = self._term()
        self._expect(":")
        return ["?", term, chosen, self._term()]

    def _operation(self, level: int) -> Term:
        if level == len(_OPERATORS):
            term = self._operand()
            while (key := self._key()) is not None:
                term = [".", term, key]
            return term
        term = self._operation(level + 1)
        while operator := self._scanner.take(_OPERATORS[level]):
            term = [operator[0], term, self._operation(level + 1)]
        return term

    def _operand(self) -> Term:
        scanner = self._scanner
        self._check_length()
        if scanner.sees(r"[0۰٠]\d"):
            raise scanner.error(f"the number at {scanner.found} begins with a zero; put it in quotes")
        if digits := scanner.take(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"):
            if math.isinf(float(digits[0])):
                raise scanner.error("a number in the tag is too large; put it in quotes")
            return ["constant", number(float(digits[0]))]
        if string := scanner.take(_STRING):
            return ["constant", _unescaped(string[0])]
        if word := scanner.take(rf"({'|'.join(_WORDS)})\b"):
            return ["constant", _WORDS[word[0]]]
        if made := scanner.take(r"new\s+(Object|Array)\b(?:\s*\(\s*\))?"):
            return [made[1].lower()]
        match self._expect(r"[(\[{]|-(?!-)|(?:out|rules|meta)\b")[0]:
            case "-":
                return ["-", ["constant", 0], self._operation(len(_OPERATORS))]
            case "(":
                term = self._term()
                self._expect(r"\)")
                return term
            case "[":
                return ["array", *(self._term() for _ in self._until(r"\]"))]
            case "{":
                return ["object", *(self._member() for _ in self._until(r"\}"))]
            case "out":
                return ["out"]
            case "rules":
                return ["rules", self._rule()]
        name = CURRENT if scanner.take(r"\.\s*current\s*\(\s*\)") else self._rule()
        self._expect(r"\.\s*text\b")
        return ["meta", name]

    def _until(self, closer: str) -> Iterator[None]:
        """Stops before each of the items that commas divide."""
        while not self._scanner.take(closer):
            yield
            if not self._scanner.sees(closer):
                self._expect(",")

    def _member(self) -> Term:
        key = self._checked(self._expect(f"{_NAME}|{_STRING}")[0])
        self._expect(":")
        return ["member", key, self._term()]

    def _rule(self) -> str:
        if self._scanner.take(r"\.\s*latest\s*\(\s*\)"):
            return LATEST
        if (name := self._key()) is None:
            raise self._unsupported()
        return persian_letters(name)

    def _key(self) -> str | None:
        self._check_length()
        key = self._scanner.take(rf"\.\s*((?>{_NAME}))(?!\s*\()|\[\s*({_STRING})\s*\]")
        return None if key is None else self._checked(key[1] or key[2])

    def _checked(self, token: str) -> str:
        key = _unescaped(token) if token[0] in "'\"" else token
        if not key or key.endswith(("[]", "()")):
            raise self._scanner.error(f"{key!r} cannot be the name of a property")
        return key

    def _check_length(self) -> None:
        if self._scanner.tokens - self._statement_began > _MOST_TOKENS:
            raise self._scanner.error(f"a statement has over {_MOST_TOKENS} words and signs; divide it")

    def _expect(self, pattern: str) -> re.Match[str]:
        if match := self._scanner.take(pattern):
            return match
        raise self._unsupported()

    def _unsupported(self) -> FormatError:
        return self._scanner.error(
            f"the tag is not supported at {self._scanner.found}; it may only set `out` or `out.name` "
            "from numbers, quoted text, `rules.name` and arithmetic"
        )


def _unescaped(string: str) -> str:
    def character(escape: re.Match[str]) -> str:
        return chr(int(escape[1][1:], 16)) if len(escape[1]) > 1 else _ESCAPES.get(escape[1], escape[1])

    text = re.sub(r"\\(u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|.)", character, string[1:-1], flags=re.S)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
