"""Table 7 and the plot of error against SNR."""

from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from nevisa_fst.adaptation.mapping import gain
from nevisa_fst.progress import track
from recipes import markdown
from recipes.robustness.conditions import CONDITIONS
from recipes.robustness.experiment import BEST, MAPPING, MOST, NETWORK_ROWS, NONE, ROWS, scored

_NOISY = "ABCD"
_PAPER = {
    "None": (74.04, 75.32, 116.41, 105.94),
    "VTLN + MLLR": (30.37, 32.87, 82.52, 60.07),
    "PMC + MAP": (38.63, 50.49, 69.36, 50.22),
    "PC-PMC + MLLR": (31.33, 28.70, 56.17, 42.11),
}
_PLOTTED = ("None", "Decision-directed Wiener", "CMS", "PC-PMC + MLLR")
_LEVELS_DB = (0, 9, 15, 25)


def table(data: Path, speech_set: str) -> Iterator[str]:
    rows = [*ROWS, *NETWORK_ROWS * (speech_set != "an4")]
    cells = [(name, row) for name in CONDITIONS for row in rows if name != "clean" or not row.chain]
    scores = {
        cell: scored(data, speech_set, CONDITIONS[cell[0]], cell[1]) for cell in track(cells, speech_set)
    }
    wer = {cell: score.wer for cell, score in scores.items()}
    yield f"`{speech_set}`, {scores['clean', NONE].words} words\n"
    yield from markdown.heading("WER, %", "Clean", *_NOISY, "Paper: A, B, C, D")
    for row in rows:
        figures = (f"{wer[name, row]:.1f}" if (name, row) in wer else "" for name in CONDITIONS)
        yield markdown.line(row.name, *figures, ", ".join(f"{it:.1f}" for it in _PAPER.get(row.name, ())))
    intervals = ("{:.0f} to {:.0f}".format(*scores[name, BEST].wer_interval()) for name in _NOISY)
    yield markdown.line(f"95% interval of {BEST.name}", "", *intervals, "")
    for row, paper in ((BEST, "58%, 62%, 52%, 60%"), (MOST, "")):
        cuts = (f"{1 - wer[name, row] / wer[name, NONE]:.0%}" for name in _NOISY)
        yield markdown.line(f"Cut in WER by {row.name}", "", *cuts, paper)
    clean, gains = 100 - wer["clean", NONE], []
    for name in _NOISY:
        distorted, mapped = (100 - wer[name, row] for row in (NONE, MAPPING))
        gains.append(f"{gain(clean, distorted, mapped):.0%}" if distorted < clean else "")
    yield markdown.line("The mapping's gain", "", *gains, "Al-Diri: 56%")


def plot(data: Path, speech_set: str, path: Path) -> None:
    figure = Figure((8, 3.4), layout="constrained")
    for axes, name in zip(figure.subplots(1, 2, sharey=True), "CD", strict=True):
        condition = CONDITIONS[name]
        levels = sorted({condition.snr_db if it == 9 else it for it in _LEVELS_DB})
        rows = [row for row in ROWS if row.name in _PLOTTED]
        errors = [
            [scored(data, speech_set, condition.at(it), row).wer for row in rows]
            for it in track(levels, name)
        ]
        axes.plot(levels, errors, "o-", label=[row.name for row in rows])
        axes.set(title=f"{speech_set.upper()}, {condition.description}", xlabel="SNR, dB", ylim=(0, None))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("WER, %")
    figure.axes[1].legend()
    figure.savefig(path, dpi=100)
