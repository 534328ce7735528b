"""Live streams of real sentences: how soon results come, how many streams keep up, and hours of one."""

import resource
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.figures import Figure
from nevisa_fst import Recognizer, Result, Stream
from nevisa_fst.audio import Samples
from nevisa_fst.corpus import read_corpus
from nevisa_fst.parallel import cores
from nevisa_fst.progress import track

_RATE, _CHUNK = 16000, 3200
_LIVE_SECONDS, _HOURS = 40, 3


class _Call(NamedTuple):
    stream: Stream
    talk: Samples
    results: list[Result]
    delays: list[float]
    """How long after its chunk was due each result came."""


def live(data: Path) -> Iterator[Figure]:
    """Chunks of 0.2 s arrive by the clock, and a draft is asked for after each. Each core has one thread."""
    grammar = data / "tasks/phrases-1000.txt"
    for name, recognizer, count in (
        ("1,000 phrases", Recognizer(grammar=grammar), 50),
        ("dictation", Recognizer(), 15),
    ):
        talks = [talk_of(data, number, _LIVE_SECONDS) for number in range(count)]
        expected = [_at_once(recognizer.stream(), talk) for talk in track(talks, "each talk alone")]
        for streams in (1, count):
            began, spent = time.perf_counter() + 0.5, time.process_time()
            calls = [_Call(recognizer.stream(), talk, [], []) for talk in talks[:streams]]
            with ThreadPoolExecutor(cores()) as pool:
                list(pool.map(_by_the_clock, [calls[it :: cores()] for it in range(cores())], repeat(began)))
            heard = [[*call.results, call.stream.finish()] for call in calls]
            every = [1000 * delay for call in calls for delay in call.delays]
            load = (time.process_time() - spent) / _LIVE_SECONDS
            same = sum(own == alone for own, alone in zip(heard, expected, strict=False))
            yield Figure(
                f"{streams} live of {name}, on {cores()} cores: from the end-point to the result",
                f"median {statistics.median(every):.0f} ms, worst {max(every):.0f} ms of {len(every)}; "
                f"{load:.2f} cores busy; {same} of {streams} as when alone",
                "150 ms" if streams == 1 else "keep up",
            )


def hours(data: Path) -> Iterator[Figure]:
    """One minute of sentences over and over, so that the first round tells the last word's true time."""
    stream = Recognizer(grammar=data / "tasks/phrases-1000.txt").stream()
    talk, last_words, megabytes = talk_of(data, 0, 60), [], []
    for _ in track(range(60 * _HOURS), "minutes"):
        results = [result for chunk in talk.reshape(-1, 5 * _CHUNK) for result in stream.feed(chunk)]
        last_words.append([word for result in results for word in result.words][-1])
        megabytes.append(int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6)
    yield Figure(
        f"Memory after 10 minutes; after {_HOURS} hours",
        f"{megabytes[9]:.0f} MB; {megabytes[-1]:.0f} MB",
        "10% more",
    )
    drift = last_words[-1].start - last_words[0].start - 60 * (len(last_words) - 1)
    yield Figure("The error in the last word's time", f"{1000 * abs(drift):.0f} ms", "50 ms")


def talk_of(data: Path, seed: int, seconds: int) -> Samples:
    """Sentences in a random order, with a second or two of quiet after each."""
    rng, utterances = np.random.default_rng(seed), read_corpus(data / "speech/fa-phrases").utterances
    talk, end = rng.normal(0, 1e-4, seconds * _RATE).astype(np.float32), int(rng.integers(_RATE))
    for number in rng.permutation(len(utterances)):
        samples = utterances[number].recording.read().resampled(_RATE).samples
        if end + len(samples) + _RATE > len(talk):
            break
        talk[end : end + len(samples)] += samples
        end += len(samples) + int(rng.integers(_RATE, 2 * _RATE))
    return talk


def _at_once(stream: Stream, talk: Samples) -> list[Result]:
    return [*stream.feed(talk), stream.finish()]


def _by_the_clock(calls: list[_Call], began: float) -> None:
    """One thread's share of the calls, whose chunks are due one after another."""
    for number in range(_LIVE_SECONDS * _RATE // _CHUNK):
        for place, call in enumerate(calls):
            due = began + (number + 1 + place / len(calls)) * _CHUNK / _RATE
            time.sleep(max(0.0, due - time.perf_counter()))
            for result in call.stream.feed(call.talk[number * _CHUNK :][:_CHUNK]):
                call.results.append(result)
                call.delays.append(time.perf_counter() - due)
            call.stream.partial()
