"""The experiments, each as a Markdown table."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from nevisa_fst.progress import track
from nevisa_fst.syllables.front_end import Kind
from nevisa_fst.syllables.settings import SyllableSettings
from recipes.markdown import heading, line, rate
from recipes.syllables.choosing import development_error
from recipes.syllables.measuring import counted_right, word_error
from recipes.syllables.tasks import Task

Tasks = Mapping[str, Task]
Systems = Mapping[str, SyllableSettings]

# Without and with post-processing, under the headings of the paper's table.
_PAPER: dict[Kind, tuple[float, float]] = {"lpc": (41.1, 23.9), "mfcc": (36.3, 19.5), "parcor": (32.5, 18.7)}


def sizes(tasks: Tasks) -> Iterator[str]:
    yield from _heading("Task", "Models", "Words", "Syllables", "Training takes", "Test takes")
    for name, task in tasks.items():
        words = {clip.syllables for trial in task for clip in trial.training}
        training, test = (sum(map(len, part)) for part in zip(*task, strict=True))
        yield line(name, len(task), len(words), len(set().union(*words)), training, test)


def counts(tasks: Tasks, systems: Systems) -> Iterator[str]:
    yield from _heading("Syllable count right", *tasks)
    tests = [[clip for trial in task for clip in trial.test] for task in tasks.values()]
    for name, settings in systems.items():
        yield line(name, *(f"{counted_right(clips, settings):.1f}" for clips in tests))


def table_1(tasks: Tasks, systems: Systems) -> Iterator[str]:
    yield from _heading("Boundaries", "Features", *tasks, "The paper, on its data")
    for name, settings in track(systems.items(), "Table 1"):
        for kind, (plain, processed) in _PAPER.items():
            own = replace(settings, front_end=replace(settings.front_end, kind=kind))
            pair = replace(own, dictionary="none"), own
            cells = (" → ".join(f"{word_error(task, it).wer:.1f}" for it in pair) for task in tasks.values())
            yield line(name, kind.upper(), *cells, f"{plain} → {processed}")


def attempts(tasks: Tasks, systems: Systems) -> Iterator[str]:
    yield from _heading("System", "Held-out training takes", *tasks)
    for name, settings in track(systems.items(), "attempts"):
        cells = (rate(word_error(task, settings)) for task in tasks.values())
        yield line(name, f"{development_error(list(tasks.values()), settings):.1f}", *cells)


def _heading(*names: str) -> list[str]:
    return ["", *heading(*names)]
