"""`make recipe NAME=triphones`: Table 8 of Sameti et al. (2011), on our data."""

from pathlib import Path

from nevisa_fst.parallel import workers
from nevisa_fst.training.recipe import read_recipe
from recipes.running import run_with_jobs
from recipes.triphones.experiment import run
from recipes.triphones.presentation import markdown
from recipes.workshop import Workshop

_WORK = Path("build/_triphones")


def compare_contexts(data: Path, jobs: int | None) -> None:
    recipe = read_recipe(Path(__file__).with_name("recipe.toml"))
    with workers(jobs) as pool:
        results = run(data, Workshop(recipe, _WORK, pool))
    print(*markdown(results), sep="\n")


if __name__ == "__main__":
    run_with_jobs("triphones", __doc__, compare_contexts)
