"""Recognizing many recordings in order, on threads or on a cluster."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, groupby
from pathlib import Path
from typing import Any

from nevisa_fst.audio import Audio
from nevisa_fst.cli.executors import audio_paths
from nevisa_fst.corpus import Utterance, batches, load_audio
from nevisa_fst.corpus.lengths import whole_file
from nevisa_fst.errors import AudioError
from nevisa_fst.parallel import threads
from nevisa_fst.recognizer import Recognizer, Result
from nevisa_fst.store.named_models import NAMED_MODELS, model_folder, named_folder

Outcome = tuple[Utterance, Result | AudioError]

_NAMED = ("grammar", "syntax")
_loading = threading.Lock()


class Transcriber:
    """A recognizer that travels as its arguments, and is made once wherever it is used.

    `arguments` are those of `Recognizer`, and `options` those of its `transcribe`.
    """

    def __init__(self, arguments: Mapping[str, Any], options: Mapping[str, Any]) -> None:
        self.arguments, self.options = arguments, options
        self._recognizer: Recognizer | None = None

    def __reduce__(self) -> tuple[object, ...]:
        # A path would be sent as an absolute one, but that of no file names a grammar in the package.
        arguments = {
            name: str(value) if isinstance(value, Path) and name in _NAMED and not value.is_file() else value
            for name, value in self.arguments.items()
        }
        # A worker has its own package and its own environment.
        folder = model_folder(self.arguments.get("model"))
        shipped = folder == named_folder(folder.name) and folder.name in NAMED_MODELS
        arguments["model"] = folder.name if shipped else folder
        return Transcriber, (arguments, self.options)

    def recognizer(self) -> Recognizer:
        with _loading:
            self._recognizer = self._recognizer or Recognizer(**self.arguments)
            return self._recognizer

    def __call__(self, run: Sequence[Utterance]) -> list[Outcome]:
        decode = self.recognizer().transcribe
        outcomes: list[Outcome] = []
        for utterance, audio in _sources(run):
            try:
                outcomes.append(
                    (utterance, audio if isinstance(audio, AudioError) else decode(audio, **self.options))
                )
            except AudioError as error:
                outcomes.append((utterance, error.with_traceback(None)))  # Its frames hold audio.
        return outcomes


def _sources(run: Sequence[Utterance]) -> Iterator[tuple[Utterance, Path | Audio | AudioError]]:
    """A whole file is left to the recognizer, which reads it in blocks."""
    for whole, utterances in groupby(run, lambda it: whole_file(it) is not None):
        alike = list(utterances)
        yield from ((it, it.recording.path) for it in alike) if whole else load_audio(alike)


@contextmanager
def transcribing(
    transcriber: Transcriber, utterances: Sequence[Utterance], jobs: int | None, scheduler: str | None
) -> Iterator[Iterator[Outcome]]:
    """The outcome of each utterance. Bad arguments are found here, before any work is handed out."""
    if scheduler is None:
        transcriber.recognizer()
        with threads(jobs) as pool:
            yield chain.from_iterable(pool.map(transcriber, batches(utterances, 1)))
        return
    from nevisa_fst.cluster import connect

    files = [value for value in transcriber.arguments.values() if isinstance(value, Path)]
    with connect(scheduler, reads=chain(files, audio_paths(utterances))) as cluster:
        transcriber.recognizer().prepare()  # Workers that share the cache then need not each compile.
        runs = batches(utterances, cluster.run_length(len(utterances)))
        yield chain.from_iterable(cluster.map(transcriber, runs))
