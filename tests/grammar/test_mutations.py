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
XML = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE grammar SYSTEM "grammar.dtd">
<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" root="s" tag-format="semantics/1.0">
<rule id="s"><one-of><item weight="2.5">"بله" <tag>out.x = [1, {y: 'z'}];</tag></item><item/></one-of>
<item repeat="1-3" repeat-prob="0.2"><ruleref uri="lib.jsgf#n"/><tag>out.n += rules.n</tag></item></rule>
<rule id="t" scope="public"><token>نه</token> &amp; <ruleref special="GARBAGE"/></rule></grammar>
"""
ABNF = """#ABNF 1.0 UTF-8;
language fa-IR; root $s; meta "a" is 'b'; /* x */
$s = /2/ "بله"!fa {out.a = 1} [$t]<0-2 /.5/> {!{ out.b = {c: rules.t || -2 * 3} }!} | () $NULL نه; // y
public $t = $<lib.jsgf#n><1-> {out = meta.n.text + "\\u0041"} | ۲ {two};
"""
INI = """# x
[A]
r = (بله:yes | نه:)
  | 1..3
\\[یک] <r>{x!upper} [$s]{y:z} (2..8,2){n!int}
[B]
(<A.r>):(p q) (:){d:1!float} ۲۵
"""
SAMPLES = {
    "g.grxml": XML,
    "g.abnf": ABNF,
    "g.ini": INI,
    "g.json": '[\n"بله \\u06cc\\u06a9",\n "۲۵", "[unk]"]',
    "g.kws": "# x\nبله /1e-20/\nیک دو\n",
    "script.jsgf": 'public <s> = بله {out=[]} (<n> {out.push(rules.n ? "a" : 2/3)})+; <n> = 1..3;',
    "g.jsgf": JSGF,
    "g.fsg": "FSG_BEGIN g\nN 3\nS 0\nF 2\nT 0 1 0.5 بله\nT 1 1 3 نه\nT 1 0 0.1\nT 1 2 1\nFSG_END\n",
    "g.att": "0 1 بله 0.5\n1 0 <eps> 1\n1 2 نه\n2 1.5\n",
    "numbered.att": "0 1 1 1 0.5\n1 0 0 0\n1 2 2 2\n2\n",
    "g.fst": None,
    **dict.fromkeys(["g.txt", "g.loop", "g.pairs"], "# x\nبله ۲۵\nنه [noise] بله\n"),
}
FILES = {
    "slots/s": "یک:1\n(دو | سه)\n",
    "lib.jsgf": "public <n> = یک;",
    "words.txt": "<eps> 0\nبله 1\nنه 2\n",
}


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
