"""`make recipe NAME=syllables`: the word error of syllable HMMs on isolated words, beside the paper's."""

from dataclasses import replace
from itertools import chain
from pathlib import Path

from nevisa_fst.syllables.front_end import WordFrontEnd
from nevisa_fst.syllables.settings import SyllableSettings
from recipes.running import as_command, data_parser
from recipes.syllables import tables
from recipes.syllables.choosing import CLEAR_PEAKS, EVERY_PEAK, best_envelope, best_size
from recipes.syllables.tasks import read_tasks

_BUILD = Path("build/_syllables")


def measure(data: Path) -> None:
    tasks = read_tasks(data, _BUILD)
    every = list(tasks.values())
    paper = SyllableSettings(
        WordFrontEnd(values=8, deltas=False), best_envelope(every, EVERY_PEAK), boundaries="envelope"
    )
    paper = best_size(every, paper)
    clear = replace(paper, envelope=best_envelope(every, CLEAR_PEAKS))
    counted = replace(clear, boundaries="counts")
    searched = replace(clear, boundaries="search")
    best = best_size(every, replace(searched, front_end=WordFrontEnd()))
    envelopes = {"Every peak": paper, "Clear peaks": clear}
    attempts = envelopes | {
        "Every count": counted,
        "Every count, sum of likelihoods": replace(counted, dictionary="likelihoods"),
        "Every count, 13 MFCCs and deltas": replace(counted, front_end=WordFrontEnd()),
        "Search": searched,
        "Search, 13 MFCCs and deltas": best,
    }
    print(f"Every peak: {paper}", f"Clear peaks: {clear.envelope}", f"Search: {best}", sep="\n")
    for line in chain(
        tables.sizes(tasks),
        tables.counts(tasks, envelopes),
        tables.table_1(tasks, envelopes | {"Every count": counted}),
        tables.attempts(tasks, attempts),
    ):
        print(line, flush=True)


if __name__ == "__main__":
    parser = data_parser("syllables", __doc__)
    arguments = parser.parse_args()
    with as_command():
        measure(arguments.data)
