"""The speech that stands in for the paper's corpora."""

import random
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from nevisa_fst.acoustic import AcousticModel
from nevisa_fst.corpus import Corpus, Recording
from nevisa_fst.lexicon import Language
from nevisa_fst.progress import log
from nevisa_fst.training.pipeline import Pipeline
from nevisa_fst.training.recipe import Recipe
from nevisa_fst.training.shards import Shard


@dataclass(frozen=True)
class Workshop:
    """One recipe for every model, and the folder that keeps whatever has been computed."""

    recipe: Recipe
    work: Path
    executor: Executor

    def shards(self, corpus: Corpus, language: Language) -> list[Shard]:
        shards, skipped = Pipeline(self.recipe, self.work, self.executor).shards(corpus, language)
        for problem in skipped:
            log.warning("skipped %s", problem)
        return shards

    def from_flat_start(self, corpus: Corpus, language: Language) -> AcousticModel:
        return Pipeline(self.recipe, self.work, self.executor).mixtures(corpus, language).acoustic

    def minutes(self, shards: list[Shard]) -> dict[str, float]:
        """The length of each utterance."""
        return {
            id: (span.stop - span.start) * self.recipe.front_end.frame_seconds / 60
            for shard in shards
            for id, span in zip(shard.ids, shard.spans, strict=True)
        }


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
