"""How long a grammar takes to compile, from its file to its arrays, in a process that has compiled before."""

import random
import re
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import OUTPUT, Figure
from nevisa_fst.grammar import find_grammar
from nevisa_fst.model import Model
from nevisa_fst.recognizer.compiling import Task, compile_task
from nevisa_fst.store import numbered_lines, write_lines

_PERSIAN_LETTERS = re.compile("[آ-غف-وپچژکگی\u200c ]+")


def figures(data: Path) -> Iterator[Figure]:
    """Each list has new sentences. Like any warm process, this one remembers words that it has pronounced."""
    model = Model.load()
    prompts = shuffled_prompts(data, model)

    def seconds(path: Path) -> float:
        started = time.perf_counter()
        compile_task(model, Task(path))
        return time.perf_counter() - started

    def fresh(count: int) -> Path:
        write_lines(path := OUTPUT / "phrases.txt", [prompts.pop() for _ in range(count)])
        return path

    _, *times = (seconds(fresh(100)) for _ in range(6))
    yield Figure("Compiling 100 phrases, median of five", f"{statistics.median(times):.3f} s", "0.1 s")
    yield Figure(
        "Compiling `tasks/phrases-1000.txt`", f"{seconds(data / 'tasks/phrases-1000.txt'):.2f} s", "2 s"
    )
    usual, large = seconds(fresh(1000)), seconds(fresh(10_000))
    yield Figure(
        "Compiling 1,000 and 10,000 phrases of one kind", f"{usual:.2f} s, {large:.1f} s", "2 s, 20 s"
    )
    for name in ("banking", "travel"):
        yield Figure(f"Compiling `{name}`", f"{seconds(find_grammar(Path(name))):.1f} s")


def shuffled_prompts(data: Path, model: Model) -> list[str]:
    """Those that can be read, told from their letters, so that no word is pronounced off the clock."""
    lines = (line for _, line in numbered_lines(data / "text/commonvoice-prompts.txt.gz"))
    prompts = [line for line in lines if _PERSIAN_LETTERS.fullmatch(model.language.normalize(line))]
    random.Random(0).shuffle(prompts)
    return prompts
