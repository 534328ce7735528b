"""The whole numbers that normalised words spell out, formally or colloquially."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nevisa_fst.persian.text.characters import ZWNJ
from nevisa_fst.persian.text.number_words import CARDINAL_SPELLINGS, ORDINAL_SPELLINGS, SCALES, WORDS, ZERO

VALUES = {word: value for value, word in WORDS.items() if value not in SCALES}
SCALE_VALUES = {word: value for value, word in SCALES.items()}
_SPELLINGS = {it: WORDS[value] for value, spellings in CARDINAL_SPELLINGS.items() for it in spellings}
ORDINAL_STEMS = {it: WORDS[value] for value, spellings in ORDINAL_SPELLINGS.items() for it in spellings}
_FORMS = (
    {word: (standard, "") for word, standard in _SPELLINGS.items()}
    | {word + joint + "تا": (it, "تا") for word, it in _SPELLINGS.items() for joint in ("", ZWNJ)}
    | {word + end: (standard, "ام" + end) for word, standard in ORDINAL_STEMS.items() for end in ("", "ین")}
)
"""A number word's standard spelling, and what follows the digits in place of its suffix."""
del _FORMS["یکتا"]  # It means unique.


class Number(NamedTuple):
    value: int
    end: int
    suffix: str = ""


class SpokenNumbers:
    """Reads from any position `at` of the words. Beyond either end there are empty words."""

    def __init__(self, words: Sequence[str]) -> None:
        self.words = list(words)

    def number(self, at: int) -> Number | None:
        """The longest that leaves no scale behind: دو هزار و سه هزار is two numbers."""
        return next((it for it in self.numbers(at) if it.suffix or not self._is_scale(it.end)), None)

    def numbers(self, at: int) -> list[Number]:
        """Every number that begins here, the longest first."""
        if self.word(at) == ZERO:
            return [Number(0, at + 1)]
        return sorted(self._below(at, 1000 * max(SCALES)), key=lambda number: -number.end)

    def _below(self, at: int, limit: int) -> Iterator[Number]:
        yield from self.below_thousand(at)
        for head, scale in self._scaled(at, limit):
            yield head
            if not head.suffix and self.word(head.end) == "و":
                if self.word(head.end + 1) == "نیم" and self.stem(head.end + 2) not in SCALE_VALUES:
                    yield Number(head.value + scale // 2, head.end + 2)
                for rest in self._below(head.end + 1, scale):
                    yield rest._replace(value=head.value + rest.value)

    def _scaled(self, at: int, limit: int) -> Iterator[tuple[Number, int]]:
        """A count and its scale. Billions alone are counted in thousands."""
        counts = self._below(at, 10**6) if limit > 10**12 else self.below_thousand(at)
        halves = [(2 * count.value, count.end) for count in counts if not count.suffix]
        halves += [
            (n + 1, end + 2) for n, end in halves if (self.word(end), self.word(end + 1)) == ("و", "نیم")
        ]
        halves += [(1, at + 1)] * (self.word(at) == "نیم") + [(2, at)] * (self.stem(at) == "هزار")
        for count, end in halves:
            scale = SCALE_VALUES.get(self.stem(end), 0)
            if scale and count * scale < 2 * limit and (count < 2000 or scale == 10**9):
                yield Number(count * scale // 2, end + 1, self._suffix(end)), scale

    def below_thousand(self, at: int) -> Iterator[Number]:
        total, room = 0, 1000
        apart = "" if self._suffix(at) else f"{self.stem(at)} {self.word(at + 1)}"  # As چهار صد is.
        if hundreds := _SPELLINGS.get(apart):
            at += 1
        while 0 < (value := VALUES.get(hundreds if hundreds and not total else self.stem(at), 0)) < room:
            total, room = total + value, 100 if value >= 100 else 10 if value >= 20 else 0
            yield Number(total, at + 1, self._suffix(at))
            if self._suffix(at) or self.word(at + 1) != "و":
                return
            at += 2

    def _is_scale(self, at: int) -> bool:
        return self.stem(at) in SCALE_VALUES and not self._suffix(at)

    def word(self, at: int) -> str:
        return self.words[at] if 0 <= at < len(self.words) else ""

    def stem(self, at: int) -> str:
        return _FORMS.get(self.word(at), ("", ""))[0]

    def _suffix(self, at: int) -> str:
        return _FORMS.get(self.word(at), ("", ""))[1]
