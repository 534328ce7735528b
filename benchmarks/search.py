"""The search beside Kaldi's: one exported graph, the same scores and the same pruning."""

from collections.abc import Callable, Iterator
from operator import eq
from pathlib import Path

from benchmarks.decoders import Course
from benchmarks.figures import Figure
from benchmarks.racing import race
from nevisa_fst.acoustic import Scores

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
    """LatticeSimpleDecoder has no limits on the number of tokens, so the search does without its own."""
    for course in Course.dictation(data), Course.phrases(data):
        free = course.pruned(min_active=0, max_active=course.graph.states)
        beams = f"beams {free.settings.beam:g} and {free.settings.lattice_beam:g}"
        yield Figure(
            f"Lattice search beside LatticeSimpleDecoder, {free.name} ({beams})",
            _compared(free, free.lattice, free.lattice_simple_decoder, rounds=1),
            "3×",
        )


def _compared(course: Course, search: Decode, peer: Decode, rounds: int) -> str:
    ours, theirs = race(course.name, (search, peer), course.scores, rounds)
    same = sum(map(eq, ours.answers, theirs.answers))
    return (
        f"{theirs.seconds / ours.seconds:.1f}× faster ({ours.seconds / course.seconds:.4f} and "
        f"{theirs.seconds / course.seconds:.4f} × real time), same words on {same} of {len(course.scores)}"
    )
