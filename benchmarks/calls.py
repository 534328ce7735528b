"""Telephone calls that a seeded recipe joins from real clips: when a turn ends, and what does not end it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks import noises
from benchmarks.figures import Figure
from benchmarks.noises import RATE
from nevisa_fst import Recognizer, Result
from nevisa_fst.audio import Samples, read_audio
from nevisa_fst.corpus import read_corpus
from nevisa_fst.progress import track

_DIGITS = ("صفر", "یک", "دو", "سه", "چهار", "پنج", "شش", "هفت", "هشت", "نه")
_GROUPINGS = ((4, 3, 4), (4, 3, 2, 2), (4, 4, 3))
_CALLS, _PEAK, _CHUNK = 100, 0.3, RATE // 50

Takes = dict[str, dict[str, list[Samples]]]
"""By speaker and by text."""


def figures(data: Path) -> Iterator[Figure]:
    digits = Recognizer(grammar="digits")
    takes = cut_takes(digits, data / "speech/fa-digits")
    yield from _mobile_numbers(takes)
    yield from _noises(takes)
    yield from _commands(data)


def cut_takes(recognizer: Recognizer, corpus: Path, every: int = 1) -> Takes:
    """Each from its first word to its last, by forced alignment, and all at one level."""
    takes: Takes = defaultdict(lambda: defaultdict(list))
    for utterance in track(read_corpus(corpus).utterances[::every], "cutting clips"):
        audio, text = utterance.recording.read().resampled(RATE), utterance.text or ""
        words = recognizer.align(audio, text).words
        samples = audio.samples[round(words[0].start * RATE) : round(words[-1].end * RATE)]
        fade = np.minimum(1, np.minimum(*(np.arange(len(samples))[::way] for way in (1, -1))) / 40)
        cut = (samples * fade * _PEAK / np.abs(samples).max()).astype(np.float32)
        takes[str(utterance.speaker)][" ".join(it.word for it in words)].append(cut)
    return takes


def quiet(seconds: float) -> Samples:
    return np.zeros(round(seconds * RATE), np.float32)


def on_the_line(rng: np.random.Generator, *parts: Samples) -> Samples:
    """After a second of quiet and before three, over hiss that is 35 to 55 dB below the peaks."""
    samples = np.concatenate([quiet(rng.uniform(1, 1.1)), *parts, quiet(3)])
    hiss = rng.normal(0, _PEAK * 10 ** (-rng.uniform(35, 55) / 20), len(samples))
    return (samples + hiss).astype(np.float32)


def mobile_call(rng: np.random.Generator, takes: Takes) -> tuple[str, Samples]:
    """One speaker's digits in groups, with 0.5 to 1.5 s between the groups."""
    number, own = f"09{rng.integers(1, 4)}{rng.integers(10**8):08}", takes[rng.choice(sorted(takes))]
    ends, parts = np.cumsum(_GROUPINGS[rng.integers(len(_GROUPINGS))]), []
    for place, digit in enumerate(number, 1):
        choices = own[_DIGITS[int(digit)]]
        gap = rng.uniform(0.5, 1.5) if place in ends else rng.uniform(0.05, 0.2)
        parts += [choices[rng.integers(len(choices))], quiet(gap)]
    return number, on_the_line(rng, *parts)


def heard(recognizer: Recognizer, call: Samples, pause: float | None = None) -> list[tuple[float, Result]]:
    """Each result, and how much audio had been sent when it came. Chunks are of 20 ms, as on a line."""
    stream, results = recognizer.stream(RATE, pause_seconds=pause), []
    for start in range(0, len(call), _CHUNK):
        results += [(stream.seconds, it) for it in stream.feed(call[start : start + _CHUNK])]
    last = stream.finish()
    return results + [(stream.seconds, last)] * bool(last.words or last.rejected)


def _mobile_numbers(takes: Takes) -> Iterator[Figure]:
    recognizer, rng = Recognizer(grammar="std.phones", rule="mobile"), np.random.default_rng(0)
    calls = [mobile_call(rng, takes) for _ in range(_CALLS)]
    for name, pause, target in (("with no option", None, "95% as one result"), ("at a fixed 0.7 s", 0.7, "")):
        answers = [(number, heard(recognizer, call, pause)) for number, call in track(calls, "numbers")]
        whole = [(number, results[0][1]) for number, results in answers if len(results) == 1]
        right = sum(list(result.slots.values()) == [number] for number, result in whole)
        rejected = sum(result.rejected for _, result in whole)
        yield Figure(
            f"{_CALLS} mobile numbers in groups, {name}",
            f"{len(whole)} as one result: {right} right, {rejected} rejected, "
            f"{len(whole) - right - rejected} wrong",
            target,
        )
    forcing = recognizer.with_grammar("std.phones", rule="mobile", reject_below=0)
    live = sum([it.slots for _, it in heard(forcing, call)] == [{"value": number}] for number, call in calls)
    whole_file = sum(forcing.transcribe(call, RATE).slots == {"value": number} for number, call in calls)
    yield Figure("Those right when none is rejected: live; as a whole file", f"{live}; {whole_file}")


def _noises(takes: Takes) -> Iterator[Figure]:
    """The nearest digits are forced, so rejection is no help."""
    recognizer, rng = Recognizer(grammar="digits", reject_below=0), np.random.default_rng(1)
    clips = [clip for own in takes.values() for clips in own.values() for clip in clips]
    makers: dict[str, Callable[[np.random.Generator], Samples]] = {
        "knocks": noises.knock,
        "busy tones": noises.busy_tone,
        "tunes": noises.music,
    }
    for name, make in makers.items():
        calls = (on_the_line(rng, make(rng) * rng.uniform(0.05, 0.9)) for _ in track(range(_CALLS), name))
        count = sum(bool(heard(recognizer, call)) for call in calls)
        yield Figure(f"{_CALLS} synthetic {name} that give any text", str(count), "2%" * (name == "knocks"))
    lost = sum(not heard(recognizer, on_the_line(rng, clip)) for clip in track(clips, "single digits"))
    yield Figure(f"{len(clips)} single digits that are taken for noise", str(lost))


def _commands(data: Path) -> Iterator[Figure]:
    recognizer, rng = Recognizer(grammar=data / "tasks/phrases-1000.txt"), np.random.default_rng(2)
    takes = cut_takes(recognizer, data / "speech/fa-phrases")
    commands = [(text, clip) for own in takes.values() for text, clips in own.items() for clip in clips]
    voices = read_audio(data / "noise/coffee-shop.opus").resampled(RATE).samples
    others = [
        it.recording.read().resampled(RATE).samples
        for it in read_corpus(data / "speech/fa-pear-dev").utterances[:30]
    ]
    for name, background in (
        ("", None),
        (", in a café", voices),
        (", over a talker", np.concatenate(others)),
    ):
        delays = []
        for text, clip in track(commands, "commands"):
            call = on_the_line(rng, clip)
            if background is not None:
                noise = np.resize(np.roll(background, rng.integers(len(background))), len(call))
                call += noise * clip.std() / noise.std() * 10 ** (-15 / 20)
            times = [when for when, result in heard(recognizer, call) if result.text == text]
            delays += [when - (len(call) / RATE - 3) for when in times[:1]]
        yield Figure(
            f"{len(commands)} commands{name}{' 15 dB below' * bool(name)}: from the last word to the result",
            f"{len(delays)} right; median {np.median(delays):.2f} s, worst {max(delays):.2f} s; "
            f"{sum(it <= 0.5 for it in delays)} within 0.5 s",
            "" if name else "0.5 s",
        )
