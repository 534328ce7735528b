"""A corpus of isolated words, as takes to train on."""

from collections.abc import Iterable
from typing import NamedTuple

from nevisa_fst.corpus import Corpus, Problem
from nevisa_fst.corpus.lengths import load_short_audio
from nevisa_fst.corpus.transcripts import prepare_transcripts
from nevisa_fst.errors import AudioError
from nevisa_fst.lexicon import Language, is_tag
from nevisa_fst.progress import track
from nevisa_fst.syllables.dictionary import Vocabulary
from nevisa_fst.syllables.settings import SyllableSettings
from nevisa_fst.syllables.words import SpokenWord


class Take(NamedTuple):
    text: str
    syllables: tuple[str, ...]
    spoken: SpokenWord


def spell(texts: Iterable[str], language: Language) -> Vocabulary:
    """The syllables of each normalised word or short phrase that can be pronounced, as likeliest said."""
    phrases = {text: text.split() for text in texts if text}
    lexicon = language.pronounce(word for words in phrases.values() for word in words)
    return {
        text: tuple(syllable for word in words for syllable in language.syllabify(lexicon[word][0].phones))
        for text, words in phrases.items()
        if all(word in lexicon and not is_tag(word) for word in words)
    }


def read_takes(
    corpus: Corpus, language: Language, settings: SyllableSettings
) -> tuple[list[Take], list[Problem]]:
    """The takes that can be used, and why the others cannot."""
    corpus = prepare_transcripts(corpus, language).corpus
    vocabulary = spell((utterance.text or "" for utterance in corpus.utterances), language)
    takes, problems, loaded = [], list(corpus.problems), load_short_audio(corpus.utterances)
    for utterance, audio in track(loaded, "reading audio", len(corpus.utterances)):
        if (text := utterance.text or "") not in vocabulary:
            problems.append(Problem(utterance.id, "its transcript has a tag, which has no syllables"))
        elif isinstance(audio, AudioError):
            problems.append(Problem(utterance.id, str(audio)))
        else:
            try:
                takes.append(Take(text, vocabulary[text], SpokenWord.find(audio, settings)))
            except AudioError as error:
                problems.append(Problem(utterance.id, str(error)))
    return takes, problems
