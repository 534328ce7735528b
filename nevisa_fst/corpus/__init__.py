"""Speech corpora: reading their layouts, checking them, and scoring hypotheses against their transcripts."""

from nevisa_fst.corpus.kaldi import CORPUS_FORMAT, read_table, table_key, write_kaldi
from nevisa_fst.corpus.layouts import is_corpus, read_corpus
from nevisa_fst.corpus.records import Corpus, Problem, Recording, StrayText, Utterance, batches, load_audio

__all__ = [
    "CORPUS_FORMAT",
    "Corpus",
    "Problem",
    "Recording",
    "StrayText",
    "Utterance",
    "batches",
    "is_corpus",
    "load_audio",
    "read_corpus",
    "read_table",
    "table_key",
    "write_kaldi",
]
