import math
from itertools import product

import numpy as np
import pytest

from nevisa_fst import NevisaError, Recognizer, lm
from nevisa_fst.grammar import ngram_acceptor
from nevisa_fst.grammar.gpsg import Parser, read_syntax
from nevisa_fst.graph.syntax import with_syntax
from nevisa_fst.lexicon import Language
from tests import hums

GRAMMAR = """#GPSG
features PLU: + -
embedded: REL
S -> N[PLU] {A} (REL) V[PLU]
REL -> S
words N[PLU-]: Ab
words N[PLU+]: Cad
words A: Dace Ceb
words V[PLU-]: Ed
words V[PLU+]: Be
"""
RIGHT, WRONG = ["Ab", "Dace", "Cad", "Be", "Ed"], ["Ab", "Ceb", "Dace", "Be"]


@pytest.fixture
def syntax(tmp_path):
    (path := tmp_path / "hums.gpsg").write_text(GRAMMAR)
    return path


def heard(recognizer, words):
    return recognizer.transcribe(hums.speak(words, np.random.default_rng(0))[0], hums.RATE).text.split()


def best_cost(acceptor, words):
    """By relaxing every arc until nothing changes."""
    costs = np.where(np.arange(acceptor.states) == acceptor.start, 0, np.inf)
    for word in [*words, None]:
        silent, before = acceptor.word < 0, None
        while not np.array_equal(before, before := costs.copy()):
            np.minimum.at(costs, acceptor.target[silent], (costs[acceptor.source] + acceptor.cost)[silent])
        if word:
            arcs, costs = acceptor.word == acceptor.words.index(word), np.full(acceptor.states, np.inf)
            np.minimum.at(costs, acceptor.target[arcs], (before[acceptor.source] + acceptor.cost)[arcs])
    return (costs + acceptor.final_cost).min()


@pytest.mark.parametrize("penalty", [math.inf, 2.5])
def test_composition_adds_the_penalty_to_just_the_ungrammatical(syntax, penalty):
    rng, read = np.random.default_rng(0), read_syntax(syntax, Language("hums", ()))
    model = ngram_acceptor(lm.estimate([hums.sentence(rng) for _ in range(9)], smoothing="witten-bell"), str)
    both, parser = with_syntax(model, read, penalty), Parser(read)
    for words in [
        it for length in (2, 4) for it in product(["Ab", "Cad", "Dace", "Ed", "Be"], repeat=length)
    ]:
        expected = best_cost(model, words) + (0 if parser.parse(words) else penalty)
        assert best_cost(both, words) == pytest.approx(expected, abs=1e-3), words


def test_a_syntax_as_the_grammar_gives_only_its_sentences(hum_model, syntax):
    recognizer = Recognizer(hum_model, grammar=syntax, beam=1000)
    assert heard(recognizer, RIGHT) == RIGHT
    assert Parser(read_syntax(syntax, Language("hums", ()))).parse(heard(recognizer, WRONG))
    assert heard(Recognizer(hum_model, grammar=syntax, syntax_penalty=1), WRONG) == WRONG


@pytest.mark.parametrize("stage", ["lattice", "nbest", "graph"])
def test_syntax_settles_what_the_sound_cannot(hum_model, syntax, tmp_path, stage):
    (lexicon := tmp_path / "alike.dic").write_text("Ed b e\n")
    plain = Recognizer(hum_model, lexicon=lexicon)
    guided = Recognizer(hum_model, lexicon=lexicon, syntax=syntax, syntax_stage=stage)
    said = [[noun, "Dace", "Ceb", "Dace", "Be"] for noun in ("Ab", "Cad")]
    assert len({heard(plain, words)[-1] for words in said}) == 1
    assert [heard(guided, words)[-1] for words in said] == ["Ed", "Be"]


@pytest.mark.parametrize("stage", ["lattice", "nbest"])
def test_the_best_hypothesis_stays_when_none_parses(hum_model, syntax, stage):
    for _ in range(2):  # The second reads the cache.
        assert heard(Recognizer(hum_model, syntax=syntax, syntax_stage=stage), WRONG) == WRONG


def test_senseless_combinations_are_refused(hum_model, syntax):
    for options, message in [
        ({"grammar": ["Ab Ed"], "syntax": syntax}, "closed grammar"),
        ({"grammar": ["Ab Ed"], "syntax": syntax, "syntax_stage": "graph"}, "closed grammar"),
        ({"grammar": syntax, "syntax": syntax, "syntax_stage": "graph"}, "no second one"),
        ({"syntax": syntax, "syntax_stage": "late"}, "choose from"),
        ({"syntax": syntax, "syntax_penalty": math.nan}, "0 or more"),
        ({"syntax_penalty": 3}, "no syntax"),
        ({"syntax": "digits"}, "not a syntax"),
    ]:
        with pytest.raises(NevisaError, match=message):
            Recognizer(hum_model, **options)
