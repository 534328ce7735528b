"""English speech that the CMU dictionary can pronounce."""

from collections.abc import Sequence
from pathlib import Path

from nevisa_fst.corpus import Corpus, read_corpus
from nevisa_fst.lexicon import Language, Pronunciation, read_lexicon


def english(data: Path, corpora: Sequence[str], stride: int = 1) -> tuple[Corpus, Language]:
    """Every `stride`-th utterance with no unknown word, and its words' pronunciations without stress."""
    dictionary = read_lexicon(data / "pronunciations/cmudict.dict.gz", str.upper)
    utterances = [
        utterance
        for name in corpora
        for utterance in read_corpus(data / "speech" / name).utterances
        if all(word in dictionary for word in (utterance.text or "").split())
    ][::stride]
    lexicon = {
        word: tuple(dict.fromkeys(map(_unstressed, dictionary[word])))
        for utterance in utterances
        for word in (utterance.text or "").split()
    }
    return Corpus(tuple(utterances)), Language.from_lexicon(lexicon)


def _unstressed(variant: Pronunciation) -> Pronunciation:
    return Pronunciation(tuple(phone.rstrip("012") for phone in variant.phones))
