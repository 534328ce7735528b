"""A file of any length: a short one is an utterance, and a long one is cut at its pauses as it is read."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from nevisa_fst.audio import Audio, Samples, stated_seconds, stream_audio
from nevisa_fst.audio.segmenter import Segment, Segmenter
from nevisa_fst.progress import track
from nevisa_fst.recognizer.joining import best_in_a_row, delayed, first_warning
from nevisa_fst.recognizer.result import Link, Passage, Result

_WHOLE_SECONDS = 65
_COMMAND_PAUSE_SECONDS = 1.0  # Longer than in a live stream: nobody is waiting, and people hesitate.
_DICTATION_PAUSE_SECONDS = 2.0  # A cut costs the n-gram its history, and the front end its mean.
_LONGEST_SECONDS = 30.0


def transcribe_file(
    path: Path, decode: Callable[[Audio], Result], *, closed: bool, lm_weight: float, nbest: int
) -> Result:
    """`decode` takes one utterance, under a grammar that is `closed` or under an n-gram model."""
    faults, head = list[str](), deque[Audio]()
    blocks = stream_audio(path, warn=faults.append)
    for block in blocks:
        head.append(block)
        if sum(it.seconds for it in head) > _WHOLE_SECONDS:
            break
    else:
        return decode(Audio(np.concatenate([it.samples for it in head]), head[0].rate, tuple(faults)))

    pause = _COMMAND_PAUSE_SECONDS if closed else _DICTATION_PAUSE_SECONDS
    segmenter = Segmenter(head[0].rate, pause, _LONGEST_SECONDS)
    seconds = _by_the_second(chain((head.popleft() for _ in range(len(head))), blocks), segmenter.rate)
    shown = track(seconds, f"{path.name}, seconds", math.ceil(stated_seconds(path) or 0) or None)
    passages = (passage(segment, decode(segment.audio)) for segment in _segments(segmenter, shown))
    heard = tuple(it for it in passages if it.result.words or it.result.rejected)
    whole = _joined([it.result for it in heard], closed, lm_weight, nbest)
    warnings = (*faults, *first_warning([it.result for it in heard]))
    return replace(whole, utterances=heard, seconds=segmenter.consumed / segmenter.rate, warnings=warnings)


def _by_the_second(blocks: Iterable[Audio], rate: int) -> Iterator[Samples]:
    rest = np.zeros(0, np.float32)
    for block in blocks:
        rest = np.concatenate([rest, block.samples])
        while len(rest) > rate:
            yield rest[:rate]
            rest = rest[rate:]
    yield rest


def _segments(segmenter: Segmenter, chunks: Iterable[Samples]) -> Iterator[Segment]:
    for chunk in chunks:
        yield from segmenter.push(chunk)
    if last := segmenter.flush():
        yield last


def passage(segment: Segment, result: Result) -> Passage:
    """The segment's result, on the clock of the whole recording."""
    start, end = (sample / segment.audio.rate for sample in segment.span)
    return Passage(round(start, 3), round(end, 3), delayed(result, start))


def _joined(results: Sequence[Result], closed: bool, lm_weight: float, nbest: int) -> Result:
    """The utterances that were understood, one after another."""
    understood = [result for result in results if not result.rejected]
    if len(understood) <= 1:
        why = results[0].rejection if results else None
        return understood[0] if understood else Result(rejected=bool(results), rejection=why)
    words = tuple(word for result in understood for word in result.words)
    if closed:
        confidence = math.prod(result.confidence for result in understood)
    else:
        confidence = sum(word.confidence for word in words) / len(words)
    best = best_in_a_row((result.alternatives for result in understood), lm_weight, nbest)
    alternatives = tuple(replace(it, slots={}) for it in best)  # Each utterance has its own.
    return Result(words, round(confidence, 4), alternatives=alternatives, lattice=tuple(_chained(understood)))


def _chained(results: Iterable[Result]) -> Iterator[Link]:
    offset = 0
    for result in results:
        for link in result.lattice:
            yield link._replace(source=link.source + offset, target=link.target + offset)
        offset += max((link.target for link in result.lattice), default=0)
