"""From where the parser stopped to what the author got wrong: a line, and a cause with its cure."""

from collections.abc import Sequence

from lark import Token, UnexpectedToken

LOOKALIKES = {
    "؛": "`؛` is the Persian semicolon; end a rule with the Latin `;`",
    "،": "`،` does not divide alternatives; write `|`, or else remove it",
    **{bar: f"`{bar}` only looks like the bar between alternatives; write `|`" for bar in "¦│∣｜"},
}

_CLOSERS = {"(": ")", "[": "]"}
_STRAY = {
    "/*": "this comment has no closing */",
    '"': 'this quoted token has no closing " on its line',
    "{": r"this tag has no closing }; inside a tag, write braces as \{ and \}",
    "<": "a rule's name is written <name>, with no spaces",
    "/": "a weight is written /2/, and a comment // or /* */; quote a word that has a slash in it",
    "#J": "the header is written `#JSGF V1.0;`, and comes first",
    "#": "a comment begins with //, not #",
    **LOOKALIKES,
}


def stray_character(text: str, position: int) -> str:
    cause = _STRAY.get(text[position : position + 2].upper()) or _STRAY.get(text[position])
    return cause or f"`{text[position]}` has no opening partner; remove it or quote it"


def misplaced_token(
    error: UnexpectedToken, before: Sequence[Token], brackets: Sequence[Token]
) -> tuple[int, str]:
    """`before` holds the tokens that were accepted, and `brackets` those of them that are still open."""
    token, expected = error.token, error.accepts or error.expected
    found = "the end of the file" if token.type == "$END" else f"`{token.splitlines()[0][:40]}`"
    line, last_line = token.line or 1, (before[-1].end_line if before else None) or 1
    if token.type == "HEADER":
        return line, _STRAY["#J"]
    if token.type == "WEIGHT":
        return line, f"the weight {found} must begin an alternative; quote a word that has a slash in it"
    if "QUOTED" in expected and "VBAR" not in expected:
        return line, f"expected a word or a <rule> before {found}; write <NULL> for an empty alternative"
    if brackets:
        opener = brackets[-1]
        return opener.line or 1, f"this `{opener}` is not closed; put `{_CLOSERS[opener]}` before {found}" + (
            "" if line == opener.line else f" on line {line}"
        )
    if token.type in ("RPAR", "RSQB"):
        return line, f"{found} closes nothing; remove it, or add its partner"
    if token.type == "EQUAL" and "VBAR" in expected:
        if before[-1].type != "NAME":
            return line, "`=` stands inside a rule; quote it, or put `;` before the next <rule>"
        # The beginning of the next rule was read as part of this one.
        end = before[-3] if before[-2] == "public" else before[-2]
        return end.end_line or 1, "the rule does not end; put `;` after it"
    if "SEMICOLON" in expected:
        return last_line, f"expected `;` before {found}"
    if "EQUAL" in expected:
        return line, f"expected `=` before {found}"
    if before and before[-1].type == "GRAMMAR":
        return line, "the grammar's name is written `grammar name;`"
    if before and before[-1].type == "IMPORT":
        return line, "an import is written `import <grammar.rule>;` or `import <grammar.*>;`"
    if token in ("import", "grammar"):
        return line, f"{found} is out of place; the order is header, grammar name, imports, rules"
    return line, f"expected a rule, as in `public <name> = words;`, but found {found}"
