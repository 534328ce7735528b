"""Letters in place of phones: a word is pronounced as the model may write it."""

import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product

from nevisa_fst.lexicon import Language, Lexicon, Pronunciation, is_tag
from nevisa_fst.lexicon.rivals import Rivals
from nevisa_fst.lm import UNK

SPACE = "▁"
ANY_LETTER = "*"

_REVISION = "spelled 1"
_MOST_JOINTS = 4  # A word with more has them all open or all closed.
_JOINTS = str.maketrans("\u200c-\u2010_", "    ")
_ALIKE = str.maketrans("يىئكةۀأإٱؤ’", "یییکههاااو'", "ءـ\u0670" + "".join(map(chr, range(0x64B, 0x660))))


def folded(text: str) -> str:
    """One form for letters that writers exchange, without case, vowel marks, half-spaces or punctuation."""
    letters = unicodedata.normalize("NFKC", text).casefold().translate(_ALIKE)
    return "".join(
        SPACE if it.isspace() else it
        for it in letters
        if it in "'%" or not unicodedata.category(it).startswith(("P", "Cf"))
    )


def spelled_language(language: Language, letters: Collection[str]) -> Language:
    """`language` with these letters for its phones. Its normaliser, syntax and rivals stay."""
    speller = _Speller(frozenset(letters), language)
    return replace(
        language,
        phones=(*letters, SPACE),
        phone_classes={},
        guess=speller.lexicon,
        lists=speller.spells,
        rivals=speller.rivals,
        marked=speller.marked,
        revision=f"{language.revision} {_REVISION}",
        separator=SPACE,
    )


@dataclass(frozen=True)
class _Speller:
    letters: frozenset[str]
    spoken: Language

    def lexicon(self, words: Sequence[str]) -> Lexicon:
        return {word: variants for word in words if (variants := self._variants(word))}

    def spells(self, word: str) -> bool:
        return bool(self._variants(word))

    def marked(self, text: str) -> Lexicon:
        """Vowel marks change how a word is said, and not how the model writes it."""
        return {}

    def rivals(self, words: Sequence[str], pronounce: Callable[[Iterable[str]], Lexicon]) -> Rivals:
        """The language gives some of its rivals their phones itself, so all are spelled anew."""
        lexicons = dict(vars(self.spoken.rivals(words, pronounce)))
        opposites = lexicons.pop("opposites")
        return Rivals(opposites, **{kind: pronounce(phrases) for kind, phrases in lexicons.items()})

    def _variants(self, word: str) -> tuple[Pronunciation, ...]:
        """A half-space or a hyphen may be written as a space. Otherwise it is not heard."""
        if is_tag(word):
            return (Pronunciation((ANY_LETTER,)),) * (word == UNK)
        parts = ["".join(map(self._nearest, folded(part))) for part in word.translate(_JOINTS).split()]
        if not (parts := list(filter(None, parts))) or not self.letters.issuperset("".join(parts)):
            return ()
        count, kinds = len(parts) - 1, ("", SPACE)
        ways = product(kinds, repeat=count) if count <= _MOST_JOINTS else [(it,) * count for it in kinds]
        return tuple(Pronunciation(tuple("".join(map(str.__add__, ("", *joints), parts)))) for joints in ways)

    def _nearest(self, letter: str) -> str:
        """A model that lacks an apostrophe, or a letter with an accent or a madda, writes none."""
        return letter if letter in self.letters else unicodedata.normalize("NFD", letter)[0].strip("'")
