"""An author's changes to the rivals that the language gives a grammar. docs/grammars.md has the format."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import refuse_huge_file
from nevisa_fst.lexicon import Language, Lexicon
from nevisa_fst.lexicon.rivals import KINDS, Rivals
from nevisa_fst.progress import log
from nevisa_fst.store import uncommented_lines

SUFFIX = ".rivals"

_MOST_LINES = 1000


def grammar_rivals(language: Language, words: Sequence[str], file: Path | None = None) -> Rivals:
    """Those of a grammar with these words, as `file` changes them."""
    rivals = language.rivals(words, language.pronounce)
    if file:
        refuse_huge_file(file)
        if len(lines := list(uncommented_lines(file))) > _MOST_LINES:
            raise FormatError(f"{file}: has {len(lines):,} lines; the limit is {_MOST_LINES:,}")
        for line, place in lines:
            rivals = _changed(rivals, line, place, language, words)
    return rivals


def _changed(rivals: Rivals, line: str, place: str, language: Language, words: Sequence[str]) -> Rivals:
    def pronounced(text: str) -> Lexicon:
        phrases = [phrase for part in text.split("|") if (phrase := language.normalize(part))]
        lexicon = language.pronounce(phrases)
        if missing := [phrase for phrase in phrases if phrase not in lexicon]:
            raise FormatError(f"{place}: no pronunciation for {missing[0]}; add it to a lexicon (--lexicon)")
        return lexicon

    left, equals, right = (part.strip() for part in line.partition("="))
    if not equals:
        return replace(rivals, sentences=rivals.sentences | pronounced(left))
    off = right.lower() == "off"
    if left.lower() in KINDS:
        if not off:
            raise FormatError(f"{place}: {left} can only be turned off, by `{left} = off`")
        return replace(rivals, **{left.lower(): {}})
    if "=" in right or not (own := language.normalize(left)) or not (off or pronounced(right)):
        raise FormatError(f"{place}: write `words = rival | rival`, or `words = off`")
    if own not in words and (unknown := [word for word in own.split() if word not in words]):
        log.warning("%s: «%s» is not in the grammar, nor one of %s", place, unknown[0], ", ".join(KINDS))
    others = {phrase: lexicon for phrase, lexicon in rivals.opposites.items() if phrase != own}
    if off:
        return replace(rivals, opposites=others)
    return replace(rivals, opposites=others | {own: rivals.opposites.get(own, {}) | pronounced(right)})
