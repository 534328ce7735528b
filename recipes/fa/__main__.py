"""`make model`: rebuild the default Persian model in the package, from the folder of speech and text."""

import shutil
import sys
from dataclasses import replace
from pathlib import Path

from nevisa_fst.cli.terminal import complain, prepare_terminal
from nevisa_fst.corpus import Corpus, read_corpus
from nevisa_fst.errors import NevisaError
from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.persian import persian
from nevisa_fst.progress import log, report
from nevisa_fst.store import DEFAULT_MODEL, replacing_folder
from nevisa_fst.training.pipeline import train
from nevisa_fst.training.recipe import read_recipe
from recipes.fa import language_model, pronunciations
from recipes.fa.confidence import calibrate
from recipes.fa.recordings import CORPORA, NOISES

_BUILD = Path("build/_model")


def build(data: Path) -> None:
    corpora = [read_corpus(data / "speech" / name) for name in CORPORA]
    recipe, output, work = (
        read_recipe(Path(__file__).with_name("recipe.toml")),
        _BUILD / "fa",
        _BUILD / "work",
    )
    noises = [data / "noise" / f"{name}.opus" for name in NOISES]
    pronunciations.build(data, DEFAULT_MODEL / "g2p")
    pruned, unpruned = language_model.build(data)
    with workers() as pool:
        skipped = train(sum(corpora, Corpus(())), persian(), output, recipe, pool, work=work)
        confidence = calibrate(corpora, noises, output, recipe, pruned, work, pool)
    model = Model.load(output)
    replace(model, decoding=replace(model.decoding, confidence=confidence)).save(pruned, unpruned)
    with replacing_folder(DEFAULT_MODEL) as draft:
        for source in (DEFAULT_MODEL, output):  # The first has the G2P and the model card.
            shutil.copytree(source, draft, dirs_exist_ok=True, ignore=shutil.ignore_patterns("skipped.txt"))
    for problem in skipped:
        log.warning("skipped %s", problem)
    report(f"{DEFAULT_MODEL}: written")


if __name__ == "__main__":
    prepare_terminal()
    try:
        build(Path(sys.argv[1]))
    except NevisaError as error:
        complain(f"{error} (NEVISA_DATA names the folder of speech and text)")
        sys.exit(1)
