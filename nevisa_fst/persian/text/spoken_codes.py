"""Telephone numbers, ids and other codes, said singly or in groups. grammars/std/groups.jsgf has the rule."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nevisa_fst.persian.text.number_words import ZERO
from nevisa_fst.persian.text.spoken_numbers import VALUES, SpokenNumbers

_TELEPHONE_DIGITS = 11
_MOST_GROUPS = 32


class Group(NamedTuple):
    digits: str
    end: int


class SpokenCodes(SpokenNumbers):
    def groups(self, at: int) -> list[Group]:
        """As they are said, with «دو صفر» as two. هشت صد is 8 and 100 where a telephone number needs that."""
        whole, apart = self._groups_from(at, apart=False), self._groups_from(at, apart=True)
        is_short = len("".join(it.digits for it in whole)) < _TELEPHONE_DIGITS
        fits = self.word(at) == ZERO and len("".join(it.digits for it in apart)) == _TELEPHONE_DIGITS
        return apart if is_short and fits else whole

    def _groups_from(self, at: int, *, apart: bool) -> list[Group]:
        """A last یه is the article."""
        found: list[Group] = []
        while len(found) < _MOST_GROUPS and (group := self._repeated(at) or self._plain(at)):
            if apart and self.word(at + 1) == "صد" and self.stem(at) in VALUES:
                group = Group(str(VALUES[self.stem(at)]), at + 1)
            found.append(group)
            at = group.end
        return found[:-1] if found and self.word(at - 1) == "یه" else found

    def code(self, groups: Sequence[Group]) -> Group:
        """A telephone number ends at its eleventh digit, whatever follows."""
        said = [it.digits for it in groups]
        lengths = [len("".join(said[: count + 1])) for count in range(len(said))]
        if not (said[0] == "0" and _TELEPHONE_DIGITS in lengths and said[1] != "0"):
            return Group(_with_double_zeros(said, spare=1), groups[-1].end)
        count = lengths.index(_TELEPHONE_DIGITS) + 1
        prefix = 4 if said[1].startswith("9") else 3
        head = lengths.index(prefix) + 1 if prefix in lengths else count
        return Group(
            "".join(said[:head]) + _with_double_zeros(said[head:count], spare=0), groups[count - 1].end
        )

    def _plain(self, at: int) -> Group | None:
        small = (it for it in self.numbers(at) if it.value < 1000 and not it.suffix)
        return next((Group(str(it.value), it.end) for it in small), None)

    def _repeated(self, at: int) -> Group | None:
        """سه تا هفت is 777."""
        count = next(iter(self.below_thousand(at)), None)
        if not (count and count.value in (2, 3) and (count.suffix == "تا" or self.word(count.end) == "تا")):
            return None
        digit = self._plain(count.end + (not count.suffix))
        return Group(digit.digits * count.value, digit.end) if digit and len(digit.digits) == 1 else None


def _with_double_zeros(said: Sequence[str], spare: int) -> str:
    """An id may have one `spare` digit after its pairs and triples, which is its check digit."""
    if any(len(digits) > 1 for digits in said):
        for whole in (said, said[:-1])[: 1 + (spare and len(said[-1]) == 1)]:
            if (digits := _in_pairs_and_triples(whole)) is not None:
                return digits + "".join(said[len(whole) :])
    return "".join(said)


def _in_pairs_and_triples(said: Sequence[str]) -> str | None:
    """The reading of a run that leaves no digit alone, if it has one."""
    readings: list[str | None] = [None] * len(said) + [""]
    for at in reversed(range(len(said))):
        options = ((digits, readings[at + count]) for digits, count in _opening_groups(said[at : at + 3]))
        readings[at] = next((digits + rest for digits, rest in options if rest is not None), None)
    return readings[0]


def _opening_groups(said: Sequence[str]) -> Iterator[tuple[str, int]]:
    """The digits of each pair or triple that a run may begin with, and how many of its items that takes."""
    first, second, third = (*said, "", "")[:3]
    if len(first) > 1:
        yield first, 1
    if first == "0" and len(second) in (1, 2):
        yield first + second, 2
    if (first, second) == ("2", "0"):
        yield "00", 2
    if first in ("0", "2") and second == "0" and len(third) == 1:
        yield f"00{third}", 3
