"""Pronunciations that are typed into the words themselves, as vowel marks are."""

from nevisa_fst.lexicon.dictionary import Lexicon
from nevisa_fst.lexicon.language import Language


class MarkReader:
    """A normaliser that remembers how the texts it is given say their words are to be read."""

    def __init__(self, language: Language) -> None:
        self._language, self._marked, self._plain = language, Lexicon(), set[str]()

    def __call__(self, text: str) -> str:
        normalised, marked = self._language.normalize(text), self._language.marked(text)
        for word, variants in marked.items():
            self._marked[word] = tuple(dict.fromkeys((*self._marked.get(word, ()), *variants)))
        self._plain.update(word for word in normalised.split() if word not in marked)
        return normalised

    def lexicon(self) -> Lexicon:
        """A word that was also typed without marks keeps its usual readings beside these."""
        both = self._plain.intersection(self._marked)
        usual = self._language.pronounce(both) if both else {}
        return {
            word: tuple(dict.fromkeys((*own, *usual.get(word, ())))) for word, own in self._marked.items()
        }
