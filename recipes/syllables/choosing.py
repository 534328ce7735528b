"""The choice of settings, which never sees a test take. One choice serves all the tasks."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from statistics import mean

from nevisa_fst.progress import track
from nevisa_fst.syllables.envelope import Envelope
from nevisa_fst.syllables.settings import SyllableSettings
from recipes.syllables.measuring import counted_right, word_error
from recipes.syllables.tasks import Task, development

_WORD_RANGES_DB = (20.0, 25.0, 35.0)

EVERY_PEAK = [
    Envelope(word_range, window, dip_db=0.0, peak_range_db=200.0)
    for word_range, window in product(_WORD_RANGES_DB, (30.0, 45.0, 60.0, 80.0, 100.0))
]
CLEAR_PEAKS = [
    Envelope(*values) for values in product(_WORD_RANGES_DB, (30.0, 45.0), (1.0, 2.0, 4.0), (8.0, 12.0, 20.0))
]


def best_envelope(tasks: Sequence[Task], envelopes: Sequence[Envelope]) -> Envelope:
    """The one that counts the syllables of the training takes best."""
    takes = [[clip for trial in task for clip in trial.training] for task in tasks]
    return max(
        track(envelopes, "choosing the envelope"),
        key=lambda envelope: mean(
            counted_right(clips, SyllableSettings(envelope=envelope)) for clips in takes
        ),
    )


def development_error(tasks: Sequence[Task], settings: SyllableSettings) -> float:
    return mean(word_error(development(task), settings).wer for task in tasks)


def best_size(tasks: Sequence[Task], settings: SyllableSettings) -> SyllableSettings:
    """With the numbers of states and Gaussians that do best on held-out training takes."""
    sizes = [replace(settings, states=states, gaussians=size) for size in (1, 2) for states in (3, 5, 8)]
    return min(track(sizes, "choosing the HMMs"), key=lambda sized: development_error(tasks, sized))
