"""OpenFst acceptors of words, as text or binary files. Of a transducer, the output side is read."""

import math
import re
import struct
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar.acceptor import EPSILON, MOST_LINES, AcceptorBuilder, WordAcceptor, too_large
from nevisa_fst.grammar.phrases import Normalize, spoken_words
from nevisa_fst.store import numbered_lines, read_start, replacing_file, uncommented_lines

MAGIC = b"\xd6\xfd\xb2\x7e"

_NUMBER = re.compile(r"[-+−]?(?:[\d.,٫]+(?:e[-+]?\d+)?|inf|infinity)", re.I)
_MOST_COST = 1e9  # Far below where sums overflow. A cost above it is as good as infinite.


class _Machine(NamedTuple):
    """What a file holds, in either form."""

    start: int
    arcs: list[tuple[int, str, int, float, str]]
    """Source, label, target, cost and place."""
    finals: dict[int, float]
    numbered: bool
    """Whether the labels are numbers that stand for words."""
    symbols: dict[str, str] | None = None


def symbol_files(path: Path) -> list[Path]:
    """Where the words of a file that has only numbers are looked for."""
    return [path.with_name(f"{path.name}.syms"), path.with_suffix(".syms"), path.with_name("words.txt")]


def read_openfst(path: Path, normalize: Normalize) -> WordAcceptor:
    machine = _read_binary(path) if read_start(path).startswith(MAGIC) else _read_text(path)
    if not machine.arcs:
        raise FormatError(f"{path}: holds no arcs; write `from to word [cost]` on each line")
    symbols = (machine.symbols or _separate_symbols(path)) | {"0": ""} if machine.numbered else None
    spoken: dict[str, list[str]] = {}
    for _, label, _, _, place in machine.arcs:
        if label not in spoken:
            if (text := label if symbols is None else symbols.get(label)) is None:
                raise FormatError(f"{place}: the label {label} is not in the symbol table; add it there")
            # Kaldi's disambiguation symbols are #0, #1 and so on.
            spoken[label] = [] if re.fullmatch(r"#\d+", text) else spoken_words(text, normalize, place)
    builder = AcceptorBuilder(str(path))
    arcs = ((s, spoken[label], t, cost, place) for s, label, t, cost, place in machine.arcs)
    builder.add_labelled(arcs, machine.start, machine.finals)
    return builder.finish()


def _separate_symbols(path: Path) -> dict[str, str]:
    for file in filter(Path.is_file, symbol_files(path)):
        rows = (line.rsplit(None, 1) for _, line in numbered_lines(file))
        return {row[-1]: row[0] for row in rows if len(row) == 2}
    raise FormatError(f"{path}: its labels are numbers; put their symbol table in {symbol_files(path)[0]}")


def _checked(cost: float) -> float:
    if not cost > -_MOST_COST:
        raise ValueError(cost)
    return cost if cost < _MOST_COST else math.inf


def _read_text(path: Path) -> _Machine:
    rows = [(place, line.split()) for line, place in uncommented_lines(path)]
    width = 4 if _is_transducer([fields for _, fields in rows]) else 3
    arcs, finals = [], {}
    for place, fields in rows:
        try:
            (cost,) = map(float, (fields[1:] if len(fields) < 3 else fields[width:]) or ["0"])
            if len(fields) < 3:
                finals[int(fields[0])] = _checked(cost)
            else:
                arcs.append((int(fields[0]), fields[width - 1], int(fields[1]), _checked(cost), place))
        except (ValueError, IndexError):
            labels = "word" if width == 3 else "input output"
            raise FormatError(
                f"{place}: expected `from to {labels} [cost]`, or `state [cost]` for a final one"
            ) from None
    numbered = all(_is_label_number(arc[1]) for arc in arcs)
    return _Machine(int(rows[0][1][0]) if rows else 0, arcs, finals, numbered)


def _is_transducer(rows: list[list[str]]) -> bool:
    """Four columns are `from to word cost` in an acceptor, and `from to input output` in a transducer."""
    widths, pairs = set(map(len, rows)), [fields[2:] for fields in rows if len(fields) == 4]
    if 3 in widths or 5 in widths:
        return 3 not in widths
    return not all(_NUMBER.fullmatch(last) for _, last in pairs) or all(
        first == last or _is_label_number(first + last) for first, last in pairs
    )


def _is_label_number(text: str) -> bool:
    return text.isascii() and text.isdigit()


def _read_binary(path: Path) -> _Machine:
    """OpenFst's own reader trusts the counts in a file, so a damaged one could end the process."""
    try:
        return _BinaryFile(path).read()
    except (struct.error, ValueError) as error:
        raise FormatError(
            f"{path}: the OpenFst file is damaged, zipped or cut off; write it again"
        ) from error


class _BinaryFile:
    def __init__(self, path: Path) -> None:
        self._path, self._file = path, BytesIO(path.read_bytes())

    def read(self) -> _Machine:
        if self._file.read(len(MAGIC)) != MAGIC:
            raise ValueError
        layout, arc_type = self._string(), self._string()
        if layout not in ("vector", "const") or arc_type not in ("standard", "log"):
            raise FormatError(
                f"{self._path}: only vector and const FSTs of standard or log arcs are read; "
                "give it as text, from `fstprint`"
            )
        version, flags, _, start, states, _ = self._take("iiQqqq")
        inputs, outputs = (self._symbols() if flags & bit else None for bit in (1, 2))
        rows = self._vector(states) if layout == "vector" else self._const(states, version == 1 or flags & 4)
        arcs, finals, place, same_sides = [], {}, str(self._path), True
        for state, (final_cost, leaving) in enumerate(rows):
            finals[state] = _checked(final_cost)
            for upper, lower, cost, target in leaving:
                arcs.append((state, str(lower), target, _checked(cost), place))
                same_sides &= upper == lower
            if max(state, len(arcs)) > MOST_LINES:
                raise too_large(place)
        if not all(arc[2] in finals for arc in arcs):
            raise ValueError
        return _Machine(start, arcs, finals, True, outputs or (inputs if same_sides else None))

    def _vector(self, states: int) -> Iterator[tuple[float, Iterator[tuple[Any, ...]]]]:
        for _ in range(states):
            final_cost, count = self._take("fq")
            yield final_cost, self._records("iifi", count)

    def _const(self, states: int, aligned: bool) -> Iterator[tuple[float, Iterator[tuple[Any, ...]]]]:
        self._bytes(-self._file.tell() % 16 if aligned else 0)
        table = self._records("fIIII", states)
        self._bytes(-self._file.tell() % 16 if aligned else 0)
        for final_cost, _, count, _, _ in table:
            yield final_cost, self._records("iifi", count)

    def _symbols(self) -> dict[str, str]:
        _magic, _name, (_next_key, count) = self._take("i"), self._string(), self._take("qq")
        entries = ((self._string(), *self._take("q")) for _ in range(count))
        return {str(key): word for word, key in entries}

    def _string(self) -> str:
        return self._bytes(*self._take("i")).decode()

    def _take(self, form: str) -> tuple[Any, ...]:
        return next(self._records(form, 1))

    def _records(self, form: str, count: int) -> Iterator[tuple[Any, ...]]:
        return struct.iter_unpack(f"<{form}", self._bytes(count * struct.calcsize(f"<{form}")))

    def _bytes(self, count: int) -> bytes:
        if not 0 <= count < 1 << 31 or len(data := self._file.read(count)) < count:
            raise ValueError(count)
        return data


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
