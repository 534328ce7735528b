"""The spoken commands that stand in for the paper's corpus, with vowelled transcripts."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from nevisa_fst.arabic import arabic
from nevisa_fst.corpus import Corpus, Utterance, read_corpus
from nevisa_fst.errors import FormatError
from nevisa_fst.store import uncommented_lines

_WORDS = Path(__file__).with_name("words.txt")


def vowelled_words() -> dict[str, str]:
    """By their spelling in the corpus, which has no marks."""
    words = (arabic().normalize(line) for line, _ in uncommented_lines(_WORDS))
    return {unvowelled(word): word for word in words}


def unvowelled(word: str) -> str:
    return re.sub("[\u064b-\u0652]", "", word)


def commands(data: Path, part: str) -> Corpus:
    corpus, words = read_corpus(data / "speech" / f"ar-commands-{part}"), vowelled_words()
    for utterance in corpus.utterances:
        if utterance.text not in words:
            raise FormatError(f"{utterance.id}: {utterance.text} is not among the words of {_WORDS}")
    return respelled(corpus, words.__getitem__)


def respelled(corpus: Corpus, spell: Callable[[str], str]) -> Corpus:
    return Corpus(tuple(replace(each, text=spell(each.text or "")) for each in corpus.utterances))


def only(corpus: Corpus, wanted: Callable[[Utterance], bool]) -> Corpus:
    return Corpus(tuple(filter(wanted, corpus.utterances)))


def speakers(corpus: Corpus) -> list[str]:
    return sorted({utterance.speaker or "" for utterance in corpus.utterances})


def held_out(corpus: Corpus) -> tuple[Corpus, Corpus]:
    """The speakers to train on, and every fourth one to choose settings on."""
    held = speakers(corpus)[3::4]
    return only(corpus, lambda each: each.speaker not in held), only(
        corpus, lambda each: each.speaker in held
    )


def takes(corpus: Corpus, speaker: str) -> tuple[Corpus, Corpus]:
    """One speaker's first take of each word, and the rest."""
    own = only(corpus, lambda each: each.speaker == speaker)
    firsts = {utterance.text: utterance for utterance in reversed(own.utterances)}.values()
    return only(own, lambda each: each in firsts), only(own, lambda each: each not in firsts)
