"""Bottom-up clustering: data-driven state tying (Young and Woodland 1994), and questions for the trees."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, SILENCE, Hmms
from nevisa_fst.training.mixtures import Moments, mean_and_variance
from nevisa_fst.training.triphones import Root, TriphoneStatistics, tied


class Merge(NamedTuple):
    """The cluster that holds item `absorbed` joins the one that holds item `kept`."""

    cost: float
    kept: int
    absorbed: int


def agglomerate(moments: Moments) -> list[Merge]:
    """Ward's hierarchy over items × terms, cheapest merge first, by a chain of nearest neighbours.

    A merge costs the log-likelihood that is lost if all items share the variance of their union.
    """
    means, _ = mean_and_variance(moments)
    _, variance = mean_and_variance(moments.sum(axis=0))
    centres, counts = means / np.sqrt(np.maximum(variance, 1e-10)), moments[:, 0].copy()
    alive = np.ones(len(counts), bool)
    merges: list[Merge] = []
    chain: list[int] = []
    while len(merges) < len(counts) - 1:
        chain = chain or [int(alive.argmax())]
        tip = chain[-1]
        costs = (
            0.5 * counts * counts[tip] / (counts + counts[tip]) * ((centres - centres[tip]) ** 2).sum(axis=1)
        )
        costs[~alive] = costs[tip] = np.inf
        if len(chain) == 1 or costs[chain[-2]] > costs.min():
            chain.append(int(costs.argmin()))
            continue
        *chain, kept, absorbed = chain
        centres[kept] = np.average(centres[[kept, absorbed]], axis=0, weights=counts[[kept, absorbed]])
        counts[kept], alive[absorbed] = counts[kept] + counts[absorbed], False
        merges.append(Merge(float(costs[kept]), kept, absorbed))
    return sorted(merges)


def tie_by_clustering(hmms: Hmms, statistics: TriphoneStatistics, senones: int) -> Hmms:
    """Merge the closest states of each phone, across all phones at once, until `senones` are left."""
    roots = statistics.roots(hmms)
    merges = sorted(
        (merge, number) for number, root in enumerate(roots) for merge in agglomerate(root.moments)
    )
    clusters = [np.arange(len(root.moments)) for root in roots]
    for (_, kept, absorbed), number in merges[: max(0, len(roots) + len(merges) - senones)]:
        cluster = clusters[number]
        cluster[cluster == cluster[absorbed]] = cluster[kept]
    shape = hmms.tying.shape[2:]
    return tied(hmms, roots, [_all_contexts(*pair, shape) for pair in zip(roots, clusters, strict=True)])


def _all_contexts(root: Root, cluster: NDArray[np.intp], shape: tuple[int, ...]) -> NDArray[np.intp]:
    """Extend clusters to unseen contexts: each joins the one that naive Bayes finds for its three parts."""
    if not len(cluster):
        return np.zeros(shape, np.intp)
    _, cluster = np.unique(cluster, return_inverse=True)
    frames = np.bincount(cluster, root.moments[:, 0])
    evidence = np.log(frames)
    for axis, (values, size) in enumerate(zip(root.contexts, shape, strict=True)):
        counts = np.zeros((size, len(frames))) + frames / frames.sum()
        np.add.at(counts, (values, cluster), root.moments[:, 0])
        evidence = evidence + np.expand_dims(np.log(counts / frames), tuple({0, 1, 2} - {axis}))
    groups: NDArray[np.intp] = evidence.argmax(axis=-1)
    groups[tuple(root.contexts)] = cluster
    return groups


def cluster_phones(hmms: Hmms, statistics: TriphoneStatistics) -> list[frozenset[str]]:
    """Classes of phones that sound alike at their start, middle or end, for a language that names none."""
    phone, state, *_ = np.unravel_index(statistics.cells, hmms.tying.shape)
    phone = np.where(phone < len(FILLERS), hmms.phones.index(SILENCE), phone)
    classes = []
    for wanted in sorted({0, hmms.topology.states // 2, hmms.topology.states - 1}):
        seen = np.unique(phone[state == wanted])
        moments = np.array([statistics.moments[(phone == p) & (state == wanted)].sum(axis=0) for p in seen])
        members = [frozenset([hmms.phones[p]]) for p in seen]
        for _, kept, absorbed in agglomerate(moments) if len(seen) else ():
            members[kept] |= members[absorbed]
            classes.append(members[kept])
    return classes
