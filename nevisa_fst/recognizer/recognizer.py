"""The recognizer: one model and one graph, for any number of utterances and threads."""

import threading
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nevisa_fst.audio import Audio, read_audio
from nevisa_fst.errors import AudioError, NevisaError
from nevisa_fst.grammar import phrase_acceptor
from nevisa_fst.graph import Graph
from nevisa_fst.lexicon import is_tag
from nevisa_fst.model import Model
from nevisa_fst.recognizer.graphs import cached_graph, load_graph, pronounce_grammar, require_pynini
from nevisa_fst.recognizer.result import Result, Word
from nevisa_fst.search import search

File = str | PathLike[str]

_MARGIN_SECONDS = 0.5  # What is searched beyond the end points that the voice activity detector finds.


class Recognizer:
    """Turns recordings into words.

    With no arguments it takes Persian dictation. A graph is compiled on first use and then cached.

    Args:
        model: A folder that `nevisa train` wrote, in place of the default Persian model.
        grammar: A phrase list or an ARPA file that says what may be said.
        graph: A folder that `nevisa compile` wrote, in place of `grammar`.
        lexicon: A file of pronunciations that come before the model's own.
        lm_weight, insertion_penalty, beam, max_active: In place of the values that the model carries.

    Raises:
        NevisaError: A file is missing or malformed, or the graph is another model's.
    """

    def __init__(
        self,
        model: File | None = None,
        *,
        grammar: File | None = None,
        graph: File | None = None,
        lexicon: File | None = None,
        lm_weight: float | None = None,
        insertion_penalty: float | None = None,
        beam: float | None = None,
        max_active: int | None = None,
    ) -> None:
        if graph is not None and (grammar is not None or lexicon is not None):
            raise NevisaError("a compiled graph already holds its grammar and lexicon; give it alone")
        self._model = Model.load(_path(model)).with_lexicon(_path(lexicon))
        given = {
            "lm_weight": lm_weight,
            "insertion_penalty": insertion_penalty,
            "beam": beam,
            "max_active": max_active,
        }
        changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
        try:
            self._ngram_settings = replace(self._model.decoding.ngram, **changes)
            self._grammar_settings = replace(self._model.decoding.grammar, **changes)
        except ValueError as error:
            raise NevisaError(str(error)) from error
        self._graph: Graph | None = None
        self._compiling = threading.Lock()
        if graph is not None:
            self._graph = load_graph(self._model, Path(graph))
        elif grammar is not None:
            self._graph = cached_graph(self._model, Path(grammar))

    def transcribe(self, audio: File | ArrayLike | Audio, sample_rate: int | None = None) -> Result:
        """Recognize a file, or samples shaped (frames,) or (frames, channels) at `sample_rate`.

        Raises:
            AudioError: The file is missing, empty, cut off or not audio.
        """
        return self._decode(_as_audio(audio, sample_rate), self._own_graph)

    def align(self, audio: File | ArrayLike | Audio, text: str, sample_rate: int | None = None) -> Result:
        """Find when each word of `text` is said in one utterance. The words come back normalised.

        Raises:
            AudioError: As for `transcribe`, or the audio cannot hold the text.
        """
        require_pynini()
        from nevisa_fst.graph.compiler import Compiler

        model = self._model
        grammar = phrase_acceptor(
            [[word for word in model.language.normalize(text).split() if not is_tag(word)]]
        )
        lexicon = pronounce_grammar(model, grammar)
        graph = Compiler(model.acoustic.hmms, model.decoding.graph).alignment_graph(grammar, lexicon)
        result = self._decode(_as_audio(audio, sample_rate), lambda: graph)
        if grammar.words and not result.words:
            raise AudioError("the audio is silent, or too short for the text")
        return result

    def _own_graph(self) -> Graph:
        """Dictation's graph takes a while to compile, so that waits until there is speech to decode."""
        with self._compiling:
            self._graph = self._graph or cached_graph(self._model, None)
            return self._graph

    def _decode(self, audio: Audio, get_graph: Callable[[], Graph]) -> Result:
        acoustic = self._model.acoustic
        features, speech = acoustic.front_end(audio)
        if not speech.any():
            return Result()
        seconds = acoustic.front_end.frame_seconds
        spoken, margin = np.flatnonzero(speech), round(_MARGIN_SECONDS / seconds)
        first, last = max(0, int(spoken[0]) - margin), spoken[-1] + margin
        graph = get_graph()
        settings = self._grammar_settings if graph.closed else self._ngram_settings
        path = search(graph, features[first : last + 1], settings, score=acoustic.gmm.score)
        if graph.closed and not path.complete:
            return Result()
        return Result(
            tuple(
                Word(word, round((first + start) * seconds, 3), round((first + end) * seconds, 3))
                for word, start, end in path.timed_words
            )
        )


def _path(file: File | None) -> Path | None:
    return None if file is None else Path(file)


def _as_audio(audio: File | ArrayLike | Audio, sample_rate: int | None) -> Audio:
    if isinstance(audio, Audio):
        return audio
    if isinstance(audio, str | PathLike):
        return read_audio(Path(audio))
    if sample_rate is None:
        raise AudioError("samples need their sample_rate")
    return Audio.from_array(audio, sample_rate)
