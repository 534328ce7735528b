"""The search beside Kaldi's: one exported graph, the same scores and the same pruning."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from operator import eq
from pathlib import Path

from benchmarks import kaldi
from benchmarks.decoders import Course
from benchmarks.figures import Figure
from benchmarks.racing import race
from nevisa_fst.acoustic import Scores
from nevisa_fst.corpus.scoring import score
from nevisa_fst.persian import normalize

Decode = Callable[[Scores], list[str]]


def best_paths(data: Path) -> Iterator[Figure]:
    for course in Course.dictation(data), Course.phrases(data):
        limits = f"beam {course.settings.beam:g}, {course.settings.max_active} tokens"
        yield Figure(
            f"Search beside FasterDecoder, {course.name} ({limits})",
            _compared(course, course.best_path, course.faster_decoder, rounds=3),
            "2.5×",
        )


def lattices(data: Path) -> Iterator[Figure]:
    """Each utterance is searched once, so the lazy search has composed only what earlier ones reached."""
    course = Course.dictation(data)
    searches: dict[str, Decode] = {"compiled": course.lattice, "lazy": partial(course.lattice, lazy=True)}
    for search in searches.values():
        search(course.scores[0][:1])
    laps = {name: _timed(search, course.scores) for name, search in searches.items()}
    said = {it.id: it.text or "" for it in course.utterances}
    for name, (answers, seconds) in laps.items():
        wer = score(said, dict(zip(said, map(" ".join, answers), strict=True)), normalize).wer
        yield Figure(
            f"Lattice search, {name}",
            f"{seconds / course.seconds:.4f} × real time; WER {wer:.1f}% unrescored",
        )
    yield Figure(
        "The lazy search's time, beside the compiled one's",
        f"{laps['lazy'][1] / laps['compiled'][1]:.2f}×",
        "2×",
    )
    if not kaldi.is_installed():
        yield Figure(f"Beside Kaldi's `{kaldi.PROGRAM}`", "skipped, since it is not on the PATH")
        return
    expected, theirs = kaldi.latgen(course.graph, course.settings, course.scores)
    for (name, (answers, seconds)), target in zip(laps.items(), ("10×", "5×"), strict=True):
        same = f"same words on {sum(map(eq, answers, expected))} of {len(answers)}"
        result = f"{theirs / seconds:.1f}× faster than its {theirs / course.seconds:.4f} × real time, {same}"
        yield Figure(f"Beside Kaldi's `{kaldi.PROGRAM}`, {name}", result, target)


def _timed(search: Decode, scores: list[Scores]) -> tuple[list[list[str]], float]:
    started = time.process_time()
    return list(map(search, scores)), time.process_time() - started


def _compared(course: Course, search: Decode, peer: Decode, rounds: int) -> str:
    ours, theirs = race(course.name, (search, peer), course.scores, rounds)
    same = sum(map(eq, ours.answers, theirs.answers))
    return (
        f"{theirs.seconds / ours.seconds:.1f}× faster ({ours.seconds / course.seconds:.4f} and "
        f"{theirs.seconds / course.seconds:.4f} × real time), same words on {same} of {len(course.scores)}"
    )
