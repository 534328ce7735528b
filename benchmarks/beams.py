"""Error against time in dictation, as the beam and the limit on tokens widen together."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Plot

from benchmarks.accuracy import recognize
from benchmarks.decoders import Course
from benchmarks.figures import OUTPUT, Figure
from benchmarks.processes import run_nevisa
from benchmarks.racing import race
from nevisa_fst import Recognizer
from nevisa_fst.corpus.scoring import score
from nevisa_fst.persian import normalize

_TOKENS_BY_BEAM = {9: 1000, 10: 1500, 11: 2000, 12: 3000, 13: 4000, 15: 10_000, 18: 30_000}


class _Point(NamedTuple):
    real_time_factor: float
    wer: float


def figures(data: Path) -> Iterator[Figure]:
    course, corpus = Course.dictation(data), data / "speech/fa-dev"
    ours, kaldi = zip(*(_searches(course, beam) for beam in _TOKENS_BY_BEAM), strict=True)
    whole = {beam: _audio_to_text(corpus, beam) for beam in _TOKENS_BY_BEAM}
    for beam, point in whole.items():
        measure = f"Dictation, audio to text, one core: beam {beam}, {_TOKENS_BY_BEAM[beam]} tokens"
        target = "0.02, within a point of the widest" if beam == course.settings.beam else ""
        yield Figure(measure, f"WER {point.wer:.1f}%, {point.real_time_factor:.4f} × real time", target)
    cost = run_nevisa("transcribe", corpus, "--jobs", "1")
    yield Figure(
        "The default beam in a whole process",
        f"{cost.seconds / course.seconds:.4f} × real time, {cost.megabytes:.0f} MB",
        "0.02, 500 MB",
    )

    plot = Plot(figsize=(9, 3.6), layout="constrained")
    left, right = plot.subplots(1, 2, sharey=True)
    _draw(left, ours, "Nevisa-FST", "tab:blue")
    _draw(left, kaldi, "Kaldi FasterDecoder", "tab:gray")
    _draw(right, list(whole.values()), "Nevisa-FST", "tab:blue")
    left.set(title="The search alone, without rescoring", ylabel="Word error rate, %")
    right.set(title="Audio to text")
    left.legend(frameon=False)
    plot.supxlabel("Milliseconds on one core for a second of audio. Each point bears its beam.", size=10)
    plot.savefig(OUTPUT / "beams.png", dpi=110)


def _searches(course: Course, beam: int) -> list[_Point]:
    course = course.pruned(beam=beam, max_active=_TOKENS_BY_BEAM[beam])
    said, points = {utterance.id: utterance.text or "" for utterance in course.utterances}, []
    for lap in race(f"beam {beam}", (course.best_path, course.faster_decoder), course.scores, rounds=1):
        heard = dict(zip(said, map(" ".join, lap.answers), strict=True))
        points.append(_Point(lap.seconds / course.seconds, score(said, heard, normalize).wer))
    return points


def _audio_to_text(corpus: Path, beam: int) -> _Point:
    run = recognize(Recognizer(beam=beam, max_active=_TOKENS_BY_BEAM[beam]), corpus, f"-beam-{beam}")
    return _Point(run.real_time_factor, run.score.wer)


def _draw(axes: Axes, points: Sequence[_Point], label: str, colour: str) -> None:
    places = [(1000 * point.real_time_factor, point.wer) for point in points]
    axes.plot(*zip(*places, strict=True), "o-", color=colour, label=label, markersize=4)
    for beam, place in zip(_TOKENS_BY_BEAM, places, strict=True):
        axes.annotate(str(beam), place, (4, 4), textcoords="offset points", color=colour, size=8)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(lambda x, _: f"{x:g}" if f"{x:e}"[0] in "25" else "")
    axes.spines[["top", "right"]].set_visible(False)
