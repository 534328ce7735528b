"""The graph's best path is the best of all CTC alignments, each of which is collapsed and parsed here."""

import math
import re
from functools import cache
from itertools import groupby, product

import numpy as np
import pytest

from nevisa_fst.ctc.letters import spelled_language
from nevisa_fst.ctc.units import CtcUnits
from nevisa_fst.grammar import EPSILON, GARBAGE, ngram_acceptor, phrase_acceptor
from nevisa_fst.graph import GraphSettings
from nevisa_fst.graph.checking import check_contents, check_indices
from nevisa_fst.graph.compiler import compiler_for
from nevisa_fst.graph.expansion import WordArc
from nevisa_fst.graph.small_graphs import expander_for
from nevisa_fst.lexicon import Language
from nevisa_fst.lm import estimate
from nevisa_fst.search import SearchSettings, search

TOKENS = {"letters": ("", "▁", "a", "b", "c"), "pieces": ("", "▁", "a", "b", "▁a", "▁b", "ab", "▁ab")}
FRAMES = {"letters": 7, "pieces": 6}
WORDS = ["a", "A", "b", "aa", "ab", "ba", "abb", "abab", "a-b", "bb"]
EXHAUSTIVE = SearchSettings(1.0, beam=1e4, max_active=10**6)


@cache
def alignments(kind):
    """Every one, the distinct texts that they collapse to, and which text each has."""
    tokens, texts = TOKENS[kind], {}
    paths = list(product(range(len(tokens)), repeat=FRAMES[kind]))
    numbers = []
    for path in paths:
        written = [tokens[token] for token, _ in groupby(path) if token]
        text = "".join(token * (1 if token == "▁" else len(list(run))) for token, run in groupby(written))
        numbers.append(texts.setdefault(text if kind == "pieces" else f"▁{text}", len(texts)))
    return np.array(paths), list(texts), np.array(numbers)


def cheapest_reading(grammar, text):
    """Its cost and its words."""
    arcs = list(zip(grammar.source, grammar.word, grammar.target, grammar.cost, strict=True))
    patterns = [re.compile("▁+" + word.lower().replace("-", "▁?") + "(?=▁|$)") for word in grammar.words]

    @cache
    def onward(state, at):
        ways = [(math.inf if text[at:].strip("▁") else grammar.final_cost[state], ())]
        for source, word, target, cost in arcs:
            if source == state and word == EPSILON:
                ways.append((cost + (rest := onward(target, at))[0], rest[1]))
            elif source == state and (found := patterns[word].match(text, at)):
                ways.append(
                    (cost + (rest := onward(target, found.end()))[0], (grammar.words[word], *rest[1]))
                )
        return min(ways)

    return onward(grammar.start, 0)


def brute_force(kind, grammar, scores):
    paths, texts, numbers = alignments(kind)
    acoustic = np.full(len(texts), np.inf)
    np.minimum.at(acoustic, numbers, -scores[np.arange(len(scores)), paths].sum(axis=1))
    best = (math.inf, ())
    for at in np.argsort(acoustic):
        if acoustic[at] > best[0] + 5:  # A back-off weight may be a small gain.
            break
        cost, words = cheapest_reading(grammar, texts[at])
        best = min(best, (cost + acoustic[at], words))
    return best


def graphs(units, grammar):
    lexicon = spelled_language(Language("generic", ()), units.letters).pronounce(grammar.words)
    compiler = compiler_for(units, GraphSettings())
    yield compiler.decoding_graph(grammar, lexicon)
    yield compiler.alignment_graph(grammar, lexicon)
    end, table = grammar.states + 1, [WordArc(0, grammar.start + 1)]
    for source, word, target, cost in zip(
        grammar.source, grammar.word, grammar.target, grammar.cost, strict=True
    ):
        name = "" if word == EPSILON else grammar.words[word]
        table += [WordArc(source + 1, target + 1, name, it, cost) for it, _ in lexicon.get(name, [((), 1)])]
    table += [WordArc(at + 1, end, cost=it) for at, it in enumerate(grammar.final_cost) if it < math.inf]
    yield expander_for(units, GraphSettings()).graph(table, [end])


def searched(graph, units, tokens, scores):
    columns = np.full((len(scores), units.senones), -1e3, np.float32)
    columns[:, [units.numbers.get(token, 0) for token in tokens]] = scores
    return search(graph, columns, EXHAUSTIVE).best_path()


@pytest.mark.parametrize("kind", TOKENS)
@pytest.mark.parametrize("seed", range(12))
def test_the_best_path_is_that_of_brute_force(kind, seed, monkeypatch):
    rng, units = np.random.default_rng(seed), CtcUnits.of_tokens(TOKENS[kind])
    monkeypatch.setattr("nevisa_fst.graph.ctc.compiler._STATES_WORTH_OPTIMISING", 1000 * (seed % 4 < 2))
    sentences = sorted({tuple(map(str, rng.choice(WORDS, rng.integers(1, 4)))) for _ in range(14)})
    grammar = phrase_acceptor(sentences) if seed % 2 else ngram_acceptor(estimate(sentences), str)
    compiled = list(graphs(units, grammar))
    for graph in compiled:
        check_indices(graph), check_contents(graph)
    for _ in range(10):
        scores = rng.normal(-6, 3, (FRAMES[kind], len(TOKENS[kind])))
        scores[:, rng.integers(2, len(TOKENS[kind]))] += rng.uniform(0, 6)  # It tempts a path to repeat.
        cost, words = brute_force(kind, grammar, scores)
        for graph in compiled:
            path = searched(graph, units, TOKENS[kind], scores)
            assert path.cost == pytest.approx(cost, abs=0.02)
            assert letters_of(path.words) == letters_of(words)


def letters_of(words):
    """Words that are written alike may tie."""
    return re.sub("[^ab]", "", "".join(words).lower())


def sure_of(tokens, frames):
    return np.where(np.array(frames.split())[:, None] == [it or "_" for it in tokens], 0, -20)


@pytest.mark.parametrize(
    ("kind", "frames", "times"),
    [
        ("letters", "_ _ a a _ b _ _ ▁ _ b _ b _ _", [("ab", 2, 6), ("bb", 10, 13)]),
        ("pieces", "_ ▁a _ b _ _ ▁ _ b _ b _", [("ab", 1, 4), ("bb", 8, 11)]),
        ("pieces", "▁ab ▁ab ▁b b", [("ab", 0, 2), ("bb", 2, 4)]),
    ],
)
def test_a_word_lasts_from_its_first_token_to_its_last(kind, frames, times):
    units = CtcUnits.of_tokens(TOKENS[kind])
    for graph in graphs(units, phrase_acceptor([("ab", "bb")])):
        path = searched(graph, units, TOKENS[kind], sure_of(TOKENS[kind], frames))
        assert (path.timed_words, path.cost) == (times, pytest.approx(0, abs=0.01))


@pytest.mark.parametrize("kind", TOKENS)
def test_garbage_may_be_silence(kind):
    units, grammar = CtcUnits.of_tokens(TOKENS[kind]), phrase_acceptor([(GARBAGE, "ab", GARBAGE)])
    for graph in graphs(units, grammar):
        path = searched(graph, units, TOKENS[kind], sure_of(TOKENS[kind], "_ ▁ a b ▁ _"))
        assert (path.timed_words[1], path.cost) == (("ab", 2, 4), pytest.approx(0, abs=0.01))
