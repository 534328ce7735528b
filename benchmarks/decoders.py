"""This project's search and Kaldi's C++ decoders, on one graph and the same scores."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import kaldi_decoder
import kaldifst

from nevisa_fst.acoustic import Scores
from nevisa_fst.corpus import Utterance, read_corpus
from nevisa_fst.graph import Graph
from nevisa_fst.graph.assembly import export_openfst
from nevisa_fst.model import Model
from nevisa_fst.recognizer.cache import cached_graph
from nevisa_fst.recognizer.compiling import Task
from nevisa_fst.search import Search, SearchSettings


@dataclass(frozen=True)
class Course:
    """A task and its speech. The scores are already divided by the LM weight."""

    name: str
    graph: Graph
    lazy: Graph
    """The same, to be composed while it is searched."""
    fst: Any
    """The graph as Kaldi reads it."""
    settings: SearchSettings
    utterances: tuple[Utterance, ...]
    scores: list[Scores]
    seconds: float

    @classmethod
    def dictation(cls, data: Path) -> "Course":
        return cls._of("dictation", None, data / "speech/fa-dev")

    @classmethod
    def phrases(cls, data: Path) -> "Course":
        return cls._of("1,000 phrases", data / "tasks/phrases-1000.txt", data / "speech/fa-phrases")

    @classmethod
    def _of(cls, name: str, grammar: Path | None, corpus: Path) -> "Course":
        model, utterances = Model.load(), tuple(read_corpus(corpus).utterances)
        graph, acoustic = cached_graph(model, Task(grammar)), model.acoustic
        settings = model.decoding.grammar if graph.closed else model.decoding.ngram
        analyses = (acoustic.analyse(utterance.recording.read()) for utterance in utterances)
        scores = [acoustic.score(analysis.features) / settings.lm_weight for analysis in analyses]
        with tempfile.TemporaryDirectory() as folder:
            export_openfst(graph, path := Path(folder) / "HCLG.fst", settings.insertion_penalty)
            fst = kaldifst.StdVectorFst.read(str(path))
        seconds = sum(map(len, scores)) * acoustic.front_end.frame_seconds
        return cls(
            name,
            graph,
            cached_graph(model, Task(grammar), lazy=True),
            fst,
            replace(settings, lm_weight=1.0),
            utterances,
            scores,
            seconds,
        )

    def pruned(self, **limits: Any) -> "Course":
        return replace(self, settings=replace(self.settings, **limits))

    def best_path(self, scores: Scores) -> list[str]:
        search = Search(self.graph, replace(self.settings, lattice_beam=0.0))
        search.advance(scores)
        return search.best_path().words

    def lattice(self, scores: Scores, *, lazy: bool = False) -> list[str]:
        search = Search(self.lazy if lazy else self.graph, self.settings)
        search.advance(scores)
        lattice = search.lattice()
        return lattice.words(next(lattice.sentences()))

    def faster_decoder(self, scores: Scores) -> list[str]:
        limits = self.settings.beam, self.settings.max_active, self.settings.min_active
        decoder = kaldi_decoder.FasterDecoder(self.fst, kaldi_decoder.FasterDecoderOptions(*limits))
        decoder.decode(kaldi_decoder.DecodableCtc(scores))
        return self._words(decoder)

    def _words(self, decoder: Any) -> list[str]:
        _, _, labels, _ = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])
        return [self.graph.words[label - 1] for label in labels]
