"""A syntax at work: in the graph, on the lattice, or on the N best sentences."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from nevisa_fst.errors import NevisaError
from nevisa_fst.grammar.gpsg import Parser, read_syntax
from nevisa_fst.grammar.gpsg.approximation import Approximation
from nevisa_fst.grammar.gpsg.chart import MOST_WORDS
from nevisa_fst.grammar.sources import find_syntax, is_syntax
from nevisa_fst.graph import Graph
from nevisa_fst.lexicon import Language
from nevisa_fst.progress import report
from nevisa_fst.recognizer.cache import warn_uncached
from nevisa_fst.recognizer.compiling import Task, require_pynini
from nevisa_fst.search import Lattice
from nevisa_fst.search.preferring import best_sentences, preferring, preferring_listed
from nevisa_fst.store import DAMAGE, cache_folder, fingerprint, remove_leftovers, replacing_file

STAGES = ("lattice", "nbest", "graph")
NBEST = 50
_REVISION = 1  # Raise it when the same grammar should give another approximation.


@dataclass(frozen=True)
class SyntaxUse:
    file: Path | None = None
    stage: str = STAGES[0]
    penalty: float = math.inf

    @classmethod
    def of(cls, name: Path | None, stage: str, penalty: float | None) -> "SyntaxUse":
        if stage not in STAGES:
            raise NevisaError(f"the syntax's stage is «{stage}»; choose from: {', '.join(STAGES)}")
        if name is None and stage == "nbest":
            raise NevisaError("there is a stage but no syntax to apply in it; name one")
        if penalty is not None and not penalty >= 0:
            raise NevisaError("the syntax's penalty must be 0 or more")
        return cls(name and find_syntax(name), stage, math.inf if penalty is None else float(penalty))

    def composed_into(self, task: Task) -> Task:
        """The task with whatever of this goes into its graph."""
        is_own = isinstance(task.grammar, Path) and is_syntax(task.grammar)
        if self.file is None and not is_own and math.isfinite(self.penalty):
            raise NevisaError(
                "there is a penalty but no syntax to apply; a compiled graph keeps its own penalty"
            )
        if self.stage == "graph" or self.file is None:
            return replace(task, syntax=self.file, syntax_penalty=self.penalty)
        return task

    def preference(
        self, language: Language, graph: Graph, beam: float
    ) -> Callable[[Lattice], Lattice] | None:
        """What is left to do to each of the graph's lattices."""
        if self.file is None or self.stage == "graph":
            return None
        if graph.closed:
            raise NevisaError("a syntax applies to an n-gram model; a closed grammar has its own sentences")
        if self.stage == "nbest":
            return partial(
                _parsed_first, parser=Parser(read_syntax(self.file, language)), penalty=self.penalty
            )
        automaton = _cached_approximation(self.file, language, graph.words)
        if not automaton.final.any():
            raise NevisaError(f"{self.file}: allows no sentence of the language model's words")
        return partial(
            preferring,
            start=automaton.start,
            step=automaton.step,
            accepts=lambda states: any(map(automaton.ends, states)),
            penalty=self.penalty,
            beam=beam,
        )


def _parsed_first(lattice: Lattice, parser: Parser, penalty: float) -> Lattice:
    parsed = {it for it in best_sentences(lattice, NBEST) if len(it) <= MOST_WORDS and parser.parse(it)}
    return preferring_listed(lattice, parsed, penalty)


def _cached_approximation(file: Path, language: Language, words: Sequence[str]) -> Approximation:
    key = fingerprint(_REVISION, file, language.name, language.revision, tuple(words))
    path = cache_folder() / "syntax" / f"{key}.npz"
    with suppress(*DAMAGE), path.open("rb") as stored, np.load(stored) as it:
        return Approximation.from_arrays(it)
    require_pynini()
    from nevisa_fst.grammar.gpsg.flattening import approximate

    report(f"compiling the syntax for {len(words):,} words")
    automaton = approximate(read_syntax(file, language), words)
    try:
        remove_leftovers(path.parent)
        with replacing_file(path) as draft, draft.open("wb") as stream:
            np.savez_compressed(stream, **automaton.arrays())
    except OSError as error:
        warn_uncached("syntax", error)
    return automaton
