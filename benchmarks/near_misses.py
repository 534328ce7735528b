"""Real test speech under grammars that nearly hold it, made by a seeded recipe, for each shipped model."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.figures import OUTPUT
from nevisa_fst import Recognizer
from nevisa_fst.audio import Audio, detect_speech, read_audio
from nevisa_fst.calibration.near_misses import Sentence, with_another_word, with_its_opposite
from nevisa_fst.corpus import read_corpus
from nevisa_fst.persian import normalize, persian
from nevisa_fst.store import numbered_lines, write_lines
from recipes.robustness.conditions import CONDITIONS
from recipes.robustness.tasks import sessions

_REPLACEMENTS, _STRINGS_A_SPEAKER, _DIGITS = 3, 40, 6
_MARGIN_SECONDS, _PAUSE_SECONDS = 0.15, (0.0, 0.2)
_RANGES = {"number_1_9": range(1, 10), "number_10_59": range(10, 60), "number_1_99": range(1, 100)}
_NOISE_GRAMMARS = ("digits", "std.answers", "keywords", "smart_home", "banking")


class Case(NamedTuple):
    kind: str
    recognizer: Recognizer
    audio: Audio
    expected: str
    """Empty where nothing may be accepted."""


class _Clip(NamedTuple):
    audio: Audio
    words: Sentence
    speaker: str


def cases(model: Recognizer, data: Path) -> Iterator[Case]:
    """The same for every model."""
    rng, sentences = np.random.default_rng(0), _clips(data, "fa-dev")
    yield from _sentences(model, data, sentences, rng)
    yield from _numbers(model, _clips(data, "fa-numbers"))
    yield from _digits(model, _clips(data, "fa-digits"), rng)
    yield from _keywords(model, sentences)
    yield from _noises(model, data)


def _sentences(
    model: Recognizer, data: Path, clips: Sequence[_Clip], rng: np.random.Generator
) -> Iterator[Case]:
    """Each list has the near misses of all the clips, in place of their sentences, among 1,000 more."""
    language, said = persian(), {it.words for it in clips}
    phrases = {tuple(normalize(line).split()) for _, line in numbered_lines(data / "tasks/phrases-1000.txt")}
    vocabulary = [word for phrase in sorted(phrases) for word in phrase]
    lists: list[tuple[str, Sequence[Sentence | None]]] = [("listed", [it.words for it in clips])]
    lists += [("opposite", [with_its_opposite(it.words, language) for it in clips])]
    for _ in range(_REPLACEMENTS):
        lists += [("another word", [with_another_word(it.words, vocabulary, language, rng) for it in clips])]
    for kind, own in [*lists, ("unrelated", [()] * len(clips))]:
        recognizer = model.with_grammar(map(" ".join, sorted(phrases - said | {it for it in own if it})))
        for clip, sentence in zip(clips, own, strict=True):
            if sentence is not None:
                yield Case(kind, recognizer, clip.audio, " ".join(clip.words) * (kind == "listed"))
    recognizer = model.with_grammar(data / "tasks/phrases-1000.txt")
    for session in sessions(data, "phrases", CONDITIONS["C"]):
        yield from (Case("babble", recognizer, it.audio, normalize(it.text)) for it in session.test)


def _numbers(model: Recognizer, clips: Sequence[_Clip]) -> Iterator[Case]:
    whole = model.with_grammar("numbers")
    for rule, allowed in _RANGES.items():
        recognizer = model.with_grammar("std.numbers", rule=rule)
        for clip in clips:
            (value,) = (whole.parse(text := " ".join(clip.words)) or {}).values()
            kind = "in range" if value in allowed else "out of range"
            yield Case(kind, recognizer, clip.audio, text * (value in allowed))


def _digits(model: Recognizer, clips: Sequence[_Clip], rng: np.random.Generator) -> Iterator[Case]:
    """A string is one speaker's, with the long pauses cut short."""
    recognizer = model.with_grammar("digits")
    yield from (Case("one digit", recognizer, it.audio, " ".join(it.words)) for it in clips)
    for _, own in groupby(clips, lambda it: it.speaker):
        takes = list(own)
        for _ in range(_STRINGS_A_SPEAKER):
            string = [takes[it] for it in rng.integers(len(takes), size=_DIGITS)]
            samples = [_trimmed(it.audio, _MARGIN_SECONDS + rng.uniform(*_PAUSE_SECONDS)) for it in string]
            audio = Audio(np.concatenate([it.samples for it in samples]), samples[0].rate)
            yield Case("six digits", recognizer, audio, " ".join(it.words[0] for it in string))


def _trimmed(audio: Audio, margin: float) -> Audio:
    speech = detect_speech(audio, audio.rate // 100)
    if not len(spoken := np.flatnonzero(speech) * audio.seconds / len(speech)):
        return audio
    return audio.cut(max(0.0, spoken[0] - margin), min(audio.seconds, spoken[-1] + margin))


def _keywords(model: Recognizer, clips: Sequence[_Clip]) -> Iterator[Case]:
    """Each sentence's longest word among those of nine others, and then the nine alone."""
    write_lines(path := OUTPUT / "spotting.jsgf", ["public <s> = <GARBAGE> <keyword> <GARBAGE>;"])
    longest = [max(it.words, key=len) for it in clips]
    for number, (clip, own) in enumerate(zip(clips, longest, strict=True)):
        others = [word for word in longest[number:] + longest[:number] if word not in clip.words][:9]
        yield Case("keyword", model.with_grammar(path, lists={"keyword": [own, *others]}), clip.audio, own)
        yield Case("no keyword", model.with_grammar(path, lists={"keyword": others}), clip.audio, "")


def _noises(model: Recognizer, data: Path) -> Iterator[Case]:
    noises = [read_audio(data / "noise" / f"{name}.opus") for name in ("car-2", "coffee-shop")]
    clips = [noise.cut(start, start + 3) for noise in noises for start in range(int(noise.seconds) - 2)]
    for recognizer in map(model.with_grammar, _NOISE_GRAMMARS):
        yield from (Case("noise", recognizer, audio, "") for audio in (*clips, *noises))


def _clips(data: Path, name: str) -> list[_Clip]:
    return [
        _Clip(it.recording.read(), tuple(normalize(it.text or "").split()), it.speaker or "")
        for it in read_corpus(data / "speech" / name).utterances
    ]
