"""Praat's TextGrid, in its long text form."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

Interval = tuple[float, float, str]
Point = tuple[float, str]


def textgrid_lines(
    seconds: float,
    intervals: Mapping[str, Iterable[Interval]],
    points: Mapping[str, Iterable[Point]] | None = None,
) -> Iterator[str]:
    """Tiers by name. Times are in seconds, and the intervals of a tier must not overlap."""
    points, extent = points or {}, ("xmin = 0", f"xmax = {seconds:.3f}")
    yield from ('File type = "ooTextFile"', 'Object class = "TextGrid"', "", *extent)
    yield from ("tiers? <exists>", f"size = {len(intervals) + len(points)}", "item []:")
    for number, (name, tier) in enumerate(intervals.items(), 1):
        entries = [
            (f"xmin = {start:.3f}", f"xmax = {end:.3f}", f"text = {_quoted(text)}")
            for start, end, text in _without_gaps(tier, seconds)
        ]
        yield from _tier(
            number, ('class = "IntervalTier"', f"name = {_quoted(name)}", *extent), "intervals", entries
        )
    for number, (name, marks) in enumerate(points.items(), len(intervals) + 1):
        instants = [(f"number = {time:.3f}", f"mark = {_quoted(text)}") for time, text in sorted(marks)]
        yield from _tier(
            number, ('class = "TextTier"', f"name = {_quoted(name)}", *extent), "points", instants
        )


def _tier(number: int, header: Iterable[str], kind: str, entries: Sequence[Iterable[str]]) -> Iterator[str]:
    yield f"    item [{number}]:"
    yield from (f"        {line}" for line in (*header, f"{kind}: size = {len(entries)}"))
    for index, entry in enumerate(entries, 1):
        yield f"        {kind} [{index}]:"
        yield from (f"            {line}" for line in entry)


def _without_gaps(intervals: Iterable[Interval], seconds: float) -> Iterator[Interval]:
    """Praat wants a tier to cover all the time."""
    time = 0.0
    for start, end, text in sorted(intervals):
        if start > time:
            yield time, start, ""
        yield start, (time := min(end, seconds)), text
    if time < seconds:
        yield time, seconds, ""


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
