"""OpenFst acceptors of words, as text or binary files. Of a transducer, the output side is read."""

import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import EPSILON, MOST_WORDS, AcceptorBuilder, WordAcceptor, too_large
from nevisa_fst.grammar.phrases import Normalize, spoken_words
from nevisa_fst.store import numbered_lines, replacing_file

MAGIC = b"\xd6\xfd\xb2\x7e"

_MOST_BYTES = 200 * MOST_WORDS
_COST = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|Infinity", re.I)


def symbol_files(path: Path) -> list[Path]:
    """Where the words of a file that has only numbers are looked for."""
    return [path.with_name(f"{path.name}.syms"), path.with_suffix(".syms"), path.with_name("words.txt")]


def read_openfst(path: Path, normalize: Normalize) -> WordAcceptor:
    if path.stat().st_size > _MOST_BYTES:
        raise too_large(str(path))
    lines = _printed(path) if path.read_bytes().startswith(MAGIC) else numbered_lines(path)
    rows = [(f"{path}:{number}" if number else str(path), line.split()) for number, line in lines]
    # Four columns are `from to word cost` in an acceptor, and `from to input output` in a transducer.
    fours = [fields for _, fields in rows if len(fields) == 4]
    transducer = any(len(fields) == 5 for _, fields in rows) or not all(_COST.fullmatch(f[3]) for f in fours)
    transducer |= all(len(fields) != 3 for _, fields in rows) and all(f[2] == f[3] for f in fours)
    width = 4 if transducer else 3
    symbols = _symbols(path, (fields[width - 1] for _, fields in rows if len(fields) >= width))
    arcs, finals = [], {}
    for place, fields in rows:
        try:
            (cost,) = map(float, (fields[1:] if len(fields) < 3 else fields[width:]) or ["0"])
            if not cost > -math.inf:
                raise ValueError
            if len(fields) < 3:
                finals[int(fields[0])] = cost
                continue
            label = fields[width - 1] if symbols is None else symbols[fields[width - 1]]
            words = [] if re.fullmatch(r"#\d+", label) else spoken_words(label, normalize)
            arcs.append((int(fields[0]), words, int(fields[1]), cost, place))
        except KeyError as error:
            raise FormatError(
                f"{place}: the label {error} is not in the symbol table; add it there"
            ) from None
        except (ValueError, IndexError):
            raise FormatError(
                f"{place}: expected `from to word [cost]`, or `state [cost]` for a final one"
            ) from None
    builder = AcceptorBuilder(str(path))
    builder.add_labelled(arcs, int(rows[0][1][0]) if rows else 0, finals)
    return builder.finish()


def _symbols(path: Path, labels: Iterable[str]) -> dict[str, str] | None:
    """The word of each number, if the labels are numbers."""
    if not (labels := list(labels)) or not all(label.isascii() and label.isdigit() for label in labels):
        return None
    for file in filter(Path.is_file, symbol_files(path)):
        rows = (line.split() for _, line in numbered_lines(file))
        return {row[-1]: row[0] for row in rows} | {"0": "<eps>"}
    raise FormatError(f"{path}: its labels are numbers; put their symbol table in {symbol_files(path)[0]}")


def _printed(path: Path) -> Iterator[tuple[int, str]]:
    import pywrapfst

    try:
        fst = pywrapfst.Fst.read_from_string(path.read_bytes())
        text = fst.print(osymbols=fst.output_symbols() or fst.input_symbols(), show_weight_one=True)
    except pywrapfst.FstError as error:
        raise FormatError(f"{path}: OpenFst cannot read it; it is damaged, or of an unusual type") from error
    return ((0, line) for line in text.splitlines())


def write_openfst(acceptor: WordAcceptor, path: Path) -> None:
    """A binary acceptor that holds its own symbol table."""
    import pywrapfst

    symbols = pywrapfst.SymbolTable()
    labels = [symbols.add_symbol(word.replace(" ", "_")) for word in ("<eps>", *acceptor.words)]
    fst = pywrapfst.VectorFst()
    fst.add_states(acceptor.states)
    fst.set_start(acceptor.start)
    for state in range(acceptor.states):
        for _, word, target, cost in acceptor.leaving(state):
            label = labels[word - EPSILON]
            fst.add_arc(state, pywrapfst.Arc(label, label, cost, target))
        if np.isfinite(acceptor.final_cost[state]):
            fst.set_final(state, float(acceptor.final_cost[state]))
    with replacing_file(path) as draft:
        draft.write_bytes(fst.set_input_symbols(symbols).set_output_symbols(symbols).write_to_string())
