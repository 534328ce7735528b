"""`make recipe NAME=crosslingual`: Tables 1 and 2 of Srinivasamurthy and Narayanan (2003), on our data."""

import argparse
from pathlib import Path

from nevisa_fst.parallel import workers
from nevisa_fst.progress import report
from nevisa_fst.training.recipe import read_recipe
from recipes.crosslingual.experiment import run
from recipes.crosslingual.presentation import markdown, plot
from recipes.crosslingual.speech import Workshop
from recipes.running import as_command

_BUILD = Path("build/_crosslingual")


def compare_seeds(data: Path, jobs: int | None) -> None:
    recipe = read_recipe(Path(__file__).with_name("recipe.toml"))
    with workers(jobs) as pool:
        results = run(data, Workshop(recipe, _BUILD / "work", pool))
    print(*markdown(results), sep="\n")
    plot(results, path := _BUILD / "cross-language.png")
    report(f"{path}: written")


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m recipes.crosslingual", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of speech and text")
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    arguments = parser.parse_args()
    if arguments.jobs is not None and arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    with as_command():
        compare_seeds(arguments.data, arguments.jobs)
