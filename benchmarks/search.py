"""The search beside Kaldi's C++ FasterDecoder: one exported graph, the same scores and the same pruning."""

import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import kaldi_decoder
import kaldifst
import numpy as np
from matplotlib.figure import Figure as Plot

from benchmarks.figures import OUTPUT, Figure
from nevisa_fst.acoustic import Scores
from nevisa_fst.corpus import read_corpus
from nevisa_fst.graph import Graph
from nevisa_fst.graph.assembly import export_openfst
from nevisa_fst.model import Model
from nevisa_fst.progress import track
from nevisa_fst.recognizer.cache import cached_graph
from nevisa_fst.recognizer.compiling import Task
from nevisa_fst.search import Search, SearchSettings

_ROUNDS = 3


class _Race(NamedTuple):
    """Times are shares of the audio's duration."""

    name: str
    ours: float
    kaldi: float
    same: float


def beside_kaldi(data: Path) -> Iterator[Figure]:
    model, races = Model.load(), []
    tasks = (
        ("dictation", None, "fa-dev", model.decoding.ngram),
        ("1,000 phrases", data / "tasks/phrases-1000.txt", "fa-phrases", model.decoding.grammar),
    )
    for name, source, corpus, settings in tasks:
        graph, acoustic = cached_graph(model, Task(source)), model.acoustic
        # Both decoders get the scores already divided by the LM weight.
        matrices = [
            acoustic.score(acoustic.analyse(utterance.recording.read()).features) / settings.lm_weight
            for utterance in read_corpus(data / "speech" / corpus).utterances
        ]
        seconds = sum(map(len, matrices)) * acoustic.front_end.frame_seconds
        races.append(
            race := _race(name, graph, matrices, replace(settings, lm_weight=1.0, lattice_beam=0.0), seconds)
        )
        yield Figure(
            f"Search beside FasterDecoder, {name} (beam {settings.beam:g}, {settings.max_active} tokens)",
            f"{race.kaldi / race.ours:.1f}× faster ({race.ours:.4f} and {race.kaldi:.4f} × real time), "
            f"same words on {race.same:.1%}",
            "1.5×, 98%",
        )
    _plot(races, OUTPUT / "search.png")


def _race(
    name: str, graph: Graph, matrices: Sequence[Scores], settings: SearchSettings, seconds: float
) -> _Race:
    """The decoders take turns on each utterance, and each is given its best of a few rounds."""
    decoders = _ours(graph, settings), _kaldi(graph, settings)
    times, same = np.empty((len(matrices), _ROUNDS, len(decoders))), 0
    for utterance, scores in enumerate(track(matrices, name)):
        heard = set()
        for turn, number in np.ndindex(_ROUNDS, len(decoders)):
            started = time.perf_counter()
            heard.add(tuple(decoders[number](scores)))
            times[utterance, turn, number] = time.perf_counter() - started
        same += len(heard) == 1
    ours, kaldi = times.min(axis=1).sum(axis=0) / seconds
    return _Race(name, ours, kaldi, same / len(matrices))


def _ours(graph: Graph, settings: SearchSettings) -> Callable[[Scores], list[str]]:
    def decode(scores: Scores) -> list[str]:
        search = Search(graph, settings)
        search.advance(scores)
        return search.best_path().words

    return decode


def _kaldi(graph: Graph, settings: SearchSettings) -> Callable[[Scores], list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        export_openfst(graph, path := Path(folder) / "HCLG.fst", settings.insertion_penalty)
        fst: Any = kaldifst.StdVectorFst.read(str(path))
    options = kaldi_decoder.FasterDecoderOptions(settings.beam, settings.max_active, settings.min_active)

    def decode(scores: Scores) -> list[str]:
        decoder = kaldi_decoder.FasterDecoder(fst, options)
        decoder.decode(kaldi_decoder.DecodableCtc(scores))
        _, _, labels, _ = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])
        return [graph.words[label - 1] for label in labels]

    return decode


def _plot(races: Sequence[_Race], path: Path) -> None:
    plot = Plot(figsize=(7, 2.4), layout="constrained")
    axes, rows = plot.subplots(), np.arange(len(races))
    for shift, label, times, colour in (
        (-0.2, "Nevisa-FST", [race.ours for race in races], "tab:blue"),
        (0.2, "Kaldi FasterDecoder", [race.kaldi for race in races], "tab:gray"),
    ):
        bars = axes.barh(rows + shift, 1000 * np.array(times), 0.38, label=label, color=colour)
        axes.bar_label(bars, fmt="%.0f", padding=3)
    axes.set_yticks(rows, [race.name for race in races])
    axes.set_xlabel("Milliseconds of search for a second of audio, on one core")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    plot.legend(loc="outside upper center", ncols=2, frameon=False)
    plot.savefig(path, dpi=110)
