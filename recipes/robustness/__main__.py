"""`make recipe NAME=robustness`: Table 7 of Sameti et al. (2011), with a row for every method."""

import logging
import os
from pathlib import Path

from threadpoolctl import threadpool_limits

from nevisa_fst.progress import log, report
from recipes.robustness.conditions import CONDITIONS
from recipes.robustness.presentation import plot, table
from recipes.robustness.tasks import BUILD, SPEECH_SETS, write_task
from recipes.running import as_command, data_parser


def compare_methods(data: Path, speech_sets: list[str]) -> None:
    os.environ["NEVISA_CACHE"] = str(BUILD.resolve() / "cache")
    log.addFilter(lambda record: record.levelno != logging.WARNING)  # Each short session would warn alike.
    for speech_set in speech_sets:
        print(*table(data, speech_set), sep="\n", end="\n\n", flush=True)
    if "an4" in speech_sets:
        plot(data, "an4", BUILD / "snr.png")
        report(f"{BUILD / 'snr.png'}: written")


if __name__ == "__main__":
    parser = data_parser("robustness", __doc__)
    parser.add_argument("--only", action="append", choices=SPEECH_SETS, help="one set of speech")
    parser.add_argument("--write", action="store_true", help="just write the tasks as Kaldi folders")
    arguments = parser.parse_args()
    chosen = arguments.only or list(SPEECH_SETS)
    with as_command(), threadpool_limits(1):
        if arguments.write:
            for name, condition in ((name, it) for name in chosen for it in CONDITIONS.values()):
                report(f"{write_task(arguments.data, name, condition)}: written")
        else:
            compare_methods(arguments.data, chosen)
