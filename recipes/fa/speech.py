"""The Persian training speech, with all of the lessons in it."""

from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

from nevisa_fst.corpus import Corpus, read_corpus
from nevisa_fst.model import Model
from nevisa_fst.persian import persian
from nevisa_fst.store import fingerprint
from nevisa_fst.training.network.settings import NetworkRecipe
from nevisa_fst.training.pipeline import Pipeline, train
from nevisa_fst.training.recipe import Recipe, read_recipe
from recipes.fa.lessons import recover
from recipes.fa.recordings import given_corpora

BUILD = Path("build/_model")


def default_pipeline(executor: Executor) -> Pipeline:
    return Pipeline(read_recipe(Path(__file__).with_name("recipe.toml")), BUILD / "work", executor)


def small(recipe: NetworkRecipe) -> NetworkRecipe:
    """Half the weights and a few minutes of training, for models that are only compared or calibrated on."""
    return replace(recipe, hours=6, rounds=1, blocks=8, width=128, units=256, dropout=0.0, batch_seconds=40)


def recovered_corpora(data: Path, pipeline: Pipeline) -> list[Corpus]:
    """A plain GMM learns from the segments that come with the lessons, and then cuts them anew."""
    lessons, pear = given_corpora(data)
    first, work, plain = pipeline.work / "first", pipeline.work, Recipe(pipeline.recipe.front_end)
    train(lessons + pear, persian(), first, plain, pipeline.executor, work=work)
    folder = work / f"lessons-{fingerprint(Model.load(first).acoustic.hmms.transitions)}"
    return [read_corpus(folder) if folder.exists() else recover(data, first, folder, pipeline.executor), pear]
