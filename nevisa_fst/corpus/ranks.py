"""Accuracy at ranks, which Al-Diri et al. call levels."""

from collections.abc import Iterable, Sequence

from nevisa_fst.errors import NevisaError


def rank_of(reference: str, candidates: Sequence[str]) -> int:
    """Its place among the candidates, from 1; 0 if it is not among them."""
    return candidates.index(reference) + 1 if reference in candidates else 0


def accuracy_at_ranks(ranks: Iterable[int], depth: int = 3) -> list[float]:
    """The percentage of answers at exactly each rank up to `depth`. The paper's accuracy is their sum."""
    if not (found := list(ranks)):
        raise NevisaError("accuracy at ranks needs at least one answer")
    return [100 * found.count(rank) / len(found) for rank in range(1, depth + 1)]
