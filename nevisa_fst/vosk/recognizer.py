"""Vosk's model and recognizer classes."""

import json
import logging
from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property
from os import PathLike
from typing import Any, BinaryIO

from nevisa_fst.corpus.subrip import srt_lines
from nevisa_fst.errors import ModelError, NevisaError
from nevisa_fst.progress import log
from nevisa_fst.recognizer import Recognizer, Stream
from nevisa_fst.recognizer import result as results
from nevisa_fst.recognizer.joining import delayed, joined
from nevisa_fst.store.named_models import NAMED_MODELS
from nevisa_fst.vosk.messages import final_json, nlsml, partial_json, with_phrases

_PAUSE_SECONDS = 0.7
_CHUNK_BYTES = 4000


class EndpointerMode(IntEnum):
    DEFAULT = 0
    SHORT = 1
    LONG = 2
    VERY_LONG = 3


_PAUSE_SCALES = {EndpointerMode.SHORT: 0.75, EndpointerMode.LONG: 1.5, EndpointerMode.VERY_LONG: 4.0}


def SetLogLevel(level: int) -> None:
    """Below 0, only errors are logged."""
    log.setLevel(logging.ERROR if level < 0 else logging.DEBUG if level else logging.INFO)


class Model:
    """A model's folder or name. `lang="fa"` and Vosk's Persian names stand for the default one."""

    def __init__(
        self,
        model_path: str | PathLike[str] | None = None,
        model_name: str | None = None,
        lang: str | None = None,
    ) -> None:
        asked = lang or model_name or "fa"
        if model_path is None and "fa" not in asked.lower().replace("_", "-").split("-"):
            raise ModelError(f"{asked}: only Persian ships in the package; give a folder from `nevisa train`")
        named = model_name if model_name and model_name.lower().replace("_", "-") in NAMED_MODELS else None
        self.recognizer = Recognizer(model_path or named)

    def vosk_model_find_word(self, word: str) -> int:
        """The word's number in the dictation vocabulary, or -1. A phrase list may have other words too."""
        return self._numbers.get(self.recognizer._language.normalize(word), -1)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.recognizer._model.language_model().words)}


class KaldiRecognizer:
    """One stream of 16-bit mono audio. `grammar` is a JSON list of phrases."""

    def __init__(self, model: Model, sample_rate: float, grammar: str | None = None) -> None:
        self._model, self._recognizer = model, model.recognizer
        self._options: dict[str, Any] = {"sample_rate": sample_rate, "nbest": 0}
        self._words = self._partial_words = self._nlsml = False
        self._stream: Stream | None = None
        self._began, self._unread = 0.0, results.Result()
        if grammar is not None:
            self.SetGrammar(grammar)

    def AcceptWaveform(self, data: bytes) -> int:
        """1 if an utterance has ended, for `Result` to give."""
        self._stream = self._stream or self._recognizer.stream(**self._options)
        ended = self._stream.feed(bytes(data))
        self._keep(ended)
        return int(bool(ended))

    def Result(self) -> str:
        """What has ended since the last result; if nothing has, the utterance that is going on."""
        message = final_json(self._next_result(), self._words, self._options["nbest"])
        return nlsml(message["alternatives"]) if self._nlsml and "alternatives" in message else _text(message)

    def PartialResult(self) -> str:
        draft = delayed(self._stream.partial(), self._began) if self._stream else results.Result()
        return _text(partial_json(joined(self._unread, draft), self._partial_words))

    def FinalResult(self) -> str:
        self._finish()
        return self.Result()

    def SrtResult(self, stream: BinaryIO, words_per_line: int = 7) -> str:
        """Subtitles for all the audio of `stream`. No cue spans two utterances."""
        if not isinstance(words_per_line, int) or words_per_line < 1:
            raise NevisaError(f"words_per_line is {words_per_line!r}; give a whole number of 1 or more")
        lines = (
            result.words[first : first + words_per_line]
            for result in self._results(stream)
            for first in range(0, len(result.words), words_per_line)
        )
        cues = [(line[0].start, line[-1].end, " ".join(it.word for it in line)) for line in lines]
        return "".join(f"{line}\n" for line in srt_lines(cues))

    def Reset(self) -> None:
        self._unread = results.Result()
        if self._stream:
            self._stream.reset()

    def SetWords(self, enable_words: bool) -> None:
        self._words = bool(enable_words)

    def SetPartialWords(self, enable_partial_words: bool) -> None:
        self._partial_words = bool(enable_partial_words)

    def SetMaxAlternatives(self, max_alternatives: int) -> None:
        self._change(nbest=max_alternatives)

    def SetNLSML(self, enable_nlsml: bool) -> None:
        """As in Vosk, it acts only where alternatives are asked for."""
        self._nlsml = bool(enable_nlsml)

    def SetEndpointerMode(self, mode: EndpointerMode | int) -> None:
        """Scales the usual pause by Vosk's factors. As there, it undoes `SetEndpointerDelays`."""
        if mode not in list(EndpointerMode):
            raise NevisaError(f"{mode!r} is no EndpointerMode; use {', '.join(EndpointerMode.__members__)}")
        self._options.pop("pause_seconds", None)
        self._options.pop("longest_seconds", None)
        scale = _PAUSE_SCALES.get(EndpointerMode(mode))
        self._change(**({"pause_seconds": scale * _PAUSE_SECONDS} if scale else {}))

    def SetEndpointerDelays(self, t_start_max: float, t_end: float, t_max: float) -> None:
        """Silence alone gives no result here, so `t_start_max` does nothing."""
        self._change(pause_seconds=t_end, longest_seconds=t_max)

    def SetGrammar(self, grammar: str) -> None:
        """`"[]"` returns to dictation."""
        try:
            phrases = json.loads(grammar)
        except (TypeError, ValueError, RecursionError) as error:
            raise NevisaError(f"the grammar is not a JSON list of phrases: {error}") from error
        recognizer = (
            self._model.recognizer if phrases == [] else with_phrases(self._model.recognizer, phrases)
        )
        self._change()
        self._recognizer = recognizer

    def _next_result(self) -> results.Result:
        if not (self._unread.words or self._unread.rejected):
            self._finish()
        result, self._unread = self._unread, results.Result()
        return result

    def _results(self, stream: BinaryIO) -> Iterator[results.Result]:
        while data := stream.read(_CHUNK_BYTES):
            if self.AcceptWaveform(data):
                yield self._next_result()
        self._finish()
        yield self._next_result()

    def _change(self, **options: float) -> None:
        """The next audio begins a new stream, whose clock follows on from this one's."""
        self._finish()
        self._began += self._stream.seconds if self._stream else 0.0
        self._stream, self._options = None, self._options | options

    def _finish(self) -> None:
        self._keep([self._stream.finish()] if self._stream else [])

    def _keep(self, ended: list[results.Result]) -> None:
        for result in ended:
            for warning in result.warnings:  # Vosk's JSON has no place for them.
                log.warning("the utterance %s", warning)
            self._unread = joined(self._unread, delayed(result, self._began))


def _text(message: dict[str, Any]) -> str:
    """Laid out as Vosk does it, since some programs slice the text out."""
    return json.dumps(message, ensure_ascii=False, indent=2, separators=(",", " : "), sort_keys=True)
