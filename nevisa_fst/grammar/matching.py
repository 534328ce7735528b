"""Matching a sentence against a grammar, to find its slots. It needs no pynini."""

import json
import math
import random
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from itertools import accumulate, product
from typing import Any, NamedTuple
from weakref import proxy

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import ASIDE, EPSILON, GARBAGE, WordAcceptor
from nevisa_fst.grammar.tags import THRESHOLD, Action, Slots, Step, interpret, slots_and_sources

_HALF_SPACE = "\u200c"
_GARBAGE_COST = 20.0  # For each word, so that a keyword is never swallowed by the garbage beside it.
_MOST_ASIDES = 4  # At each end.
_SENTENCES_KEPT = 64
_JOINTS_COST = 7.0
_LONGEST_WALK = 200
_ARRAYS = ("source", "word", "target", "cost", "final_cost")


class Match(NamedTuple):
    slots: Slots | None
    """`None` if the grammar does not allow the sentence."""
    read: str
    """The longest beginning of the sentence that the grammar can read."""
    expected: list[str]
    """The words that could come after that."""
    cost: float = math.inf


class _Token(NamedTuple):
    cost: float
    previous: "_Token | None"
    item: str | Step | int
    """The words or step of the arc that led here; `EPSILON` if it had neither."""


@dataclass(frozen=True, eq=False)
class Matcher:
    """An acceptor as its source gave it, ambiguous or not, with the steps of its tags."""

    acceptor: WordAcceptor
    steps: Mapping[int, Step] = field(default_factory=dict)
    """By the number of the epsilon arc that takes them."""
    _index: dict[int, dict[str, list[tuple[int, int, float]]]] = field(default_factory=dict, repr=False)

    def match(self, words: Sequence[str]) -> Match:
        """Follow the cheapest path. A half-space in the sentence may also divide two words of the grammar.

        A word of the grammar may be typed with other joints: جارو برقی and جارو‌برقی match جاروبرقی.
        """
        match, path = self._follow(words)
        return match if path is None else match._replace(slots=interpret(path))

    def match_between(self, words: Sequence[str], asides: Collection[str]) -> Match:
        """As `match`, passing over as few phrases of `asides` at the two ends as will make it match."""
        whole = self.match(words)
        if whole.slots is not None:
            return whole
        firsts = _after_phrases(words, [phrase.split() for phrase in asides])
        lasts = _after_phrases(words[::-1], [phrase.split()[::-1] for phrase in asides])
        cuts = sorted((cut for cut in product(firsts, lasts) if 0 < sum(cut) < len(words)), key=sum)
        matches = (self.match(words[first : len(words) - last]) for first, last in cuts)
        return next((match for match in matches if match.slots is not None), whole)

    def sources(self, words: Sequence[str]) -> dict[str, set[int]]:
        """For each slot of a recognized sentence, which of its written words it came from."""
        path = self._follow(words)[1] or []
        read = [item for item in path if isinstance(item, str) and item != GARBAGE]
        written = [word for word in words if word not in (ASIDE, GARBAGE)]
        slots, sources = slots_and_sources(path)
        return sources if read == written else {name: set(range(len(written))) for name in slots}

    @cached_property
    def thresholds(self) -> dict[str, float]:
        """Of the slots that stand for the keywords of a Sphinx list."""
        actions = (action for step in self.steps.values() for action in step or ())
        return {action.name: action.constant for action in actions if action.operator == THRESHOLD}

    def continuations(self, words: Sequence[str], count: int) -> Iterator[list[Action]]:
        """Seeded draws of how a sentence goes on, by the weights: the actions met after a further word."""
        column = {self.acceptor.start: _Token(0.0, None, EPSILON)}
        for word in words:
            self._close(column)
            before, column = column, {}
            for state, token in before.items():
                for _, target, cost in self._arcs(state).get(word, ()):
                    _offer(column, target, _Token(token.cost + cost, None, word))
        rng, least = random.Random(0), min((it.cost for it in column.values()), default=0.0)
        odds = [math.exp(least - it.cost) for it in column.values()]
        for state in rng.choices(list(column), odds, k=count) if column else ():
            actions, spoken = list[Action](), False
            for _ in range(_LONGEST_WALK):
                arcs, sums = self._choices(state)
                if not arcs or rng.random() < math.exp(-self.acceptor.final_cost[state]):
                    break
                ((arc, label, state, _),) = rng.choices(arcs, cum_weights=sums)
                spoken = spoken or label != EPSILON
                actions += self.steps.get(arc) or () if spoken else ()
            yield actions

    def _choices(self, state: int) -> tuple[list[tuple[int, int, int, float]], list[float]]:
        """A state's arcs, and the running sum of their probabilities."""
        if state not in self._sums:
            arcs = self.acceptor.leaving(state)
            self._sums[state] = arcs, list(accumulate(math.exp(-cost) + 1e-300 for *_, cost in arcs))
        return self._sums[state]

    @cached_property
    def _sums(self) -> dict[int, tuple[list[tuple[int, int, int, float]], list[float]]]:
        return {}

    def _follow(self, words: Sequence[str]) -> tuple[Match, list[str | Step] | None]:
        """The match without its slots, and the words and steps of its path."""
        return self._remembered(tuple(word for word in words if word != ASIDE))

    @cached_property
    def _remembered(self) -> Callable[[tuple[str, ...]], tuple[Match, list[str | Step] | None]]:
        """Verifying a result asks for the same few sentences again and again."""
        return lru_cache(maxsize=_SENTENCES_KEPT)(partial(Matcher._cheapest, proxy(self)))

    def _cheapest(self, words: Sequence[str]) -> tuple[Match, list[str | Step] | None]:
        pieces = [piece for word in words for piece in word.replace(_HALF_SPACE, f"{_HALF_SPACE} ").split()]
        columns: list[dict[int, _Token]] = [{} for _ in range(len(pieces) + 1)]
        columns[0][self.acceptor.start] = _Token(0.0, None, EPSILON)
        for position, column in enumerate(columns):
            self._close(column)
            for state, token in column.items():
                for end, text, target, cost in self._readings(state, pieces, position):
                    _offer(columns[end], target, _Token(token.cost + cost, token, text))

        furthest = max(position for position, column in enumerate(columns) if column)
        expected = sorted({word for state in columns[furthest] for word in self._arcs(state)} - {""})
        endings = {
            state: token.cost + self.acceptor.final_cost[state] for state, token in columns[-1].items()
        }
        if not math.isfinite(min(endings.values(), default=math.inf)):
            return Match(None, _joined(pieces[:furthest]), expected), None
        path: list[str | Step] = []
        link: _Token | None = columns[-1][min(endings, key=endings.__getitem__)]
        while link:
            if not isinstance(link.item, int):
                path.append(link.item)
            link = link.previous
        return Match(None, _joined(pieces), expected, float(min(endings.values()))), path[::-1]

    @cached_property
    def _most_pieces(self) -> int:
        return 2 + max((word.count(_HALF_SPACE) + word.count(" ") for word in self.acceptor.words), default=0)

    @cached_property
    def _by_letters(self) -> dict[str, list[str]]:
        words = defaultdict(list)
        for word in self.acceptor.words:
            words[_letters(word)].append(word)
        return dict(words)

    def _readings(
        self, state: int, pieces: Sequence[str], start: int
    ) -> Iterator[tuple[int, str, int, float]]:
        """The end, text, target and cost of each way to read on from `pieces[start]`."""
        arcs = self._arcs(state)
        for end in range(start + 1, min(start + self._most_pieces, len(pieces)) + 1):
            text = _joined(pieces[start:end])
            yield from ((end, text, target, cost) for _, target, cost in arcs.get(text, ()))
            for word in self._by_letters.get(_letters(text), ()):
                other = arcs.get(word, ()) if word != text else ()
                yield from ((end, word, target, cost + _JOINTS_COST) for _, target, cost in other)
        for _, target, cost in arcs.get(GARBAGE, ()):
            for end in range(start + 1, len(pieces) + 1):
                yield end, GARBAGE, target, cost + _GARBAGE_COST * (end - start)

    def _close(self, column: dict[int, _Token]) -> None:
        pending = list(column)
        for state in pending:
            token = column[state]
            for arc, target, cost in self._arcs(state).get("", ()):
                if _offer(column, target, _Token(token.cost + cost, token, self.steps.get(arc, EPSILON))):
                    pending.append(target)

    def _arcs(self, state: int) -> dict[str, list[tuple[int, int, float]]]:
        """The number, target and cost of a state's arcs, by word. Epsilon is the empty word."""
        if state not in self._index:
            arcs = defaultdict(list)
            for arc, word, target, cost in self.acceptor.leaving(state):
                arcs["" if word == EPSILON else self.acceptor.words[word]].append((arc, target, cost))
            self._index[state] = dict(arcs)
        return self._index[state]

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        acceptor = self.acceptor
        try:
            rest = json.dumps([acceptor.words, acceptor.start, list(self.steps.items())])
        except (TypeError, ValueError) as error:
            raise FormatError(f"a list's values cannot be stored ({error}); use numbers or text") from error
        return {name: getattr(acceptor, name) for name in _ARRAYS} | {
            "json": np.frombuffer(rest.encode(), "u1")
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Matcher":
        words, start, steps = json.loads(arrays["json"].tobytes())
        source, word, target, cost, final_cost = (arrays[name] for name in _ARRAYS)
        return cls(
            WordAcceptor(tuple(words), start, source, word, target, cost, final_cost),
            {arc: None if step is None else tuple(Action(*action) for action in step) for arc, step in steps},
        )


def _after_phrases(words: Sequence[str], phrases: Sequence[list[str]]) -> set[int]:
    """How many words can be taken from the beginning, a phrase at a time."""
    ends = {0}
    for _ in range(_MOST_ASIDES):
        ends |= {end + len(it) for end in ends for it in phrases if list(words[end : end + len(it)]) == it}
    return ends


def _offer(column: dict[int, _Token], state: int, token: _Token) -> bool:
    if better := token.cost < (column[state].cost - 1e-9 if state in column else math.inf):
        column[state] = token
    return better


def _letters(text: str) -> str:
    return text.replace(" ", "").replace(_HALF_SPACE, "")


def _joined(pieces: Sequence[str]) -> str:
    return " ".join(pieces).replace(f"{_HALF_SPACE} ", _HALF_SPACE).removesuffix(_HALF_SPACE)
