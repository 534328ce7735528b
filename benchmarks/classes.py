"""How long exchange clustering takes on all the text."""

import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import Figure
from nevisa_fst import lm, persian
from nevisa_fst.lm.clustering import cluster_words
from nevisa_fst.progress import track
from nevisa_fst.store import read_text


def figures(data: Path) -> Iterator[Figure]:
    """The clock starts once the text is normalised, and includes compiling the kernel if that is needed."""
    paths = track(sorted((data / "text").glob("*.txt.gz")), "Normalising text")
    sentences = [sentence for path in paths for sentence in persian.sentences(read_text(path))]
    started = time.process_time()
    cluster_words(sentences, 200, vocabulary=lm.frequent_words(sentences, 20_000))
    yield Figure(
        f"Clustering 20,000 words into 200 classes, on {sum(map(len, sentences)) / 1e6:.1f} M words",
        f"{time.process_time() - started:.0f} s of CPU",
        "180 s",
    )
