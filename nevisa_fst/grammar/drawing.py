"""A picture of a grammar, laid out by Graphviz."""

import shutil
import subprocess
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from nevisa_fst.errors import NevisaError
from nevisa_fst.grammar.acceptor import EPSILON, WordAcceptor
from nevisa_fst.store import replacing_file, write_lines

MOST_EDGES = 600

_WORDS_AN_EDGE = 6
_PICTURES = (".svg", ".png", ".pdf")


def draw(acceptor: WordAcceptor, path: Path) -> None:
    """Write a picture, or with the suffix `.dot` its description, which needs no Graphviz."""
    lines, suffix = list(_dot(acceptor)), path.suffix.lower()
    if suffix == ".dot":
        return write_lines(path, lines)
    if suffix not in _PICTURES:
        raise NevisaError(f"{path}: the name must end in {', '.join(_PICTURES)} or .dot")
    if (edges := sum("->" in line for line in lines)) > MOST_EDGES:
        raise NevisaError(
            f"{edges:,} edges are too many to draw (the limit is {MOST_EDGES}); draw one --rule"
        )
    if shutil.which("dot") is None:
        raise NevisaError("drawing needs Graphviz (`apt install graphviz`); without it, write a .dot file")
    done = subprocess.run(["dot", f"-T{suffix[1:]}"], input="\n".join(lines).encode(), capture_output=True)
    if done.returncode:
        raise NevisaError(f"Graphviz failed: {' '.join(done.stderr.decode(errors='replace').split())}")
    with replacing_file(path) as draft:
        draft.write_bytes(done.stdout)
    return None


def _dot(acceptor: WordAcceptor) -> Iterator[str]:
    """Arcs between the same two states share an edge. A right-to-left grammar runs from the right."""
    edges = defaultdict(list)
    for arc in np.argsort(acceptor.cost, kind="stable").tolist():
        word = "ε" if acceptor.word[arc] == EPSILON else acceptor.words[acceptor.word[arc]]
        edges[acceptor.source[arc], acceptor.target[arc]].append(word)
    leftward = any(unicodedata.bidirectional(word[0]) in ("R", "AL") for word in acceptor.words)
    yield "digraph grammar {"
    yield f"rankdir={'RL' if leftward else 'LR'}"
    yield 'node [shape=circle, label="", width=0.2]; edge [fontname=sans]'
    yield f"{acceptor.start} [style=filled, fillcolor=black]"
    yield from (f"{state} [shape=doublecircle]" for state in np.flatnonzero(np.isfinite(acceptor.final_cost)))
    for (source, target), words in edges.items():
        shown = words[:_WORDS_AN_EDGE] + [f"+{len(words) - _WORDS_AN_EDGE}"] * (len(words) > _WORDS_AN_EDGE)
        label = "\\n".join(
            word.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for word in shown
        )
        yield f'{source} -> {target} [label="{label}"]'
    yield "}"
