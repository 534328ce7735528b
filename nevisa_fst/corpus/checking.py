"""What is wrong with a corpus, found before any training."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

from nevisa_fst.audio import Audio, detect_speech
from nevisa_fst.audio.faults import CUT_OFF, DAMAGED, clipping_warnings, length_warnings
from nevisa_fst.corpus.lengths import LONGEST_SECONDS, TOO_LONG, load_short_audio
from nevisa_fst.corpus.records import Corpus, Problem, Utterance, batches
from nevisa_fst.corpus.transcripts import prepare_transcripts
from nevisa_fst.errors import AudioError
from nevisa_fst.lexicon import Language
from nevisa_fst.progress import track


@dataclass(frozen=True)
class Findings:
    utterances: int
    speakers: int
    hours: float
    """Of all the audio that can be read, but for files that are too long."""
    usable_utterances: int
    usable_hours: float
    sample_rates: Counter[int]
    unknown_words: Counter[str]
    problems: tuple[Problem, ...]
    clipped: tuple[str, ...]
    """The ids of utterances that are trained on all the same."""


def check_corpus(corpus: Corpus, language: Language, executor: Executor) -> Findings:
    """Read every recording and pronounce every transcript."""
    transcripts = prepare_transcripts(corpus, language)
    runs = batches(corpus.utterances, 50)
    measured = [
        row for rows in track(executor.map(_measure, runs), "reading audio", len(runs)) for row in rows
    ]
    by_id = {utterance.id: row for utterance, row in zip(corpus.utterances, measured, strict=True)}
    usable = [by_id[u.id].seconds for u in transcripts.corpus.utterances if not by_id[u.id].fault]
    faults = [Problem(id, row.fault) for id, row in by_id.items() if row.fault]
    return Findings(
        utterances=len(corpus.utterances),
        speakers=len({utterance.speaker for utterance in corpus.utterances} - {None}),
        hours=sum(row.seconds for row in measured) / 3600,
        usable_utterances=len(usable),
        usable_hours=sum(usable) / 3600,
        sample_rates=Counter(row.rate for row in measured if row.rate),
        unknown_words=transcripts.unknown,
        problems=(*transcripts.corpus.problems, *faults),
        clipped=tuple(id for id, row in by_id.items() if row.clipped),
    )


def training_fault(audio: Audio | AudioError) -> str | None:
    """Why this audio cannot be trained on, if there is a reason."""
    if isinstance(audio, AudioError):
        return str(audio)
    if lost := next((it for it in audio.warnings if it in (CUT_OFF, DAMAGED)), None):
        return lost  # Its transcript may have words that it no longer holds.
    if audio.seconds > LONGEST_SECONDS:
        return TOO_LONG
    if detect_speech(audio, audio.rate // 100).any():
        return None
    return next(iter(length_warnings(audio.seconds)), "holds no speech")


class _Measurement(NamedTuple):
    seconds: float
    rate: int
    fault: str | None
    clipped: bool = False


def _measure(utterances: Sequence[Utterance]) -> list[_Measurement]:
    return [
        _Measurement(audio.seconds, audio.rate, training_fault(audio), bool(clipping_warnings(audio.samples)))
        if isinstance(audio, Audio)
        else _Measurement(0, 0, training_fault(audio))
        for _, audio in load_short_audio(utterances)
    ]
