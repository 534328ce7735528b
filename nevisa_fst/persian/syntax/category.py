"""A category and its text, `NAME[F+, G-, H=a|b]`. A feature that is left out may be anything."""

from typing import NamedTuple

_ORDER = ("FORM", "PER", "PLU", "NEG", "PRO", "DEG", "GEN", "KIND", "SUBCAT", "WH")
_SIGNS = ("+", "-")


class Category(NamedTuple):
    """A name, and the values of some features in a fixed order."""

    name: str
    features: tuple[tuple[str, str], ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Category":
        """The category that is written as `text`."""
        name, _, rest = text.removesuffix("]").partition("[")
        items = (item for item in rest.split(", ") if item)
        pairs = (
            (item[:-1], item[-1]) if item.endswith(_SIGNS) else item.partition("=")[::2] for item in items
        )
        return cls(name).having(**dict(pairs))

    def value(self, feature: str) -> str | None:
        """The value of a feature, unless it is left out."""
        return dict(self.features).get(feature)

    def having(self, **changes: str | None) -> "Category":
        """This category with other values. None leaves a feature out."""
        values = {**dict(self.features), **changes}
        order = sorted(values, key=_ORDER.index)
        return Category(self.name, tuple((name, value) for name in order if (value := values[name])))

    def __str__(self) -> str:
        items = (name + value if value in _SIGNS else f"{name}={value}" for name, value in self.features)
        return f"{self.name}[{', '.join(items)}]" if self.features else self.name


Reading = tuple[Category, float]
"""A category of a word, and its cost."""

NOUN = Category.parse("N[PER=3, PLU-, PRO-, KIND=plain]")
ADJECTIVE = Category.parse("ADJ[DEG=pos]")
ADVERB = Category.parse("ADV[KIND=plain]")
ACCUSATIVE = Category("ACC")


def sign(value: bool) -> str:
    """The value of a binary feature."""
    return "+" if value else "-"


def predicate(person: int, plural: bool) -> Category:
    """A word with the copula attached."""
    return Category("PRED").having(PER=str(person), PLU=sign(plural), KIND="plain")


def is_nominal(category: Category) -> bool:
    """Whether it is an adjective, or a noun other than a pronoun."""
    return category.name == "ADJ" or category.value("PRO") == "-"
