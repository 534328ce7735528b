"""`make model`: rebuild the default Persian model in the package, from the folder of speech and text."""

import shutil
import sys
from dataclasses import replace
from pathlib import Path

from nevisa_fst.corpus import Corpus
from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.persian import persian
from nevisa_fst.progress import log, report
from nevisa_fst.store import DEFAULT_MODEL, replacing_folder
from recipes.fa import language_model, pronunciations, tagging
from recipes.fa.confidence import calibrate
from recipes.fa.recordings import extras
from recipes.fa.speech import BUILD, default_pipeline, recovered_corpora, small
from recipes.running import as_command


def build(data: Path) -> None:
    pronunciations.build(data, DEFAULT_MODEL / "g2p")
    tagging.build(data, DEFAULT_MODEL / "tagger")
    with workers() as pool:
        pipeline = default_pipeline(pool)
        recipe, (lessons, pear) = pipeline.recipe.network, recovered_corpora(data, pipeline)
        mixtures = pipeline.mixtures(lessons + pear, persian())
        trainer = pipeline.network_trainer(mixtures, extras(data))
        model = Model(BUILD / "fa", persian(), trainer.run(recipe), recipe.decoding)
        pruned, unpruned = language_model.build(data)
        model.save(pruned)
        # The lessons alone have too few voices to learn from, so most of the pear stories always stay.
        some_speakers = Corpus(pear.utterances[: len(pear.utterances) // 3])
        confidence = calibrate([lessons, some_speakers], model.path, trainer, small(recipe), pruned)
    shutil.rmtree(model.path)
    replace(model, decoding=replace(model.decoding, confidence=confidence)).save(pruned, unpruned)
    with replacing_folder(DEFAULT_MODEL) as draft:
        shutil.copytree(model.path, draft, dirs_exist_ok=True)
        for part in ("g2p", "tagger"):
            shutil.copytree(DEFAULT_MODEL / part, draft / part)
        shutil.copy(DEFAULT_MODEL / "README.md", draft)
    for problem in mixtures.skipped:
        log.warning("skipped %s", problem)
    report(f"{DEFAULT_MODEL}: written")


if __name__ == "__main__":
    with as_command():
        build(Path(sys.argv[1]))
