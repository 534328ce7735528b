"""Training and testing, with whatever has been computed kept in one folder."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.acoustic import AcousticModel
from nevisa_fst.arabic import arabic
from nevisa_fst.corpus import Corpus
from nevisa_fst.corpus.ranks import rank_of
from nevisa_fst.errors import NevisaError
from nevisa_fst.features import Features
from nevisa_fst.grammar import phrase_acceptor
from nevisa_fst.graph import GraphSettings
from nevisa_fst.graph.compiler import compiler_for
from nevisa_fst.search import SearchSettings, search
from nevisa_fst.store import FolderFormat, fingerprint
from nevisa_fst.training.pipeline import Pipeline
from nevisa_fst.training.recipe import Recipe
from nevisa_fst.training.shards import Shard

Ranks = list[int]
"""Of the right answer in each trial, from 1; 0 for a word that is not among the best three."""

_RESULT = FolderFormat("result", 1)
# Wide enough that the words at ranks 2 and 3 are seldom pruned.
_SEARCH = SearchSettings(beam=60.0, max_active=5000, lattice_beam=50.0)


class Take(NamedTuple):
    word: str
    features: Features
    """As the front end gives them."""


@dataclass(frozen=True)
class Workshop:
    work: Path
    executor: Executor

    def model(self, recipe: Recipe, corpus: Corpus) -> AcousticModel:
        return Pipeline(recipe, self.work, self.executor).mixtures(corpus, arabic()).acoustic

    def shards(self, recipe: Recipe, corpus: Corpus) -> list[Shard]:
        shards, skipped = Pipeline(recipe, self.work, self.executor).shards(corpus, arabic())
        if skipped:
            raise NevisaError(f"every utterance must be tested, and one cannot be: {skipped[0]}")
        return shards

    def takes(self, recipe: Recipe, corpus: Corpus) -> list[Take]:
        return [
            Take(" ".join(words), shard.features[span])
            for shard in self.shards(recipe, corpus)
            for words, span in zip(shard.transcripts, shard.spans, strict=True)
        ]

    def word_ranks(self, recipe: Recipe, training: Corpus, test: Corpus) -> Ranks:
        """Among all the words of the test."""
        return self.kept(
            ("words", recipe, training, test),
            lambda: word_ranks(self.model(recipe, training), self.takes(recipe, test)),
        )

    def kept(self, inputs: object, compute: Callable[[], Ranks]) -> Ranks:
        """What `compute` gives, read back if an earlier run had the same inputs."""
        path = self.work / f"result-{fingerprint(inputs, _SEARCH, arabic().revision)}"
        if not _RESULT.holds(path):
            with _RESULT.writing(path, {"ranks": compute()}):
                pass
        with _RESULT.reading(path) as folder:
            return list(folder.header["ranks"])


def word_ranks(model: AcousticModel, takes: Iterable[Take]) -> Ranks:
    """Under a grammar of the takes' words, all equally likely. Nothing is rejected."""
    takes = list(takes)
    words = sorted({take.word for take in takes})
    graph = compiler_for(model.hmms, GraphSettings()).decoding_graph(
        phrase_acceptor([word] for word in words), arabic().pronounce(words)
    )
    ranks = []
    for word, features in takes:
        lattice = search(graph, model.score(model.project(features)), _SEARCH).lattice()
        best = islice(lattice.sentences(), 3)
        ranks.append(rank_of(word, [" ".join(lattice.path(links).words) for links in best]))
    return ranks
