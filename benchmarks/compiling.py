"""How long a grammar takes to compile, from its file to its arrays, in a process that has compiled before."""

import random
import re
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.figures import OUTPUT, Figure
from benchmarks.processes import five_second_clip
from nevisa_fst import Recognizer
from nevisa_fst.audio import read_audio
from nevisa_fst.grammar import find_grammar
from nevisa_fst.model import Model
from nevisa_fst.persian import normalize
from nevisa_fst.persian.core import read_entries
from nevisa_fst.recognizer.compiling import Task, compile_task
from nevisa_fst.store import numbered_lines, write_lines
from nevisa_fst.vosk import with_phrases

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


def changes(data: Path) -> Iterator[Figure]:
    """From a program's new words to a recognizer that has decoded one clip with them, in a warm process."""
    model, recognizer = Model.load(), Recognizer()
    prompts, clip, rng = shuffled_prompts(data, model), read_audio(five_second_clip(data)), random.Random(0)
    given, family = (list(read_entries(f"names/{table}.tsv")) for table in ("given", "family"))
    contacts = rng.sample([f"{first} {last}" for first in given for last in family], 10_000)
    known = set(model.language_model().words)
    lines = (line for _, line in numbered_lines(data / "pronunciations/lilak-words.csv.gz"))
    rare = sorted(
        {word for line in lines if _PERSIAN_LETTERS.fullmatch(word := normalize(line.split(",")[0]))} - known
    )
    phrases = [line for _, line in numbered_lines(data / "tasks/phrases-1000.txt")]
    write_lines(call := OUTPUT / "call.jsgf", ["public <call> = به <contact> {who} زنگ بزن;"])

    def seconds(make: Callable[[], Recognizer]) -> str:
        started = time.perf_counter()
        make().transcribe(clip)
        return f"{time.perf_counter() - started:.2f} s"

    recognizer.with_grammar(prompts[-100:]).transcribe(clip)
    recognizer.with_grammar(hot_words=rare[:3]).transcribe(clip)
    tasks: dict[str, tuple[Callable[[], Recognizer], str]] = {
        "1,000 hot words that the vocabulary lacks": (
            lambda: recognizer.with_grammar(hot_words=rng.sample(rare, 1000)),
            "0.5 s",
        ),
        "1,000 new phrases": (lambda: recognizer.with_grammar(prompts[:1000]), "0.4 s"),
        "10,000 contacts in a rule": (
            lambda: recognizer.with_grammar(call, lists={"contact": contacts}),
            "2 s",
        ),
        "A Vosk list of `phrases-1000`": (lambda: with_phrases(recognizer, phrases), "1 s"),
        "The same with `[unk]`": (lambda: with_phrases(recognizer, [*phrases, "[unk]"]), "1 s"),
    }
    for name, (make, target) in tasks.items():
        yield Figure(name, seconds(make), target)


def shuffled_prompts(data: Path, model: Model) -> list[str]:
    """Those that can be read, told from their letters, so that no word is pronounced off the clock."""
    lines = (line for _, line in numbered_lines(data / "text/commonvoice-prompts.txt.gz"))
    prompts = [line for line in lines if _PERSIAN_LETTERS.fullmatch(model.language.normalize(line))]
    random.Random(0).shuffle(prompts)
    return prompts
