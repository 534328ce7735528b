"""The results as Markdown tables and a plot."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from recipes.crosslingual.experiment import (
    KNOWLEDGE,
    METHODS,
    PERSIAN,
    PHONE_ERROR,
    PHONETIC,
    SUBPHONETIC,
    TASKS,
    UNSEEDED,
    Results,
    Trial,
)
from recipes.markdown import difference, rate, table

_SEEDS = (PERSIAN, KNOWLEDGE, PHONETIC, SUBPHONETIC, UNSEEDED)


def markdown(results: Results) -> Iterator[str]:
    scores = results.scores
    for number, task in enumerate(TASKS, 1):
        yield f"Table {number}. {task} in percent, with 95% intervals.\n"
        yield from _grid(results, _SEEDS, {trial: rate(scores[trial][task]) for trial in scores}.get)
    yield f"{PHONE_ERROR} less that of the {PERSIAN} seed, with paired 95% intervals.\n"
    differences = {
        trial: difference(scores[trial][PHONE_ERROR], scores[trial._replace(seed=PERSIAN)][PHONE_ERROR])
        for trial in scores
    }
    yield from _grid(results, _SEEDS[1:], differences.get)

    mappings = results.mappings[most := max(results.mappings)]
    yield f"The English phones that lend their states, with {most} minutes.\n"
    rows = [
        [phone, mappings[KNOWLEDGE][phone][0], mappings[PHONETIC][phone][0], " ".join(lenders)]
        for phone, lenders in mappings[SUBPHONETIC].items()
    ]
    yield from table(["Persian phone", KNOWLEDGE, PHONETIC, SUBPHONETIC], rows)


def _grid(results: Results, seeds: Sequence[str], cell: Callable[[Trial], str | None]) -> Iterator[str]:
    columns = [(method, minutes) for method in METHODS for minutes in results.mappings]
    rows = [[seed, *(cell(Trial(seed, *column)) or "" for column in columns)] for seed in seeds]
    return table(["Seed", *(f"{method}, {minutes} min" for method, minutes in columns)], rows)


def plot(results: Results, path: Path) -> None:
    """Error against minutes of Persian: a row of panels for each task, and a column for each method."""
    figure, amounts = Figure((9, 6.5), layout="constrained"), list(results.mappings)
    panels = figure.subplots(len(TASKS), len(METHODS), sharex=True, sharey="row", squeeze=False)
    for (row, column), axes in np.ndenumerate(panels):
        task, method = TASKS[row], METHODS[column]
        for number, seed in enumerate(_SEEDS):
            if tried := [minutes for minutes in amounts if Trial(seed, method, minutes) in results.scores]:
                scores = [results.scores[Trial(seed, method, minutes)][task] for minutes in tried]
                beside = np.array(tried) * 1.03 ** (number - 2)  # So that no bar hides another.
                axes.plot(beside, [score.wer for score in scores], "o-", color=f"C{number}", label=seed)
                intervals = np.transpose([score.wer_interval() for score in scores])
                axes.vlines(beside, *intervals, color=f"C{number}", alpha=0.4)
        axes.set(xscale="log", xlabel="Minutes of Persian", ylabel=f"{task}, %", title="" if row else method)
        axes.set_xticks(amounts, map(str, amounts))
        axes.minorticks_off()
        axes.label_outer()
    legend = panels[0, 0].get_legend_handles_labels()
    figure.legend(*legend, title="Seed", loc="outside lower center", ncols=len(_SEEDS), frameon=False)
    figure.savefig(path, dpi=90)
