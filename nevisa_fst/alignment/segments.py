"""An alignment cut into pieces: utterances to train on, and subtitles."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from nevisa_fst.alignment.result import AlignedWord, Alignment, Span
from nevisa_fst.corpus import Corpus, Recording, Utterance
from nevisa_fst.corpus.phrasing import phrases

_UTTERANCE_SECONDS, _SUBTITLE_SECONDS = 15.0, 6.0
_LONGEST_PAUSE_SECONDS = 2.0
_MARGIN_SECONDS = 0.3
_SENTENCE_END_SECONDS = 0.4  # As a place to cut, the end of a sentence is worth this much pause.
_MOST_BRIDGED = 3


def as_corpus(alignment: Alignment, audio: Path) -> Corpus:
    """Utterances of matched words alone, spelled as they were read. The recording is their speaker."""
    words, said = alignment.words, alignment.said
    sounds = sorted([*(words[place].span for place in said), *alignment.untranscribed])
    rank = {span: number for number, span in enumerate(sounds)}
    runs: list[list[int]] = []
    for before, place in pairwise([-1, *said]):
        if not runs or place != before + 1 or rank[words[place].span] != rank[words[before].span] + 1:
            runs.append([])
        runs[-1].append(place)

    # A margin takes at most half of the pause that it is in.
    limits = [0.0, *((left.end + right.start) / 2 for left, right in pairwise(sounds)), alignment.seconds]
    utterances: list[Utterance] = []
    for piece in (piece for run in runs for piece in _pieces(words, run, _UTTERANCE_SECONDS)):
        first, last = words[piece[0]].span, words[piece[-1]].span
        start = round(max(first.start - _MARGIN_SECONDS, limits[rank[first]]), 3)
        end = round(min(last.end + _MARGIN_SECONDS, limits[rank[last] + 1]), 3)
        key, text = f"{audio.stem}_{len(utterances) + 1:05}", " ".join(words[place].spoken for place in piece)
        utterances.append(Utterance(key, Recording(audio.absolute()), text, audio.stem, start, end))
    return Corpus(tuple(utterances))


def as_subtitles(alignment: Alignment) -> list[Span]:
    """A sentence or less at a time, with a few unmatched words in brackets. Other speech is […]."""
    words = alignment.words
    runs: list[list[int]] = []
    for before, place in pairwise([-1, *alignment.said]):
        goes_on = 0 < place - before <= 1 + _MOST_BRIDGED
        if not runs or not goes_on or any(word.ends_sentence for word in words[before:place]):
            runs.append([])
        runs[-1].append(place)

    cues = []
    for piece in (piece for run in runs for piece in _pieces(words, run, _SUBTITLE_SECONDS)):
        parts = [words[piece[0]].written]
        for before, place in pairwise(piece):
            missed = " ".join(word.written for word in words[before + 1 : place])
            parts += [f"[{missed}]"] * bool(missed) + [words[place].written]
        cues.append(Span(words[piece[0]].span.start, words[piece[-1]].span.end, " ".join(parts)))
    gaps = [
        span._replace(label="[…]")
        for span in alignment.untranscribed
        if not (later := bisect_left(cues, span)) or cues[later - 1].end <= span.start
    ]
    return sorted(cues + gaps)


def _pieces(words: Sequence[AlignedWord], run: list[int], seconds: float) -> Iterator[list[int]]:
    cuts = phrases(
        [words[place].span for place in run],
        seconds=seconds - 2 * _MARGIN_SECONDS,
        pause_seconds=_LONGEST_PAUSE_SECONDS,
        bonuses=[_SENTENCE_END_SECONDS * words[place].ends_sentence for place in run],
    )
    return (run[cut] for cut in cuts)
