"""`make recipe NAME=crosslingual`: Tables 1 and 2 of Srinivasamurthy and Narayanan (2003), on our data."""

from pathlib import Path

from nevisa_fst.parallel import workers
from nevisa_fst.progress import report
from nevisa_fst.training.recipe import read_recipe
from recipes.crosslingual.experiment import run
from recipes.crosslingual.presentation import markdown, plot
from recipes.running import run_with_jobs
from recipes.workshop import Workshop

_BUILD = Path("build/_crosslingual")


def compare_seeds(data: Path, jobs: int | None) -> None:
    recipe = read_recipe(Path(__file__).with_name("recipe.toml"))
    with workers(jobs) as pool:
        results = run(data, Workshop(recipe, _BUILD / "work", pool))
    print(*markdown(results), sep="\n")
    plot(results, path := _BUILD / "cross-language.png")
    report(f"{path}: written")


if __name__ == "__main__":
    run_with_jobs("crosslingual", __doc__, compare_seeds)
