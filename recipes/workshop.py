"""Training for recipes that compare many models, and the folder that keeps what they have computed."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nevisa_fst.acoustic import AcousticModel
from nevisa_fst.corpus import Corpus
from nevisa_fst.corpus.scoring import Score
from nevisa_fst.lexicon import Language
from nevisa_fst.progress import log
from nevisa_fst.store import FolderFormat, fingerprint
from nevisa_fst.training.pipeline import Pipeline
from nevisa_fst.training.recipe import Recipe
from nevisa_fst.training.shards import Shard
from recipes.task import Task

_RESULT = FolderFormat("result", 1)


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

    def kept(self, inputs: object, compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        """What `compute` gives, read back if an earlier run had the same inputs."""
        path = self.work / f"result-{fingerprint(inputs)}"
        if not _RESULT.holds(path):
            with _RESULT.writing(path, {"value": compute()}):
                pass
        with _RESULT.reading(path) as folder:
            return dict(folder.header["value"])

    def test(self, model: AcousticModel, task: Task) -> Score:
        return task.score(self.kept((identity(model), task.fingerprint), lambda: task.recognize(model)))


def identity(model: AcousticModel) -> str:
    hmms, gmm = model.hmms, model.gmm
    return fingerprint(hmms.fingerprint, hmms.transitions, gmm.weights, gmm.means, gmm.variances)
