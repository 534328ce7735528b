"""Categories as sets of feature values, and their unification."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

_CATEGORY = re.compile(r"(?P<name>[A-Za-z]\w*)(?:\[(?P<features>[^\[\]]*)\])?")
_FEATURE = re.compile(r"(?P<feature>[A-Za-z]\w*)\s*(?:(?P<sign>[+-])|=(?P<values>.+))?")


class Category(NamedTuple):
    name: str
    values: int
    """One bit for each value that each feature may still take. Unification is `&`."""
    shared: int = 0
    """In a rule, the bits of the features that must agree with the other categories that share them."""

    def given(self, bindings: int) -> int:
        """Its values, once the rule's shared features have been narrowed to `bindings`."""
        return self.values & (bindings | ~self.shared)


class Features:
    """Lays the features out as bit fields, with a spare bit above each.

    Adding a full field to one that is not empty carries into its spare bit, so one sum checks them all.
    """

    def __init__(self, values: Mapping[str, Sequence[str]]) -> None:
        self._bits: dict[str, dict[str, int]] = {}
        self.spare, position = 0, 0
        for feature, names in values.items():
            self._bits[feature] = {name: 1 << position + index for index, name in enumerate(names)}
            self.spare |= 1 << position + len(names)
            position += len(names) + 1
        self.fields = {feature: sum(bits.values()) for feature, bits in self._bits.items()}
        self.anything = sum(self.fields.values())

    def consistent(self, values: int) -> bool:
        """Whether every feature has a value left."""
        return (values + self.anything) & self.spare == self.spare

    def field(self, feature: str) -> int:
        if feature not in self.fields:
            raise ValueError(f"feature {feature} is not declared{suggestion(feature, self.fields)}")
        return self.fields[feature]

    def choices(self, values: int, feature: str) -> list[int]:
        """`values` with the feature fixed, in each way that it can be."""
        rest = values & ~self.fields[feature]
        return [rest | bit for bit in self._bits[feature].values() if bit & values]

    def read(self, text: str, *, strictly: bool = True) -> Category:
        """From `N[PLU+, PER=1|2, GEN]`, where a feature without a value is shared.

        Unless it is read `strictly`, a feature that is not declared is passed over.
        """
        if not (match := _CATEGORY.fullmatch(text.strip())):
            raise ValueError(f"«{text}» is not a category, such as N or N[PLU+, PER=3]")
        values, shared = self.anything, 0
        for part in filter(None, map(str.strip, (match["features"] or "").split(","))):
            if not (found := _FEATURE.fullmatch(part)):
                raise ValueError(f"«{part}» is not a feature, such as PLU+, PER=1|2 or PER")
            if not strictly and found["feature"] not in self.fields:
                continue
            field = self.field(found["feature"])
            if given := found["sign"] or found["values"]:
                values &= ~field | sum({self._bit(found["feature"], it.strip()) for it in given.split("|")})
            else:
                shared |= field
        if not self.consistent(values):
            raise ValueError(f"«{text}» gives one feature two values; join alternatives with |")
        return Category(match["name"], values, shared)

    def write(self, category: Category) -> str:
        parts = []
        for feature, bits in self._bits.items():
            if len(left := [name for name, bit in bits.items() if bit & category.values]) < len(bits):
                parts.append(feature + ("" if left[0] in "+-" else "=") + "|".join(left))
        return f"{category.name}[{','.join(parts)}]" if parts else category.name

    def _bit(self, feature: str, value: str) -> int:
        if value not in (bits := self._bits[feature]):
            raise ValueError(f"{feature} has no value «{value}»; it has: {' '.join(bits)}")
        return bits[value]


def suggestion(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name, list(known), 1)
    return f"; did you mean {close[0]}?" if close else ""
