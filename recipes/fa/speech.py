"""The speech that the default model is trained on."""

from pathlib import Path

from nevisa_fst.corpus import Corpus, read_corpus

CORPORA = ("fa-lessons", "fa-pear-train")


def training_speech(data: Path) -> Corpus:
    return sum((read_corpus(data / "speech" / name) for name in CORPORA), Corpus(()))
