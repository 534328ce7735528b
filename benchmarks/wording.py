"""How many everyday requests the shipped tasks understand, typed."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.figures import Figure
from nevisa_fst.grammar import find_grammar, read_grammar
from nevisa_fst.grammar.tags import parse_constant
from nevisa_fst.persian import normalize, persian
from nevisa_fst.store import uncommented_lines

TASKS = ("banking", "smart_home", "travel")


class Outcome(NamedTuple):
    request: str
    slots: dict[str, Any] | None
    wrong: list[str]
    """The slots whose values differ from the request's labels."""
    missing: list[str]


def figures(data: Path) -> Iterator[Figure]:
    for task in TASKS:
        found = list(outcomes(task, Path(__file__).parent / "requests"))
        parsed, wrong = sum(it.slots is not None for it in found), sum(bool(it.wrong) for it in found)
        lacking = sum(bool(it.missing) for it in found)
        result = f"{parsed} of {len(found)} parse; {wrong} with a wrong slot, {lacking} lack one"
        yield Figure(f"`{task}`: fresh requests", result, "85; 0")


def outcomes(task: str, folder: Path) -> Iterator[Outcome]:
    """A line of a task's table has a request, its intent, and some of its slots as `date.day=5`."""
    matcher, language = read_grammar(find_grammar(Path(task)), normalize).matcher, persian()
    asides = language.rivals((), language.pronounce).asides
    for line, _ in uncommented_lines(folder / f"{task}.tsv"):
        request, intent, others = (*line.split("\t"), "")[:3]
        labels = {"intent": intent} | dict(pair.split("=") for pair in others.split())
        slots = matcher.match_between(normalize(request).split(), asides).slots
        differing = [
            name for name, value in labels.items() if slots and _slot(slots, name) != parse_constant(value)
        ]
        missing = [name for name in differing if _slot(slots, name) is None]
        yield Outcome(request, slots, [name for name in differing if name not in missing], missing)


def _slot(slots: Any, path: str) -> Any:
    for name in path.split("."):
        slots = slots.get(name) if isinstance(slots, dict) else None
    return slots
