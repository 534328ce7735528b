"""`nevisa align` on speech that training never saw, with faults planted in its text.

`fa-dev` and `fa-pear-dev` are short, so an hour holds each sentence several times.
"""

import json
import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from benchmarks.figures import OUTPUT, Figure
from benchmarks.processes import run_nevisa
from nevisa_fst import Alignment
from nevisa_fst.alignment import AlignedWord, Span
from nevisa_fst.corpus import Utterance, read_corpus
from nevisa_fst.store import numbered_lines, write_lines

_RATE = 16000
_FAULT_SHARE = 0.05  # Of the sentences, for each of the three kinds.
_SLACK_SECONDS = 0.2


class Line(NamedTuple):
    """A sentence of the text, of the recording, or of both."""

    text: str
    span: Span | None
    right: bool = False


def figures(data: Path) -> Iterator[Figure]:
    audio, text, found = (OUTPUT / f"long.{suffix}" for suffix in ("flac", "txt", "json"))
    for minutes in (6, 60):
        lines = plant(data, minutes, audio)
        write_lines(text, (line.text for line in lines))
        cost = run_nevisa("align", audio, text, "-o", found)
        yield from judge(lines, _read(found), f"Aligning {minutes} minutes")
        yield Figure(
            f"Aligning {minutes} minutes, whole process", f"{cost.seconds:.0f} s, {cost.megabytes:.0f} MB"
        )


def plant(data: Path, minutes: float, audio: Path) -> list[Line]:
    """Write the recording. Its first sentence is a title that the text lacks."""
    rng, lines = random.Random(0), list[Line]()
    corpora = [read_corpus(data / "speech" / name).utterances for name in ("fa-dev", "fa-pear-dev")]
    said = {utterance.text for utterance in read_corpus(data / "speech/fa-phrases").utterances}
    others = [line for _, line in numbered_lines(data / "tasks/phrases-1000.txt") if line not in said]
    audio.parent.mkdir(parents=True, exist_ok=True)
    with soundfile.SoundFile(audio, "w", _RATE, 1) as file:
        for utterance in _in_turns(corpora, rng):
            if (start := file.frames / _RATE) >= 60 * minutes:
                break
            samples = utterance.recording.read().resampled(_RATE).samples
            file.write(0.5 * samples / np.abs(samples).max())
            span, right = Span(start, file.frames / _RATE), utterance.text or ""
            dropped, swapped = [Line("", span)], [Line(rng.choice(others), span)]
            inserted = [Line(rng.choice(others), None), Line(right, span, right=True)]
            weights = [_FAULT_SHARE] * 3 + [1 - 3 * _FAULT_SHARE]
            lines += rng.choices([dropped, swapped, inserted, inserted[1:]], weights)[0] if lines else dropped
    return lines


def _in_turns(corpora: list[tuple[Utterance, ...]], rng: random.Random) -> Iterator[Utterance]:
    """Passages of fifteen sentences from either corpus, in a new order each time round."""
    passages = [corpus[first : first + 15] for corpus in corpora for first in range(0, len(corpus), 15)]
    while True:
        for passage in rng.sample(passages, len(passages)):
            yield from passage


def judge(lines: list[Line], alignment: Alignment, task: str) -> Iterator[Figure]:
    """A word is right inside its own clip. A fault is marked if most of its text and speech are."""
    pending, spans = iter(alignment.words), [alignment.words[place].span for place in alignment.said]
    right, strays, marked = list[bool](), list[bool](), list[bool]()
    for line in lines:
        words, letters = [], sum(map(str.isalnum, line.text))
        while letters > 0:
            words.append(next(pending))
            letters -= sum(map(str.isalnum, words[-1].written))
        if line.right and line.span:
            low, high = line.span.start - _SLACK_SECONDS, line.span.end + _SLACK_SECONDS
            right += [word.matched and low <= word.span.start and word.span.end <= high for word in words]
            continue
        strays += (matched := [word.matched for word in words])
        flagged = not line.span or _overlap(line.span, alignment.untranscribed) > _overlap(line.span, spans)
        marked.append(flagged and 2 * sum(matched) <= len(matched))
    yield Figure(f"{task}, spoken words matched", f"{np.mean(right):.1%} of {len(right):,}")
    clips = [line.span for line in lines if line.right and line.span]
    doubted = sum(_overlap(clip, alignment.untranscribed) for clip in clips) / sum(
        c.end - c.start for c in clips
    )
    yield Figure(f"{task}, time of rightly transcribed clips marked as without text", f"{doubted:.1%}")
    yield Figure(f"{task}, planted faults marked", f"{np.mean(marked):.1%} of {len(marked)}")
    yield Figure(f"{task}, unspoken words matched", f"{np.mean(strays):.1%} of {len(strays)}")


def _overlap(clip: Span, spans: tuple[Span, ...] | list[Span]) -> float:
    return sum(max(0.0, min(clip.end, end) - max(clip.start, start)) for start, end, _ in spans)


def _read(path: Path) -> Alignment:
    entry = json.loads(path.read_bytes())
    words = (
        AlignedWord(word["word"], phones=(Span(word["start"], word["end"]),) if word["matched"] else ())
        for word in entry["words"]
    )
    return Alignment(entry["seconds"], tuple(words), tuple(Span(**span) for span in entry["untranscribed"]))
