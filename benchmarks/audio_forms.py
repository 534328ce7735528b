"""Whether the same speech gives the same words however it is stored."""

from collections.abc import Callable, Iterator
from functools import partial
from io import BytesIO
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.typing import ArrayLike

from benchmarks.figures import OUTPUT, Figure
from nevisa_fst import Recognizer
from nevisa_fst.audio import Samples
from nevisa_fst.corpus import read_corpus
from nevisa_fst.corpus.scoring import score
from nevisa_fst.persian import normalize
from nevisa_fst.progress import track

_RATE = 16000
_PEAK = 0.7


def _wav(samples: ArrayLike, encoding: str = "PCM_16", rate: int = _RATE) -> bytes:
    soundfile.write(file := BytesIO(), samples, rate, encoding, format="WAV")
    return file.getvalue()


def _resampled(samples: Samples, rate: int) -> bytes:
    return _wav(soxr.resample(samples, _RATE, rate), rate=rate)


def _streamed(samples: Samples) -> bytes:
    data = _wav(samples)
    return data[:4] + bytes(4) + data[8:40] + bytes(4) + data[44:]


_ENCODINGS = {
    "24-bit": "PCM_24",
    "32-bit": "PCM_32",
    "float": "FLOAT",
    "8-bit": "PCM_U8",
    "µ-law": "ULAW",
    "A-law": "ALAW",
}
_FORMS: dict[str, Callable[[Samples], bytes]] = {
    "16-bit mono at 16 kHz": _wav,
    **{name: partial(_wav, encoding=encoding) for name, encoding in _ENCODINGS.items()},
    **{f"{rate / 1000:g} kHz": partial(_resampled, rate=rate) for rate in (8000, 11025, 22050, 44100, 96000)},
    "a silent channel": lambda it: _wav(np.column_stack([0 * it, it])),
    "an inverted channel": lambda it: _wav(np.column_stack([it, -it])),
    "40 dB quieter": lambda it: _wav(it / 100),
    "80 dB quieter, as float": lambda it: _wav(it / 10_000, "FLOAT"),
    "a DC offset of 0.25": lambda it: _wav(it + 0.25),
    "the same at 44.1 kHz": lambda it: _resampled(it + 0.25, 44100),
    "a header without a length": _streamed,
    "16-bit, begun one sample later": lambda it: _wav(it[1:]),  # What no listener could tell from the first.
}


def figures(data: Path) -> Iterator[Figure]:
    """Each clip peaks at 0.7 before it is stored, and every file has a Persian name and the wrong suffix."""
    tasks = (
        ("1,000 phrases", Recognizer(grammar=data / "tasks/phrases-1000.txt"), "fa-phrases", 1),
        ("Dictation", Recognizer(), "fa-dev", 3),
    )
    path = OUTPUT / "صدای من.mp3"
    for task, recognizer, corpus, every in tasks:
        utterances = read_corpus(data / "speech" / corpus).utterances[::every]
        heard: dict[str, dict[str, str]] = {form: {} for form in _FORMS}
        for utterance in track(utterances, task):
            samples = utterance.recording.read().resampled(_RATE).samples
            for form, stored in _FORMS.items():
                path.write_bytes(stored(samples * (_PEAK / np.abs(samples).max())))
                heard[form][utterance.id] = recognizer.transcribe(path).text
        said, plain = {it.id: it.text or "" for it in utterances}, next(iter(heard.values()))
        for form, texts in heard.items():
            same, errors = len(texts.items() & plain.items()), score(said, texts, normalize)
            yield Figure(f"{task}, {form}", f"the same words in {same} of {len(said)}, WER {errors.wer:.1f}%")
