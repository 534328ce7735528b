"""The languages that a model or a user can name."""

from collections.abc import Callable
from pathlib import Path

from nevisa_fst.acoustic import FILLERS, NOISE, SILENCE
from nevisa_fst.arabic import arabic
from nevisa_fst.errors import NevisaError
from nevisa_fst.lexicon import GENERIC, Language, read_lexicon
from nevisa_fst.persian import persian, persian_with_diphthong

_LANGUAGES: dict[str, Callable[[], Language]] = {
    "fa": persian,
    "fa-ow": persian_with_diphthong,
    "ar": arabic,
    GENERIC: lambda: Language(GENERIC, ()),
}


def register_language(name: str, make: Callable[[], Language]) -> None:
    """Let this program train and open models of a language that the package lacks."""
    if name in _LANGUAGES:
        raise NevisaError(f"{name} is already a language; choose another name")
    if (own := make().name) != name:
        raise NevisaError(f"the language given for {name} is named {own}; its models would store that name")
    _LANGUAGES[name] = make


def named_language(name: str) -> Language:
    if name not in _LANGUAGES:
        raise NevisaError(f"{name} is not a known language; choose from {', '.join(_LANGUAGES)}")
    return _LANGUAGES[name]()


def choose_language(name: str | None, lexicon: Path | None) -> Language:
    """A named language with the user's entries. With no name: the lexicon alone, or else Persian."""
    name = name or (GENERIC if lexicon else "fa")
    if name != GENERIC:
        return with_user_lexicon(named_language(name), lexicon)
    if lexicon is None:
        raise NevisaError(f"the language {GENERIC} is defined by a lexicon; give one with --lexicon")
    return Language.from_lexicon(read_lexicon(lexicon))


def with_user_lexicon(language: Language, lexicon: Path | None) -> Language:
    if lexicon is None:
        return language
    if language.separator:  # The model may still write a word as the word is spelled.
        entries = read_lexicon(lexicon, language.normalize, language.phones)
        own = language.guess(list(entries))
        return language.with_lexicon({word: (*it, *own.get(word, ())) for word, it in entries.items()})
    phones = (*language.phones, *FILLERS)
    return language.with_lexicon(read_lexicon(lexicon, language.normalize, phones, (SILENCE, NOISE)))


def is_persian(language: Language) -> bool:
    return language.name in ("fa", "fa-ow")


def readings_aloud(language: Language, text: str) -> list[str]:
    """What a reader may make of a word, such as a number or an abbreviation, before it is normalised."""
    from nevisa_fst.persian.aloud import readings

    return readings(text) if is_persian(language) else [text]
