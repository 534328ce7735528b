"""A language as a value: all that the core may know about one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from nevisa_fst.errors import NevisaError
from nevisa_fst.lexicon.dictionary import Lexicon, Pronunciation
from nevisa_fst.lexicon.rivals import Rivals

GENERIC = "generic"


def _keep_text(text: str) -> str:
    return " ".join(text.split())


def _guess_nothing(words: Sequence[str]) -> Lexicon:
    return {}


def _lists_nothing(word: str) -> bool:
    return False


def _no_categories(word: str) -> Mapping[str, float]:
    return {}


def _no_rivals(words: Sequence[str], pronounce: Callable[[Iterable[str]], Lexicon]) -> Rivals:
    return Rivals()


@dataclass(frozen=True)
class Language:
    """A normaliser, a phone set and a pronouncer."""

    name: str
    phones: tuple[str, ...]
    phone_classes: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """Questions for the decision trees; without any, they are clustered from the data."""
    normalize: Callable[[str], str] = _keep_text
    """One line of text to its words, joined by single spaces. Idempotent."""
    guess: Callable[[Sequence[str]], Lexicon] = _guess_nothing
    """Pronounces the normalised words that `lexicon` lacks, leaving out those that it cannot."""
    lexicon: Lexicon = field(default_factory=dict)
    """The user's entries, which come before everything else."""
    lists: Callable[[str], bool] = _lists_nothing
    """Whether the language's own dictionary has a word, so that `guess` does not have to guess."""
    revision: str = ""
    """Changes whenever `normalize` or `guess` may answer differently, so that cached graphs are rebuilt."""
    categories: Callable[[str], Mapping[str, float]] = _no_categories
    """A normalised word's syntactic categories, such as `N[PLU+]`, with costs; the likeliest has 0."""
    syllabify: Callable[[Sequence[str]], tuple[str, ...]] = tuple
    """The names of the syllables in one word's phones. By default the lexicon is written in syllables."""
    rivals: Callable[[Sequence[str], Callable[[Iterable[str]], Lexicon]], Rivals] = _no_rivals
    """The near misses of a grammar with these words. It is handed `pronounce`."""
    marked: Callable[[str], Lexicon] = _guess_nothing
    """The normalised words of raw text that its marks, which `normalize` drops, say how to read."""
    separator: str = ""
    """Where the phones are a model's letters, the one that stands between words."""

    @classmethod
    def from_lexicon(cls, lexicon: Lexicon) -> "Language":
        """The language that a lexicon alone defines: its phones, and text left as it is."""
        phones = {phone for variants in lexicon.values() for variant in variants for phone in variant.phones}
        return cls(GENERIC, tuple(sorted(phones)), lexicon=lexicon)

    def with_lexicon(self, lexicon: Lexicon) -> "Language":
        """This language with entries that replace its own for the same words."""
        return replace(self, lexicon=self.lexicon | lexicon)

    def phones_named(self, names: Iterable[str]) -> frozenset[str]:
        """The phones that are listed, by their own names or by those of their classes."""
        known = {**self.phone_classes, **{phone: frozenset([phone]) for phone in self.phones}}
        try:
            return frozenset(phone for name in names for phone in known[name])
        except KeyError as error:
            raise NevisaError(
                f"{error.args[0]} is neither a phone nor a class of phones; choose from {', '.join(known)}"
            ) from None

    def pronounce(self, words: Iterable[str]) -> Lexicon:
        """The variants of each normalised word that can be pronounced, in the order given.

        An item of several words, which is what a number becomes, is given its likeliest reading.
        """
        items = {item: item.split() for item in words}
        unique = dict.fromkeys(word for parts in items.values() for word in parts)
        guessed = self.guess([word for word in unique if word not in self.lexicon])
        found: Lexicon = {}
        for item, parts in items.items():
            entries = [self.lexicon.get(word) or guessed.get(word, ()) for word in parts]
            if entries and all(entries):
                gap = (self.separator,) * bool(self.separator)
                phones = tuple(phone for variants in entries for phone in (*gap, *variants[0].phones))
                found[item] = entries[0] if len(entries) == 1 else (Pronunciation(phones[len(gap) :]),)
        return found
