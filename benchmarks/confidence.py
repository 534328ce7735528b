"""Rejection of speech outside a grammar, and how well confidence foretells being right."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Plot
from numpy.typing import NDArray

from benchmarks.figures import OUTPUT, Figure
from nevisa_fst import Recognizer, Result
from nevisa_fst.audio import read_audio
from nevisa_fst.corpus import read_corpus
from nevisa_fst.corpus.scoring import score
from nevisa_fst.model import Model
from nevisa_fst.persian import normalize
from nevisa_fst.progress import track
from nevisa_fst.store import numbered_lines, write_lines

Heard = list[tuple[str, Result]]
"""What was said, normalised, and what the recognizer made of it."""

_BINS = 5


def rejection(data: Path) -> Iterator[Figure]:
    threshold = Model.load().decoding.reject_below
    inside, outside = (np.array([result.confidence for _, result in heard]) for heard in _in_and_out(data))
    yield Figure("`fa-phrases` rejected, its sentences removed", f"{np.mean(outside < threshold):.1%}", "90%")
    yield Figure(
        "`fa-phrases` rejected, its sentences in", f"{np.mean(inside < threshold):.1%}", "at most 10%"
    )

    noises = [read_audio(data / "noise" / f"{name}.opus") for name in ("car-2", "coffee-shop")]
    clips = [noise.cut(start, start + 3) for noise in noises for start in range(int(noise.seconds) - 2)]
    tasks = [
        Recognizer(grammar=name) for name in ("digits", "std.answers", "keywords", "smart_home", "banking")
    ]
    silent = [not recognizer.transcribe(clip).text for recognizer in tasks for clip in clips]
    yield Figure("3 s of test noise under five grammars, no text", f"{np.mean(silent):.1%} of {len(silent)}")

    plot = Plot(figsize=(5.5, 4), layout="constrained")
    axes, thresholds = plot.subplots(), np.linspace(0, 1, 501)
    for label, confidences in (("Outside the list", outside), ("In the list", inside)):
        axes.plot(thresholds, 100 * np.mean(confidences[:, None] < thresholds, axis=0), label=label)
    axes.axvline(threshold, color="gray", linestyle=":", label="The default")
    _save(plot, axes, "--reject-below", "Sentences rejected, %", "rejection.png")


def reliability(data: Path) -> Iterator[Figure]:
    inside, outside = _in_and_out(data)
    keywords = data / "speech/fa-keywords"
    commands = {utterance.text or "" for utterance in read_corpus(keywords).utterances}
    sentences = inside + outside + _hear(Recognizer(grammar=sorted(commands), reject_below=0), keywords)
    sentences += _hear(Recognizer(grammar="digits", reject_below=0), data / "speech/fa-digits")
    outcomes = {
        "Sentences under grammars": [(result.confidence, result.text == said) for said, result in sentences],
        "Words under grammars": _word_outcomes(sentences),
        "Words in dictation": _word_outcomes(_hear(Recognizer(), data / "speech/fa-dev")),
    }
    plot = Plot(figsize=(5.5, 4.5), layout="constrained")
    axes = plot.subplots()
    axes.plot([0, 1], [0, 1], color="gray", linestyle=":")
    for name, pairs in outcomes.items():
        counts, claimed, found = _binned(*np.array(pairs).T)
        error = np.sqrt(np.maximum(found * (1 - found), 1 / counts) / counts)
        axes.errorbar(claimed, found, error, marker="o", capsize=3, label=name)
        gap = np.average(np.abs(claimed - found), weights=counts)
        yield Figure(f"{name}: expected calibration error", f"{gap:.3f}, over {len(pairs)}")
    _save(plot, axes, "Confidence", "Share that is right (± one standard error)", "reliability.png")


def spotting(data: Path) -> Iterator[Figure]:
    """Each sentence's longest word among those of nine others, and then the nine alone."""
    utterances = read_corpus(data / "speech/fa-phrases").utterances
    longest = [max(normalize(utterance.text or "").split(), key=len) for utterance in utterances]
    write_lines(path := OUTPUT / "spotting.jsgf", ["public <s> = <GARBAGE> <keyword> <GARBAGE>;"])
    recognizer, found, invented = Recognizer(), 0, 0
    for number, utterance in enumerate(track(utterances, "spotting")):
        said = normalize(utterance.text or "").split()
        others = [word for word in longest[number:] + longest[:number] if word not in said][:9]
        present, absent = (
            recognizer.with_grammar(path, lists={"keyword": words}).transcribe(utterance.recording.path).text
            for words in ([longest[number], *others], others)
        )
        found, invented = found + (present == longest[number]), invented + bool(absent)
    result = f"{found / len(longest):.0%} found; {invented / len(longest):.0%} false alarms without it"
    yield Figure("One of ten keywords in `<GARBAGE>`, in `fa-phrases`", result)


def _in_and_out(data: Path) -> tuple[Heard, Heard]:
    """`fa-phrases` forced into the 1,000 phrases, and into those less its own sentences."""
    corpus = data / "speech/fa-phrases"
    phrases = [line for _, line in numbered_lines(data / "tasks/phrases-1000.txt")]
    spoken = {normalize(utterance.text or "") for utterance in read_corpus(corpus).utterances}
    others = [phrase for phrase in phrases if normalize(phrase) not in spoken]
    inside, outside = (
        _hear(Recognizer(grammar=listed, reject_below=1e-9), corpus) for listed in (phrases, others)
    )
    return inside, outside


def _hear(recognizer: Recognizer, corpus: Path) -> Heard:
    utterances = track(read_corpus(corpus).utterances, corpus.name)
    return [(normalize(u.text or ""), recognizer.transcribe(u.recording.path)) for u in utterances]


def _word_outcomes(heard: Iterable[tuple[str, Result]]) -> list[tuple[float, bool]]:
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
    plot.legend(loc="outside upper center", ncols=2, frameon=False)
    plot.savefig(OUTPUT / name, dpi=110)
