"""How much faster a second core makes `nevisa transcribe` of a batch."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import Figure
from benchmarks.processes import run_nevisa
from nevisa_fst.corpus import read_corpus

_CORPORA = "fa-dev", "fa-pear-dev"


def figures(data: Path) -> Iterator[Figure]:
    """Dictation by whole processes, start-up included, once the graph and the kernels are cached."""
    corpora = [data / "speech" / name for name in _CORPORA]
    utterances = [utterance for corpus in corpora for utterance in read_corpus(corpus).utterances]
    run_nevisa("transcribe", utterances[0].recording.path)
    for copies in (1, 4):
        one, two = (run_nevisa("transcribe", *corpora * copies, "--jobs", jobs).seconds for jobs in "12")
        measure = f"A batch of {copies * len(utterances)} utterances with `--jobs 1` and `--jobs 2`"
        yield Figure(measure, f"{one:.1f} s, {two:.1f} s: {one / two:.2f}×", "1.7×")
