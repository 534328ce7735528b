"""How the pronouncer reads names that its tables lack."""

import zlib
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import Figure
from nevisa_fst.persian.core import read_entries
from nevisa_fst.persian.morphology import Analyser
from nevisa_fst.persian.names import name_lexicon
from nevisa_fst.persian.phonology import plain
from nevisa_fst.persian.pronouncer import pronounce
from recipes.fa.pronunciations import learn
from recipes.fa.vowelled import read_sentences


def figures(data: Path) -> Iterator[Figure]:
    """A quarter of each table is set aside by checksum, from G2P too. Glottal stops are not scored."""
    kept = {word: entry for word, entry in name_lexicon().items() if zlib.crc32(word.encode()) % 4}
    analyser = Analyser(learn(data, read_sentences(data), name_lexicon().keys() - kept.keys()), kept)
    for table in ("given", "family", "places", "brands"):
        aside = {
            word: entry for word, entry in read_entries(f"names/{table}.tsv").items() if word not in kept
        }
        right = sum(
            "".join(variants[0].phones).replace("?", "")
            in {plain(phones).replace("?", "") for phones, _ in aside[word].readings}
            for word, variants in pronounce(list(aside), analyser).items()
        )
        yield Figure(f"Names set aside from `{table}.tsv`, read right", f"{right} of {len(aside)}")
