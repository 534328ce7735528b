"""`make recipe NAME=ablation`: what each part of the default recipe is worth, on small networks.

`python -m recipes.ablation DATA ROW...` runs the rows whose titles hold one of these words.
"""

import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.accuracy import own_phrases, recognize
from nevisa_fst import Recognizer
from nevisa_fst.corpus import Corpus
from nevisa_fst.lexicon import is_tag
from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.persian import persian
from nevisa_fst.store import fingerprint, with_table
from nevisa_fst.training.network.rounds import NetworkTrainer
from nevisa_fst.training.network.settings import Augmentation, NetworkRecipe
from nevisa_fst.training.pipeline import Mixtures, Pipeline
from recipes import markdown
from recipes.ablation.synthetic import synthetic_corpus
from recipes.fa.recordings import extras
from recipes.fa.speech import default_pipeline, recovered_corpora, small
from recipes.running import as_command

_BUILD = Path("build/_ablation")


def _without(*distortions: str) -> dict[str, Any]:
    return {"augmentation": dict.fromkeys(distortions, 0)}


_SYNTHETIC = "With synthetic speech for rare triphones"
_CHANGES: dict[str, dict[str, Any]] = {
    "The small network": {},
    "Another seed": {"seed": 1},
    "Frame labels in place of MMI": {"objective": "frames"},
    "Persian alone": {"own_share": 1},
    "Realigned half way": {"rounds": 2},
    _SYNTHETIC: {},
    "No augmentation": _without(*vars(Augmentation())),
    "No speed, tempo or vocal tract": _without("speed", "tempo", "vocal_tract"),
    "No noise or rooms": _without("noise", "room"),
    "No channel filters or dynamics": _without("channel", "dynamics"),
    "No telephone band or codecs": _without("telephone", "codec"),
    "No masking": _without("masking"),
    "No splicing": _without("splicing"),
    "No single words": _without("single_words"),
}


def table(data: Path, titles: list[str]) -> Iterator[str]:
    """Each row is trained on one core, as many at a time as there are cores."""
    os.environ["NEVISA_CACHE"] = str(_BUILD.resolve() / "cache")
    with workers() as pool, workers(1) as alone:
        pipeline = default_pipeline(pool)
        corpus, recipe = sum(recovered_corpora(data, pipeline), Corpus(())), small(pipeline.recipe.network)
        mixtures = pipeline.mixtures(corpus, persian())
        trainer = replace(pipeline.network_trainer(mixtures, extras(data)), executor=alone, jobs=1)
        trainers = [
            _with_synthetic(trainer, pipeline, mixtures, corpus) if title == _SYNTHETIC else trainer
            for title in titles
        ]
        yield from markdown.heading(
            "Change", "`fa-dev` WER", "CER", "`fa-phrases`", "`fa-digits`", "`fa-numbers`", "`fa-keywords`"
        )
        recipes = [with_table(recipe, _CHANGES[title]) for title in titles]
        yield from pool.map(partial(_row, data), titles, trainers, recipes)


def _with_synthetic(
    trainer: NetworkTrainer, pipeline: Pipeline, mixtures: Mixtures, real: Corpus
) -> NetworkTrainer:
    vocabulary = [word for word in Model.load().language_model().words if not is_tag(word)]
    corpus = synthetic_corpus(real, mixtures.language, vocabulary, _BUILD / "synthetic")
    more = pipeline.aligned(mixtures._replace(shards=pipeline.shards(corpus, mixtures.language)[0]))
    own = trainer.own
    return replace(
        trainer, own=replace(own, shards=[*own.shards, *more.shards], labels=[*own.labels, *more.labels])
    )


def _row(data: Path, title: str, trainer: NetworkTrainer, recipe: NetworkRecipe) -> str:
    default, folder = Model.load(), _BUILD / fingerprint(title)
    model = Model(folder, persian(), trainer.run(recipe), recipe.decoding)
    model.save(default.language_model(), default.rescoring_mixture())
    dictation = recognize(Recognizer(folder), data / "speech/fa-dev").score
    tasks: dict[str, Path | str | list[str]] = {
        "phrases": data / "tasks/phrases-1000.txt",
        "digits": own_phrases(data / "speech/fa-digits"),
        "numbers": "numbers",
        "keywords": own_phrases(data / "speech/fa-keywords"),
    }
    right = (
        recognize(Recognizer(folder, grammar=grammar, reject_below=0), data / f"speech/fa-{name}").score.right
        for name, grammar in tasks.items()
    )
    return markdown.line(title, *(f"{figure:.1f}" for figure in (dictation.wer, dictation.cer, *right)))


if __name__ == "__main__":
    with as_command():
        chosen = [title for title in _CHANGES if any(word in title for word in sys.argv[2:] or [""])]
        for line in table(Path(sys.argv[1]), chosen):
            print(line, flush=True)
