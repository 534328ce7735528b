"""`make model`: rebuild the Persian models in the package, from the folder of speech and text."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.progress import report
from nevisa_fst.store import DEFAULT_MODEL, write_lines
from recipes.fa import confidence, first, language_model, networks, pronunciations, tagging
from recipes.fa.speech import BUILD
from recipes.running import as_command, data_parser

STAGES: dict[str, Callable[[Path, Executor], object]] = {
    "g2p": lambda data, _: pronunciations.build(data, DEFAULT_MODEL / "g2p"),
    "tagger": lambda data, _: tagging.build(data, DEFAULT_MODEL / "tagger"),
    "ngrams": lambda data, _: Model.load(DEFAULT_MODEL).save(*language_model.build(data)),
    "pronunciations": lambda *_: pronunciations.store_vocabulary(),
    **{name: partial(networks.build, name) for name in ("fa-medium", "fa-large", "fa")},
    "confidence": confidence.build,
}
ON_REQUEST = {"first": first.build}


def build(data: Path, named: list[str]) -> None:
    """With no names, every stage that has not been finished. A stage goes on from its checkpoints."""
    with workers() as pool:
        for name in named or STAGES:
            if (stamp := BUILD / "finished" / name).exists() and not named:
                report(f"{name}: finished before; `make model STAGES={name}` does it again")
                continue
            report(f"stage {name}")
            (STAGES | ON_REQUEST)[name](data, pool)
            write_lines(stamp, [])


if __name__ == "__main__":
    parser, choices = data_parser("fa", __doc__), ", ".join([*STAGES, *ON_REQUEST])
    parser.add_argument("stages", nargs="*", help=f"of {choices}; by default all but the last")
    given = parser.parse_args()
    if unknown := set(given.stages) - {*STAGES, *ON_REQUEST}:
        parser.error(f"no stage is called {', '.join(unknown)}; choose from {choices}")
    with as_command():
        build(given.data, given.stages)
