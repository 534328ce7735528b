"""`make recipe NAME=aldiri`: the experiments of Al-Diri, Sharieh and Qutiashat, on spoken Arabic commands."""

from pathlib import Path

from nevisa_fst.parallel import workers
from nevisa_fst.training.recipe import read_recipe
from recipes.aldiri.experiment import run
from recipes.aldiri.presentation import markdown
from recipes.aldiri.workshop import Workshop
from recipes.running import run_with_jobs

_BUILD = Path("build/_aldiri")


def print_tables(data: Path, jobs: int | None) -> None:
    paper = read_recipe(Path(__file__).with_name("recipe.toml"))
    with workers(jobs) as pool:
        results = run(data, paper, Workshop(_BUILD, pool))
    print(*markdown(results), sep="\n")


if __name__ == "__main__":
    run_with_jobs("aldiri", __doc__, print_tables)
