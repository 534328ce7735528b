"""Rejection of speech near a grammar, and how well confidence foretells being right."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Plot
from numpy.typing import NDArray

from benchmarks.figures import OUTPUT, Figure
from benchmarks.near_misses import cases
from nevisa_fst import Recognizer, Result
from nevisa_fst.corpus import read_corpus
from nevisa_fst.corpus.scoring import score
from nevisa_fst.features import Analysis
from nevisa_fst.model import Model
from nevisa_fst.persian import normalize
from nevisa_fst.progress import track

MODELS = ("fa-large", "fa-medium", "fa")
_ROWS = {  # The kind of case, whether the right ones count, and the targets of fa-large and fa.
    "A listed sentence, accepted and right": ("listed", True, "95%", "92%"),
    "With the opposite verb, accepted": ("opposite", False, "8%", "15%"),
    "With another word, accepted": ("another word", False, "8%", "20%"),
    "An unrelated sentence, accepted": ("unrelated", False, "", ""),
    "A number in the range, accepted and right": ("in range", True, "", ""),
    "A number outside the range, accepted": ("out of range", False, "8%", "15%"),
    "One digit, accepted and right": ("one digit", True, "94%", "88%"),
    "Six digits, accepted and right": ("six digits", True, "70%", "50%"),
    "Six digits, accepted and wrong": ("six digits", False, "4%", "10%"),
    "A listed sentence in babble, accepted and right": ("babble", True, "92%", "85%"),
    "A keyword, found": ("keyword", True, "85%", "85%"),
    "A keyword, false alarms": ("no keyword", False, "5%", "5%"),
    "Noise, accepted": ("noise", False, "0%", "0%"),
}
_NEAR_MISSES = ("opposite", "another word", "out of range")
_BINS, _ALMOST_ZERO = 5, 1e-9


class _Heard(NamedTuple):
    expected: str
    result: Result

    @property
    def right(self) -> bool:
        return self.result.text == self.expected != ""


def near_misses(model: str, data: Path) -> Iterator[Figure]:
    threshold, heard = Model.load(Path(model)).decoding.reject_below, _under_grammars(model, data)
    for name, (kind, right, large, embedded) in _ROWS.items():
        share = np.mean([it.result.confidence >= threshold and it.right == right for it in heard[kind]])
        target = {"fa-large": large, "fa": embedded}.get(model, "")
        yield Figure(f"`{model}`: {name}", f"{share:.1%} of {len(heard[kind])}", target)
    for name, pairs in _outcomes(model, data).items():
        counts, claimed, found = _binned(*np.array(pairs).T)
        gap = np.average(np.abs(claimed - found), weights=counts)
        yield Figure(f"`{model}`: calibration error, {name.lower()}", f"{gap:.3f}, over {len(pairs)}", "0.05")


def plots(data: Path) -> Iterator[Figure]:
    """False accepts against false rejects, and the reliability of sentences' confidence."""
    trade_off, reliability = (Plot(figsize=(5.5, 4.5), layout="constrained") for _ in range(2))
    errors, shares = trade_off.subplots(), reliability.subplots()
    shares.plot([0, 1], [0, 1], color="gray", linestyle=":")
    for model in MODELS:
        heard = _under_grammars(model, data)
        listed = np.array([it.result.confidence * it.right for it in heard["listed"]])
        near = np.array([it.result.confidence for kind in _NEAR_MISSES for it in heard[kind]])
        thresholds = np.append(Model.load(Path(model)).decoding.reject_below, np.linspace(0.001, 1, 500))
        rejects, accepts = np.mean(listed[:, None] < thresholds, 0), np.mean(near[:, None] >= thresholds, 0)
        (line,) = errors.plot(100 * rejects[1:], 100 * accepts[1:], label=model)
        errors.plot(100 * rejects[0], 100 * accepts[0], "o", color=line.get_color())
        counts, claimed, found = _binned(*np.array(_outcomes(model, data)["Sentences under grammars"]).T)
        error = np.sqrt(np.maximum(found * (1 - found), 1 / counts) / counts)
        shares.errorbar(claimed, found, error, marker="o", capsize=3, label=model)
    errors.set(xlim=(0, 40), ylim=(0, 40))
    _save(
        trade_off,
        errors,
        "Listed sentences rejected, % (dots: the default)",
        "Near misses accepted, %",
        "rejection.png",
    )
    _save(reliability, shares, "Confidence", "Share that is right (± one standard error)", "reliability.png")
    yield Figure("Plots of rejection and reliability", f"in {OUTPUT}")


@cache
def _under_grammars(model: str, data: Path) -> dict[str, list[_Heard]]:
    """Nothing is rejected that has any confidence. A clip is analysed once for all its grammars."""
    recognizer, heard = Recognizer(model), defaultdict(list)
    analyses: dict[int, Analysis] = {}
    for kind, task, audio, expected in track(cases(recognizer, data), model):
        if (key := hash(audio.samples.tobytes())) not in analyses:
            analyses[key] = task._own_decoder().model.acoustic.analyse(audio)
        heard[kind].append(
            _Heard(expected, task._own_decoder().decode(analyses[key], reject_below=_ALMOST_ZERO))
        )
    return dict(heard)


@cache
def _outcomes(model: str, data: Path) -> dict[str, list[tuple[float, bool]]]:
    sentences = [it for own in _under_grammars(model, data).values() for it in own if it.result.words]
    recognizer, utterances = Recognizer(model), track(read_corpus(data / "speech/fa-dev").utterances, model)
    dictated = (
        _Heard(normalize(it.text or ""), recognizer.transcribe(it.recording.path)) for it in utterances
    )
    return {
        "Sentences under grammars": [(it.result.confidence, it.right) for it in sentences],
        "Words in dictation": _word_outcomes(dictated),
    }


def _word_outcomes(heard: Iterable[_Heard]) -> list[tuple[float, bool]]:
    outcomes: list[tuple[float, bool]] = []
    for said, result in heard:
        (comparison,) = score({"": said}, {"": result.text}, str).utterances
        right = [truth == word for truth, word in comparison.pairs if word is not None]
        outcomes += zip((word.confidence for word in result.words), right, strict=True)
    return outcomes


def _binned(confidence: NDArray[np.float64], right: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each bin that has any: its count, its mean confidence, and the share that is right."""
    bins = np.minimum(confidence * _BINS, _BINS - 1).astype(int)
    rows = [
        ((own := bins == bin).sum(), confidence[own].mean(), right[own].mean()) for bin in np.unique(bins)
    ]
    return np.array(rows).T


def _save(plot: Plot, axes: Axes, across: str, up: str, name: str) -> None:
    axes.set(xlabel=across, ylabel=up)
    axes.spines[["top", "right"]].set_visible(False)
    plot.legend(loc="outside upper center", ncols=3, frameon=False)
    plot.savefig(OUTPUT / name, dpi=110)
