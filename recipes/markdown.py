"""Error rates and their intervals as Markdown tables."""

from collections.abc import Iterator, Sequence

from nevisa_fst.corpus.scoring import Score, resampled_interval


def line(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def heading(*titles: str) -> tuple[str, str]:
    return line(*titles), "|---" * len(titles) + "|"


def table(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    yield from heading(*titles)
    yield from (line(*row) for row in rows)
    yield ""


def rate(score: Score) -> str:
    low, high = score.wer_interval()
    return f"{score.wer:.1f} ({low:.1f} to {high:.1f})"


def difference(score: Score, baseline: Score) -> str:
    """Both are resampled with the same utterances, so what is hard for both cancels."""
    pairs = zip(score.utterances, baseline.utterances, strict=True)
    low, high = resampled_interval([(one.errors - other.errors, one.words) for one, other in pairs])
    return f"{score.wer - baseline.wer:+.1f} ({low:+.1f} to {high:+.1f})"
