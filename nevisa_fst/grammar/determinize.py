"""Any acceptor to one that the compiler can take, within a budget that OpenFst has no way to keep to."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import EPSILON, MOST_WORDS, AcceptorBuilder, WordAcceptor, too_large

Subset = tuple[tuple[int, float], ...]
"""States, each with the cost that is still owed on the way to it."""

_DIGITS = 4  # Owed costs that agree this far count as equal.
_FEWEST_WORDS_SHARED = 60
_MOST_STEPS = 15 * MOST_WORDS


def determinized(acceptor: WordAcceptor, name: str) -> WordAcceptor:
    """The same sentences, each at its lowest cost, with no dead ends.

    Some ambiguous grammars have no deterministic form, or only a huge one. These keep their ambiguity, and
    arcs that read the same word are told apart by the number of epsilon arcs before them. A loop over many
    words is entered by an epsilon arc too, where its words would be copied to every state that leads to it.
    """
    construction = _SubsetConstruction(acceptor, name)
    try:
        result = construction.run(merge=True, steps=min(20_000 + 40 * len(acceptor.word), _MOST_STEPS))
    except FormatError:
        result = None  # The second try waits until the exception has let go of the first one's memory.
    result = result or construction.run(merge=False, steps=_MOST_STEPS)
    if not result.words:
        raise FormatError(f"{name}: the grammar allows only the empty sentence; give it some words")
    return result


class _SubsetConstruction:
    def __init__(self, acceptor: WordAcceptor, name: str) -> None:
        self._acceptor, self._name, self._steps = acceptor, name, 0
        self._final_cost: list[float] = acceptor.final_cost.tolist()
        columns = (
            column.tolist() for column in (acceptor.source, acceptor.word, acceptor.target, acceptor.cost)
        )
        arcs = [arc for arc in zip(*columns, strict=True) if math.isfinite(arc[3])]
        useful = self._reaching_an_end(arcs)
        if acceptor.start not in useful:
            raise FormatError(
                f"{name}: the grammar allows no sentence; look for a <VOID>, an empty list, "
                "a recursion with no way out or a final state that no path reaches"
            )
        self._shortcuts: dict[int, tuple[int, float]] = {}
        self._epsilons: dict[int, list[tuple[int, float]]] = defaultdict(list)
        self._arcs: dict[int, list[tuple[int, int, float]]] = defaultdict(list)
        for source, word, target, cost in arcs:
            if target in useful and word == EPSILON:
                self._epsilons[source].append((target, cost))
            elif target in useful:
                self._arcs[source].append((word, target, cost))
        self._shared: frozenset[int] = frozenset()
        self._steps = _MOST_STEPS
        self._shared = frozenset(filter(self._is_worth_sharing, acceptor.loops))

    def _is_worth_sharing(self, state: int) -> bool:
        """One that epsilon arcs alone lead back to is not, since the search could go round for ever."""
        reached = self._closure(((state, 0.0),))
        is_cyclic = any(target == state for it in reached for target, _ in self._epsilons.get(it, ()))
        return not is_cyclic and sum(len(self._arcs.get(it, ())) for it in reached) >= _FEWEST_WORDS_SHARED

    def _reaching_an_end(self, arcs: Iterable[tuple[int, int, int, float]]) -> set[int]:
        before = defaultdict(list)
        for source, _, target, _ in arcs:
            before[target].append(source)
        pending = [state for state, cost in enumerate(self._final_cost) if math.isfinite(cost)]
        found = set(pending)
        while pending:
            fresh = set(before[pending.pop()]) - found
            found |= fresh
            pending += fresh
        return found

    def run(self, *, merge: bool, steps: int) -> WordAcceptor:
        self._steps = steps
        builder, words, places = AcceptorBuilder(self._name), self._acceptor.words, self._acceptor.places
        first: Subset = ((self._acceptor.start, 0.0),)
        numbers, pending = {first: 0}, deque([(0, first)])

        def number_of(subset: Subset) -> int:
            key = tuple((state, round(owed, _DIGITS)) for state, owed in subset)
            if key not in numbers:
                numbers[key] = builder.new_state()
                pending.append((numbers[key], subset))
            return numbers[key]

        while pending:
            number, subset = pending.popleft()
            reached, chain = self._closure(subset), [number]
            own = subset[0][0] if len(subset) == 1 else None
            loops = [(state, reached.pop(state)) for state in self._shared.intersection(reached) - {own}]
            endings = (cost + self._final_cost[state] for state, cost in reached.items())
            if math.isfinite(ending := min(endings, default=math.inf)):
                builder.final_costs[chain[0]] = ending
            for word, targets in self._successors(reached).items():
                for rank, group in enumerate(
                    [targets] if merge else [dict([item]) for item in targets.items()]
                ):
                    best = min(group.values())
                    following = tuple(sorted((state, cost - best) for state, cost in group.items()))
                    target = number_of(following)
                    if rank == len(chain):
                        chain.append(builder.new_state())
                        builder.add(chain[-2], None, chain[-1])
                    builder.add(chain[rank], words[word], target, best, places.get(words[word], ""))
            for state, cost in sorted(loops):
                builder.add(chain[-1], None, number_of(((state, 0.0),)), cost)
        return builder.finish()

    def _closure(self, subset: Subset) -> dict[int, float]:
        costs, pending = dict(subset), deque(state for state, _ in subset)
        lengths: dict[int, int] = {}
        while pending:
            state = pending.popleft()
            if state in self._shared and subset != ((state, 0.0),):
                continue
            self._spend(1 + len(arcs := self._epsilons.get(state, ())))
            for target, cost in arcs:
                if costs[state] + cost < costs.get(target, math.inf) - 1e-9:
                    costs[target] = costs[state] + cost
                    lengths[target] = lengths.get(state, 0) + 1
                    if lengths[target] > len(costs):  # A cheapest path has met some state twice.
                        raise FormatError(
                            f"{self._name}: a cycle of epsilon arcs costs less than 0; raise its costs"
                        )
                    pending.append(target)
        return costs

    def _successors(self, reached: dict[int, float]) -> dict[int, dict[int, float]]:
        """For each word, the cheapest way to each state that it leads to."""
        successors: dict[int, dict[int, float]] = defaultdict(dict)
        for state, owed in reached.items():
            self._spend(len(arcs := self._arcs.get(state, ())))
            for word, target, cost in arcs:
                target, further = self._past_idle_states(target)
                successors[word][target] = min(owed + cost + further, successors[word].get(target, math.inf))
        return successors

    def _past_idle_states(self, state: int) -> tuple[int, float]:
        """Follow epsilon arcs while there is no choice, so that the words of a tagged list share a target."""
        passed = []
        while state not in self._shortcuts and len(arcs := self._epsilons.get(state, [])) == 1:
            if state in self._arcs or state in self._shared or math.isfinite(self._final_cost[state]):
                break
            passed.append((state, arcs[0][1]))
            state = arcs[0][0]
        end, cost = self._shortcuts.get(state, (state, 0.0))
        for idle, step in reversed(passed):
            self._shortcuts[idle] = end, (cost := cost + step)
        return end, cost

    def _spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise too_large(self._name)
