"""The first network, trained from nothing: GMMs align the speech, and English and Arabic share its layers.

The shipped models take their HMMs and alignments from the copy in the package. That copy is never
replaced, since users' graphs and profiles depend on it.
"""

from concurrent.futures import Executor
from pathlib import Path

from nevisa_fst.model import Model
from nevisa_fst.persian import persian
from nevisa_fst.progress import log, report
from nevisa_fst.store import DEFAULT_MODEL
from recipes.fa.recordings import extras
from recipes.fa.speech import BUILD, default_pipeline, recovered_corpora


def build(data: Path, pool: Executor) -> None:
    pipeline = default_pipeline(pool)
    recipe, (lessons, pear) = pipeline.recipe.network, recovered_corpora(data, pipeline)
    mixtures = pipeline.mixtures(lessons + pear, persian())
    trainer = pipeline.network_trainer(mixtures, extras(data))
    model = Model(
        BUILD / "fa-first", persian(), trainer.run(recipe), recipe.decoding, base=DEFAULT_MODEL.name
    )
    model.save(None)
    for problem in mixtures.skipped:
        log.warning("skipped %s", problem)
    report(f"{model.path}: written")
