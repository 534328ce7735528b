"""The speech that stands in for the paper's corpora."""

import random

from nevisa_fst.corpus import Corpus, Recording


def portion(corpus: Corpus, minutes: dict[str, float], share: float) -> Corpus:
    """Whole recordings, drawn in a fixed order until they come nearest to this share of the corpus."""
    lengths = dict.fromkeys((utterance.recording for utterance in corpus.utterances), 0.0)
    for utterance in corpus.utterances:
        lengths[utterance.recording] += minutes.get(utterance.id, 0.0)
    wanted, chosen = share * sum(lengths.values()), set[Recording]()
    for recording in random.Random(0).sample(list(lengths), len(lengths)):
        if chosen and wanted < lengths[recording] / 2:
            break
        chosen.add(recording)
        wanted -= lengths[recording]
    return Corpus(tuple(utterance for utterance in corpus.utterances if utterance.recording in chosen))
