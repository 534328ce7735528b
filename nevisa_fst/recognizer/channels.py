"""A recording with a speaker in each channel, as a call is saved: each is recognized apart."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from nevisa_fst.audio import Audio, stated_seconds
from nevisa_fst.audio.faults import length_warnings
from nevisa_fst.audio.reading import stream_channels
from nevisa_fst.audio.segmenter import Segment, Segmenter
from nevisa_fst.audio.signal import checked_block
from nevisa_fst.errors import AudioError
from nevisa_fst.progress import track
from nevisa_fst.recognizer.arguments import File, as_audio
from nevisa_fst.recognizer.joining import first_warning
from nevisa_fst.recognizer.recordings import passage
from nevisa_fst.recognizer.result import Passage, Result

_MOST_CHANNELS = 32
_PAUSE_SECONDS = 1.0  # Short enough to part two turns that have only a brief answer between them.
_LONGEST_SECONDS = 30.0


def transcribe_channels(
    audio: File | ArrayLike | Audio, sample_rate: int | None, decode: Callable[[Audio], Result]
) -> Result:
    """The words are those of the `utterances`, one after another, so overlapping ones are not shuffled."""
    faults, segmenters, heard = list[str](), list[Segmenter](), list[Passage]()

    def hear(channel: int, segments: Iterable[Segment | None]) -> None:
        for segment in filter(None, segments):
            if (result := decode(segment.audio)).words or result.rejected:
                heard.append(passage(segment, replace(result, channel=channel)))

    if isinstance(audio, str | PathLike):
        path = Path(audio)
        steps = _by_the_second(stream_channels(path, _MOST_CHANNELS, faults.append))
        steps = track(steps, f"{path.name}, seconds", math.ceil(stated_seconds(path) or 0) or None)
    else:
        steps = _by_the_second([_apart(audio, sample_rate)])
    for step in steps:
        segmenters = segmenters or [Segmenter(it.rate, _PAUSE_SECONDS, _LONGEST_SECONDS) for it in step]
        for channel, (segmenter, second) in enumerate(zip(segmenters, step, strict=True), 1):
            hear(channel, segmenter.push(second.samples))
    for channel, segmenter in enumerate(segmenters, 1):
        hear(channel, [segmenter.flush()])
    return _merged(heard, segmenters[0].consumed / segmenters[0].rate, faults)


def _apart(audio: ArrayLike | Audio, sample_rate: int | None) -> list[Audio]:
    if isinstance(audio, Audio) or sample_rate is None:
        return [as_audio(audio, sample_rate)]
    channels, rate = checked_block(audio, sample_rate, "audio")
    if channels.shape[1] > _MOST_CHANNELS:
        raise AudioError(f"audio: has more than {_MOST_CHANNELS} channels; choose some of them")
    return [Audio(np.ascontiguousarray(it), rate) for it in channels.T]


def _by_the_second(blocks: Iterable[list[Audio]]) -> Iterator[list[Audio]]:
    rest: list[Audio] = []
    for block in blocks:
        if rest:
            pairs = zip(rest, block, strict=True)
            block = [Audio(np.concatenate([old.samples, new.samples]), new.rate) for old, new in pairs]
        whole = max(0, math.ceil(block[0].seconds) - 1)
        yield from ([it.cut(second, second + 1) for it in block] for second in range(whole))
        rest = [it.cut(whole, None) for it in block]
    yield rest


def _merged(heard: list[Passage], seconds: float, faults: list[str]) -> Result:
    """In the order of the first words, since an utterance begins with as much of a pause as there was."""
    heard.sort(key=lambda it: (it.result.words[0].start if it.result.words else it.start, it.result.channel))
    results = [it.result for it in heard]
    understood = [it for it in results if not it.rejected]
    if len(understood) == 1:
        whole = replace(understood[0], channel=None)
    elif words := tuple(word for it in understood for word in it.words):
        whole = Result(words, round(sum(it.confidence * len(it.words) for it in understood) / len(words), 4))
    else:
        whole = Result(rejected=bool(results), rejection=results[0].rejection if results else None)
    warnings = (*faults, *(length_warnings(seconds) or first_warning(results)))
    return replace(whole, utterances=tuple(heard), seconds=seconds, warnings=warnings)
