"""`make recipe NAME=aldiri`: the experiments of Al-Diri, Sharieh and Qutiashat, on spoken Arabic commands."""

import argparse
from pathlib import Path

from nevisa_fst.parallel import workers
from nevisa_fst.training.recipe import read_recipe
from recipes.aldiri.experiment import run
from recipes.aldiri.presentation import markdown
from recipes.aldiri.workshop import Workshop
from recipes.running import as_command

_BUILD = Path("build/_aldiri")


def print_tables(data: Path, jobs: int | None) -> None:
    paper = read_recipe(Path(__file__).with_name("recipe.toml"))
    with workers(jobs) as pool:
        results = run(data, paper, Workshop(_BUILD, pool))
    print(*markdown(results), sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m recipes.aldiri", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of speech and text")
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    arguments = parser.parse_args()
    if arguments.jobs is not None and arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    with as_command():
        print_tables(arguments.data, arguments.jobs)
