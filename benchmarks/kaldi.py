"""Kaldi's own lattice decoder, `latgen-faster-mapped`, on an exported graph. It must be on the PATH."""

import os
import shutil
import struct
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from nevisa_fst.acoustic import Scores
from nevisa_fst.graph import Graph
from nevisa_fst.graph.assembly import export_openfst
from nevisa_fst.search import SearchSettings

PROGRAM = "latgen-faster-mapped"


def is_installed() -> bool:
    return shutil.which(PROGRAM) is not None


def latgen(graph: Graph, settings: SearchSettings, scores: Sequence[Scores]) -> tuple[list[list[str]], float]:
    """The best words of each utterance, and the CPU time less that of loading the graph.

    Like this project's search, it leaves its lattices undeterminised.
    """
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        export_openfst(graph, folder / "HCLG.fst", settings.insertion_penalty)
        # One state with one transition for each senone makes Kaldi's transition ids equal our labels.
        phones = " ".join(map(str, range(1, graph.senones + 1)))
        states = "<State> 0 <PdfClass> 0 <Transition> 1 1.0 </State> <State> 1 </State>"
        entry = f"<TopologyEntry> <ForPhones> {phones} </ForPhones> {states} </TopologyEntry>"
        (folder / "topo").write_text(f"<Topology> {entry} </Topology>\n")
        _run(folder, "gmm-init-mono", "topo", "1", "model", "tree")
        options = [
            *(f"--{name.replace('_', '-')}={getattr(settings, name)}" for name in ("beam", "lattice_beam")),
            *(f"--{name}-active={getattr(settings, f'{name}_active')}" for name in ("min", "max")),
            *("--acoustic-scale=1", "--determinize-lattice=false", "--allow-partial=true"),
        ]
        seconds = []
        for some in (scores[:0], scores):
            (folder / "scores").write_bytes(b"".join(map(_matrix, range(len(some)), some)))
            seconds.append(
                _run(
                    folder,
                    PROGRAM,
                    *options,
                    "model",
                    "HCLG.fst",
                    "ark:scores",
                    "ark:lattices",
                    "ark,t:words",
                )
            )
        lines = (folder / "words").read_text().splitlines()
    return [[graph.words[int(label) - 1] for label in line.split()[1:]] for line in lines], seconds[
        1
    ] - seconds[0]


def _matrix(key: int, scores: Scores) -> bytes:
    return (
        f"{key} \0BFM ".encode() + struct.pack("<bibi", 4, len(scores), 4, scores.shape[1]) + scores.tobytes()
    )


def _run(folder: Path, *command: str) -> float:
    """The decoder's status is 1 if it had no utterance."""
    before = os.times()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode not in (0, 1):
        raise RuntimeError(done.stderr)
    return sum(os.times()[2:4]) - sum(before[2:4])
