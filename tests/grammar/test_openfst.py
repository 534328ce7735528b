"""OpenFst files, against pynini."""

import math
import re

import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import read_grammar
from nevisa_fst.grammar.openfst import write_openfst
from nevisa_fst.persian import normalize
from tests.grammar.enumeration import assert_compilable, costs

pynini = pytest.importorskip("pynini")
pywrapfst = pytest.importorskip("pywrapfst")

SYMBOLS = "<eps> 0\nبله 1\n25 2\n#0 3\n"
COSTS = {"بله": 1.75, "بیست و پنج بله": -0.75}


def machine(embedded, arc_type="standard"):
    fst = pywrapfst.VectorFst(arc_type)
    fst.add_states(3)
    for source, label, cost, target in [(1, 3, 0.5, 0), (1, 2, -2, 0), (0, 1, 0, 2)]:
        fst.add_arc(source, pywrapfst.Arc(label, label, pywrapfst.Weight(fst.weight_type(), cost), target))
    table = pywrapfst.SymbolTable()
    for word in SYMBOLS.split()[::2]:
        table.add_symbol(word)
    fst.set_start(1).set_final(2, 1.25)
    return fst.set_input_symbols(table).set_output_symbols(table) if embedded else fst


@pytest.mark.parametrize("embedded", [True, False])
@pytest.mark.parametrize(
    "write",
    [
        lambda embedded: machine(embedded).write_to_string(),
        lambda embedded: machine(embedded, "log").write_to_string(),
        lambda embedded: pywrapfst.convert(machine(embedded), "const").write_to_string(),
        lambda embedded: machine(embedded).print(),
        lambda embedded: machine(embedded).print(acceptor=True),
        lambda embedded: machine(embedded).print(show_weight_one=True),
    ],
)
def test_every_form_that_openfst_writes_is_read(read, write, embedded):
    files = {} if embedded else {"words.txt": SYMBOLS}
    grammar = read(write(embedded), "g.fst", files=files, normalize=normalize)
    assert costs(grammar) == pytest.approx(COSTS)
    assert_compilable(grammar.acceptor)


def test_weights_above_one_survive_export(read, tmp_path):
    write_openfst(read("public <s> = /30/ 1 | /10/ 2 (/3/ 3 | /1/ 4);").acceptor, tmp_path / "out")
    expected = {"1": math.log(40 / 30), "2 3": math.log(40 / 7.5), "2 4": math.log(40 / 2.5)}
    fst = pynini.Fst.read(str(tmp_path / "out"))
    paths = fst.paths(output_token_type=fst.output_symbols()).items()
    assert {text: float(weight) for _, text, weight in paths} == pytest.approx(expected, abs=1e-5)
    assert costs(read_grammar(tmp_path / "out", str)) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("text", ["0 1 2 1\n1\n", "0 1 x بله\n1\n"])
def test_of_a_transducer_without_costs_the_output_is_read(read, text):
    assert costs(read(text, "g.fst", files={"g.syms": SYMBOLS})) == {"بله": 0}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 1 a\n1 x b\n", "g.fst:2: expected `from to word [cost]`"),
        ("0 1 a 0,5\n1\n", "g.fst:1: expected `from to word [cost]`"),
        ("0 1 a\n1 nan\n", "g.fst:2: expected"),
        ("0 1 7\n1\n", "put their symbol table in"),
        ("", "holds no arcs"),
        ("0 1 a\n", "allows no sentence"),
        ("0 1 a\n1 2 <eps> -1\n2 1 <eps>\n2\n", "a cycle of epsilon arcs costs less than 0"),
        (machine(True).write_to_string()[:-3], "damaged"),
        (machine(True, "log64").write_to_string(), "give it as text"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "binary",
)
def test_a_mistake_is_named(read, content, message):
    with pytest.raises(FormatError, match=re.escape(message)):
        read(content, "g.fst")


def test_a_label_that_the_table_lacks_is_named(read):
    with pytest.raises(FormatError, match=r"g\.fst:2: the label 9 is not in the symbol table"):
        read("0 1 1\n1 2 9\n2\n", "g.fst", files={"g.fst.syms": SYMBOLS})
