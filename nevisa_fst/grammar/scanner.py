"""The text of a file of rules, and a cursor over it for the parsers that are written by hand."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import refuse_huge_file
from nevisa_fst.store import read_start, read_text

MOST_BYTES, MOST_TOKENS, MOST_BRACKETS = 2_000_000, 250_000, 100

SPACE = re.compile(r"\s*")
SPACE_AND_COMMENTS = re.compile(r"(?:\s+|//[^\n]*|/\*.*?\*/)*+", re.S)

_DIRECTION_MARKS = re.compile("(?<!\\w)[\u200e\u200f]|[\u200e\u200f](?!\\w)|[\u202a-\u202e\u2066-\u2069]")
_HEADER = re.compile(
    rb"""\s*(?:\#(?:JSGF|ABNF)[ \t]+[^\s;]+[ \t]+([\w.:-]+)[^;\n]*;
    |<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+))""",
    re.I | re.X,
)


def rules_text(path: Path) -> str:
    """In the character set that its header declares, and without the marks that set a line's direction."""
    refuse_huge_file(path, MOST_BYTES)
    text = _DIRECTION_MARKS.sub("", read_text(path, _declared_charset(path)))
    if (lost := text.find("\ufffd")) >= 0:
        line = text.count("\n", 0, lost) + 1
        raise FormatError(
            f"{path}:{line}: a letter is damaged, or not of the header's character set; save as UTF-8"
        )
    return text


def _declared_charset(path: Path) -> str | None:
    if (header := _HEADER.match(read_start(path)[:200])) is None:
        return None
    name = (header[1] or header[2]).decode()
    try:
        charset = codecs.lookup(re.sub("(?i)^ms(?=125)", "cp", name)).name
        b"\xff".decode(charset, "replace")  # Some of Python's codecs, such as `hex`, are not for text.
    except (LookupError, ValueError):
        raise FormatError(f"{path}:1: {name} is not a known character set; declare UTF-8") from None
    return charset


def too_many_tokens(place: str) -> FormatError:
    return FormatError(
        f"{place}: the file is too large: it passes the limit of {MOST_TOKENS:,} words and signs; "
        "give it as a phrase list"
    )


def too_deep(place: str) -> FormatError:
    return FormatError(f"{place}: brackets nest too deeply; keep to {MOST_BRACKETS} levels")


def shown(text: str) -> str:
    """The beginning of a text, fit for a message of one line."""
    return f"`{' '.join(text.split())[:40]}`"


class Scanner:
    """It always stands at a token, or at the end. `place` is the `file:line` where the text begins."""

    def __init__(self, text: str, place: str, between: re.Pattern[str] = SPACE_AND_COMMENTS) -> None:
        self._file, _, line = place.rpartition(":")
        self._text, self._between, self._line = text, between, int(line)
        self._position = self._depth = self.tokens = 0
        self.spaced = False
        """Whether anything lay between the last token and the next."""
        self._move(0)

    @property
    def place(self) -> str:
        return f"{self._file}:{self._line}"

    @property
    def ended(self) -> bool:
        return self._position == len(self._text)

    @property
    def found(self) -> str:
        return "the end" if self.ended else shown(self._text[self._position :][:40].splitlines()[0])

    def sees(self, pattern: str) -> re.Match[str] | None:
        return re.compile(pattern, re.S).match(self._text, self._position)

    def take(self, pattern: str) -> re.Match[str] | None:
        if match := self.sees(pattern):
            self.tokens += 1
            if self.tokens > MOST_TOKENS:
                raise too_many_tokens(self.place)
            self._move(match.end())
        return match

    def expect(self, pattern: str, what: str) -> re.Match[str]:
        if match := self.take(pattern):
            return match
        raise self.error(f"expected {what} before {self.found}")

    def error(self, cause: str) -> FormatError:
        return FormatError(f"{self.place}: {cause}")

    @contextmanager
    def bracket(self, closer: str, opened_at: str) -> Iterator[None]:
        """Around the reading of what a bracket holds. It takes the closer."""
        self._depth += 1
        if self._depth > MOST_BRACKETS:
            raise too_deep(opened_at)
        yield
        self._depth -= 1
        if not self.take(re.escape(closer)):
            raise FormatError(f"{opened_at}: a bracket is not closed; put `{closer}` before {self.found}")

    def _move(self, end: int) -> None:
        skipped = self._between.match(self._text, end)
        start, self._position = self._position, skipped.end() if skipped else end
        self.spaced = self._position > end
        # A mistake at the very end belongs to the last line that has anything on it.
        self._line += self._text.count("\n", start, end if self.ended else self._position)
