"""Transcripts as words that can be pronounced."""

from collections import Counter
from dataclasses import dataclass, replace

from nevisa_fst.corpus.records import Corpus, Problem
from nevisa_fst.lexicon import Language, Lexicon, is_tag
from nevisa_fst.store.names import persian_letters


@dataclass(frozen=True)
class Transcripts:
    corpus: Corpus
    """The utterances that can be trained on, with normalised text. The others have joined its problems."""
    lexicon: Lexicon
    """Has every token of those utterances, but for tags that the user's lexicon does not give."""
    unknown: Counter[str]


def prepare_transcripts(corpus: Corpus, language: Language) -> Transcripts:
    texts = [language.normalize(utterance.text or "") for utterance in corpus.utterances]
    lexicon = language.pronounce(word for text in texts for word in text.split())
    listed = set(map(persian_letters, language.lexicon))
    usable, problems, unknown = [], list(corpus.problems), Counter[str]()
    for utterance, text in zip(corpus.utterances, texts, strict=True):
        missing = [word for word in text.split() if word not in lexicon and not is_tag(word)]
        unknown.update(missing)
        if missing:
            cause = f"no pronunciation for {', '.join(dict.fromkeys(missing))}"
            if not listed.isdisjoint(map(persian_letters, missing)):
                cause += "; the lexicon has another yeh or kaf, so write the same ones in both"
            problems.append(Problem(utterance.id, cause))
        elif not text:
            problems.append(Problem(utterance.id, "has no transcript"))
        else:
            usable.append(replace(utterance, text=text))
    return Transcripts(Corpus(tuple(usable), tuple(problems)), lexicon, unknown)
