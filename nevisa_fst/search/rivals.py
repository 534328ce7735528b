"""A second search, of one sentence beside its rivals. They never enter a grammar's own graph."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import Hmms, Scores
from nevisa_fst.grammar import GARBAGE, Matcher
from nevisa_fst.grammar.acceptor import ASIDE
from nevisa_fst.graph import MARK_MASK, Mark
from nevisa_fst.graph.expansion import WordArc, word_arcs
from nevisa_fst.graph.settings import ASIDE_COST
from nevisa_fst.graph.small_graphs import AnyExpander
from nevisa_fst.lexicon import Lexicon
from nevisa_fst.lexicon.rivals import Rivals
from nevisa_fst.search.decoder import SearchSettings, search
from nevisa_fst.search.paths import BestPath

WIDEST_MARGIN = 10.0

# What a rival pays for being less likely than the sentence, on the scale of the language model.
_OPPOSITE_COST, _DENIAL_COST, _NUMBER_COST, _NUMBER_WORD_COST = 0.5, 5.0, 2.5, 2.0
_LONGEST_PREFIX, _BRIEF_WORD_COST = 3, 1.5  # In phones; and what a rival saves by having no such word.
_LONGEST_ENDING, _MOST_ENDINGS = 3, 400  # In words; and how many opposites are tried there.
_ENDING_COST = 6.0
_SENTENCES_TRIED = 24
_LONGEST_LIKE_AN_ASIDE = 3  # In words.
_MORE_GARBAGE = 15.0  # A match that costs so much more has given a word to `GARBAGE`.


class Contest(NamedTuple):
    margin: float = WIDEST_MARGIN
    """How much more the best rival costs than the sentence. It is below 0 if the rival wins."""
    rival: tuple[str, ...] = ()


class _Spoken(NamedTuple):
    word: str
    phones: tuple[str, ...]


@dataclass(frozen=True)
class RivalSearch:
    rivals: Rivals
    matcher: Matcher
    hmms: Hmms
    expander: AnyExpander

    def contest(
        self,
        path: BestPath,
        frames: NDArray[np.float32],
        score: Callable[[NDArray[np.float32]], Scores],
        settings: SearchSettings,
    ) -> Contest:
        """For a complete path that was traced by its phones. What the grammar allows is no rival."""
        spoken = self._spoken(path)
        sentence = [it for it in spoken if it.word != ASIDE]
        own = [it.word for it in sentence if it.word != GARBAGE]
        if not own or not (table := list(self._rival_arcs(sentence))):
            return Contest()
        for at, (word, phones) in enumerate(sentence):
            table.append(WordArc(at, at + 1, word, phones, _NUMBER_WORD_COST * self._is_number(sentence[at])))
            table += [WordArc(at, at + 1)] * (word == GARBAGE)
        for state in (0, len(sentence)):
            table += [
                WordArc(state, state, ASIDE, it.phones, ASIDE_COST) for it in spoken if it.word == ASIDE
            ]
        graph = self.expander.graph(table, [len(sentence)])
        settings = replace(settings, lattice_beam=WIDEST_MARGIN)
        lattice = search(graph, frames, settings, score=score, retries=0).lattice()
        if not lattice.origin.complete:
            return Contest()
        own_cost, rival_cost, rival, cost = None, None, tuple[str, ...](), 0.0
        for links in islice(lattice.sentences(), _SENTENCES_TRIED):
            words, cost = lattice.words(links), float(lattice.links["cost"][links].sum())
            if words == own:
                own_cost = cost
            elif rival_cost is None and not self._allows(words, [it.word for it in sentence]):
                rival_cost, rival = cost, tuple(words)
            if own_cost is not None and rival_cost is not None:
                break
        if rival_cost is None:
            return Contest()
        return Contest(rival_cost - (max(cost, WIDEST_MARGIN) if own_cost is None else own_cost), rival)

    def _spoken(self, path: BestPath) -> list[_Spoken]:
        marks = path.arcs["event"] & MARK_MASK
        begins = (marks == Mark.PHONE) | (marks == Mark.WORD)
        senones = path.arcs["senone"][begins]
        split = np.split(senones, np.flatnonzero(marks[begins] == Mark.WORD)[1:]) if begins.any() else []
        return [
            _Spoken(word, () if word == GARBAGE else self.hmms.phones_of(own))
            for word, own in zip(path.words, split, strict=True)
        ]

    def _rival_arcs(self, sentence: Sequence[_Spoken]) -> Iterator[WordArc]:
        """State i lies before word i. What sounds just like the words that it would replace is left out."""
        rivals, end, words = self.rivals, len(sentence), [it.word for it in sentence]
        swaps = list(word_arcs(0, end, rivals.sentences))
        if end <= _LONGEST_LIKE_AN_ASIDE and GARBAGE not in words:
            swaps += word_arcs(0, end, rivals.asides, _DENIAL_COST)
        for first in range(end):
            for last in range(first + 1, min(end, first + self._longest_opposed) + 1):
                swaps += word_arcs(
                    first, last, rivals.opposites.get(" ".join(words[first:last]), {}), _OPPOSITE_COST
                )
        # Where the grammar allows a short word before a verb, a negation's prefix is heard as that.
        brief = [len(it.phones) in range(1, _LONGEST_PREFIX + 1) for it in sentence]
        swaps += [
            it._replace(source=it.source - 1, cost=it.cost - _BRIEF_WORD_COST)
            for it in swaps
            if it.source and brief[it.source - 1]
        ]
        for arc in swaps:
            if arc.phones != tuple(phone for it in sentence[arc.source : arc.target] for phone in it.phones):
                yield arc
        for state, edge in ((0, words[0]), (end, words[-1])):
            if edge not in rivals.denials and edge != GARBAGE:
                yield from word_arcs(state, state, rivals.denials, _DENIAL_COST)
        for at in {0, end - 1}:
            if end > 1 and brief[at] and words[at] not in rivals.denials:
                yield from word_arcs(at, at + 1, rivals.denials, _DENIAL_COST)
        if self._endings and words[-1] != GARBAGE:
            hub = 3 * end + 3
            for at in range(max(1, end - _LONGEST_ENDING), end + 1):
                yield WordArc(at, hub, cost=-self._cost_of_optional(words, at))
            yield from word_arcs(hub, end, rivals.opposites.get(words[-1]) or self._endings, _ENDING_COST)
        for first, last in self._number_spans(sentence):
            before, after = end + 1 + 2 * first, end + 2 + 2 * first
            yield from (
                WordArc(first, before, cost=_NUMBER_COST),
                WordArc(after, before),
                WordArc(after, last),
            )
            yield from word_arcs(before, after, rivals.numbers, _NUMBER_WORD_COST)
            yield from word_arcs(after, before, rivals.conjunctions, _NUMBER_WORD_COST)

    def _cost_of_optional(self, words: Sequence[str], first: int) -> float:
        """What the grammar charges for the words from `first` on, if it can do without them."""
        return max(0.0, self.matcher.match(words).cost - self.matcher.match(words[:first]).cost)

    @cached_property
    def _endings(self) -> Lexicon:
        """Where a grammar ends in optional words, the opposite of any of its verbs may be heard as those.

        A sentence that ends in a verb is tried only against the opposites of that.
        """
        known = set(self.matcher.acceptor.words)
        others = (it for lexicon in self.rivals.opposites.values() for it in lexicon.items())
        endings = {phrase: variants[:1] for phrase, variants in others if phrase not in known}
        return endings if self.matcher.steps and len(endings) <= _MOST_ENDINGS else {}

    @cached_property
    def _longest_opposed(self) -> int:
        return 1 + max((words.count(" ") for words in self.rivals.opposites), default=0)

    def _is_number(self, spoken: _Spoken) -> bool:
        """A word that is also a denial is known by its sound."""
        if spoken.word in self.rivals.denials:
            return any(spoken.phones == it.phones for it in self.rivals.numbers.get(spoken.word, ()))
        return spoken.word in self.rivals.numbers

    def _number_spans(self, sentence: Sequence[_Spoken]) -> Iterator[tuple[int, int]]:
        def within(at: int) -> bool:
            return self._is_number(sentence[at]) or sentence[at].word in self.rivals.conjunctions

        for inside, run in groupby(range(len(sentence)), within):
            if inside and (numbers := [at for at in run if self._is_number(sentence[at])]):
                yield numbers[0], numbers[-1] + 1

    def _allows(self, words: Sequence[str], sentence: Sequence[str]) -> bool:
        match, own = self.matcher.match(" ".join(words).split()), self.matcher.match(sentence)
        if match.slots is None:
            return False
        return match.cost < own.cost + _MORE_GARBAGE or (bool(own.slots) and match.slots == own.slots)
