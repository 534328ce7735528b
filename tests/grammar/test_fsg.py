"""Sphinx's formats, against pocketsphinx."""

import math
import re

import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import read_grammar
from nevisa_fst.grammar.fsg import fsg_lines
from nevisa_fst.persian import normalize
from tests.grammar.enumeration import costs, odds, sentences, walk
from tests.grammar.random_jsgf import RandomGrammar
from tests.grammar.sphinx_peer import rewritten

HEAD = "FSG_BEGIN g\nNUM_STATES 3\nSTART_STATE 0\nFINAL_STATE 2\n"
WEIGHTED = "public <s> = /30/ سلام | /10/ روز (/3/ خوش | /1/ بخیر) | /0.5/ بله;"
SHARES = {"سلام": 30 / 40.5, "روز خوش": 7.5 / 40.5, "روز بخیر": 2.5 / 40.5, "بله": 0.5 / 40.5}


def fsg_costs(path, longest):
    """The language of a file that pocketsphinx wrote, without our reader."""
    rows = [line.split() for line in path.read_text().splitlines()]
    start, final = (row[1] for row in rows if row[0] in ("START_STATE", "FINAL_STATE"))
    moves = [row[1:] for row in rows if row[0] == "TRANSITION" and float(row[3])]
    arcs = [(s, word[0] if word else None, t, max(-math.log(float(p)), 0)) for s, t, p, *word in moves]
    return walk(start, arcs, {final: 0.0}, longest)


def test_pocketsphinx_compiles_the_same_language_unless_enumeration_shows_it_wrong(tmp_path):
    pytest.importorskip("pocketsphinx")
    randoms = {tmp_path / f"{seed}.jsgf": RandomGrammar(seed, plain=True) for seed in range(60)}
    for path, random in randoms.items():
        path.write_text(random.files()["main.jsgf"])
    agreed = 0
    for (path, random), output in zip(randoms.items(), rewritten(randoms), strict=True):
        if output is None or not (expected := set(random.costs(4))) - {""}:
            continue
        assert sentences(read_grammar(path, str), 4) == expected
        if (theirs := set(fsg_costs(output, 4))) - {""}:
            assert sentences(read_grammar(output, str), 4) == theirs
        agreed += theirs == expected
    assert agreed >= 20


def test_weights_above_one_survive_export(read, tmp_path):
    pytest.importorskip("pocketsphinx")
    assert odds(read("\n".join(fsg_lines(read(WEIGHTED).acceptor, "my menu")), "g.fsg")) == pytest.approx(
        SHARES
    )
    (output,) = rewritten([tmp_path / "g.fsg"])
    theirs = {sentence: math.exp(-cost) for sentence, cost in fsg_costs(output, 3).items()}
    assert theirs == pytest.approx(SHARES, rel=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_a_random_grammar_comes_back_from_fsg(read, seed):
    grammar = read(RandomGrammar(seed, plain=True).files()["main.jsgf"] + "public <more> = a;")
    again = read("\n".join(fsg_lines(grammar.acceptor, "g")), "g.fsg")
    assert costs(again, 4) == pytest.approx(costs(grammar, 4), abs=1e-3)


def test_a_file_written_by_hand_is_read(read):
    text = "# menu\nFSG_BEGIN\nN 3\nS 0\nf 2\nT 0 1 6 ۲۵ # a price\nT 0 1 2 بله(2)\nT 1 2 1 </s>\nFSG_END\n"
    assert odds(read(text, "g.txt", normalize=normalize)) == pytest.approx({"بیست و پنج": 0.75, "بله": 0.25})


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("T 0 2 1 a\n", "g.fsg: the file is cut off"),
        ("T 0 3 1 a\nFSG_END", "g.fsg:5: a state must be"),
        ("T 0 2 a\nFSG_END", "g.fsg:5: expected `TRANSITION from to probability [word]`"),
        ("T 0 2 -1 a\nFSG_END", "g.fsg:5: the probability -1.0"),
        ("T 0 2 nan a\nFSG_END", "g.fsg:5: the probability nan"),
        ("ARC 0 2 1 a\nFSG_END", "g.fsg:5: ARC is no FSG keyword"),
        ("T 0 1 1 a\nFSG_END", "g.fsg: the grammar allows no sentence"),
    ],
)
def test_a_mistake_is_named(read, rest, message):
    with pytest.raises(FormatError, match=re.escape(message)):
        read(HEAD + rest, "g.fsg")
