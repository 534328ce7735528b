"""`make recipe NAME=ahadi`: Table 2 of Ahadi (1999), on our data."""

from pathlib import Path

from nevisa_fst.parallel import workers
from nevisa_fst.training.recipe import read_recipe
from recipes.ahadi.experiment import run
from recipes.ahadi.presentation import markdown
from recipes.running import run_with_jobs
from recipes.workshop import Workshop

_WORK = Path("build/_ahadi")


def compare_mixtures(data: Path, jobs: int | None) -> None:
    recipe = read_recipe(Path(__file__).with_name("recipe.toml"))
    with workers(jobs) as pool:
        results = run(data, Workshop(recipe, _WORK, pool))
    print(*markdown(results), sep="\n")


if __name__ == "__main__":
    run_with_jobs("ahadi", __doc__, compare_mixtures)
