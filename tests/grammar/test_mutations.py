"""However a file is damaged, it is read or refused in one line that names it."""

import random

import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.openfst import write_openfst
from nevisa_fst.persian import normalize
from tests.grammar.enumeration import assert_compilable
from tests.mutation import mutated

JSGF = """#JSGF V1.0 UTF-8 fa;
grammar a.g;
import <lib.*>; /* x */
public <s> = /2/ "بله" {x=1} [<n>]+ | /.5/ (نه | <NULL>)* <t> {y[]}; // z
<t> = ۲۵ {+=2} [<t>] | <VOID> <GARBAGE> <lib.n>;
"""
SAMPLES = {
    "g.jsgf": JSGF,
    "g.fsg": "FSG_BEGIN g\nN 3\nS 0\nF 2\nT 0 1 0.5 بله\nT 1 1 3 نه\nT 1 0 0.1\nT 1 2 1\nFSG_END\n",
    "g.att": "0 1 بله 0.5\n1 0 <eps> 1\n1 2 نه\n2 1.5\n",
    "numbered.att": "0 1 1 1 0.5\n1 0 0 0\n1 2 2 2\n2\n",
    "g.fst": None,
    **dict.fromkeys(["g.txt", "g.loop", "g.pairs"], "# x\nبله ۲۵\nنه [noise] بله\n"),
}
FILES = {"lib.jsgf": "public <n> = یک;", "words.txt": "<eps> 0\nبله 1\nنه 2\n"}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(read, tmp_path, name, rounds=120):
    if SAMPLES[name] is None:
        pytest.importorskip("pywrapfst")
        write_openfst(read(JSGF, files=FILES).acceptor, tmp_path / name)
    data = SAMPLES[name].encode() if SAMPLES[name] else (tmp_path / name).read_bytes()
    read(data, name, files=FILES, normalize=normalize)
    draw = random.Random(name)
    for _ in range(rounds):
        try:
            grammar = read(mutated(data, draw), name, normalize=normalize)
        except FormatError as error:
            assert str(error).startswith(str(tmp_path)) and "\n" not in str(error)
        else:
            assert_compilable(grammar.acceptor)
            grammar.matcher.match(["بله", "یک"])
