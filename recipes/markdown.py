"""Error rates and their intervals as Markdown tables."""

from collections.abc import Iterator, Sequence

import numpy as np

from nevisa_fst.corpus.scoring import Score

_RESAMPLES = 2000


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
    counts = np.array([(one.errors - other.errors, one.words) for one, other in pairs])
    errors, words = np.random.default_rng(0).choice(counts, (_RESAMPLES, len(counts))).sum(axis=1).T
    low, high = np.percentile(100 * errors / words, [2.5, 97.5])
    return f"{score.wer - baseline.wer:+.1f} ({low:+.1f} to {high:+.1f})"
