"""What every corpus layout is read into."""

import os
import re
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.audio import Audio, decode_audio, read_audio
from nevisa_fst.audio.faults import CUT_OFF, DAMAGED
from nevisa_fst.corpus.archives import archived_wav
from nevisa_fst.errors import AudioError

_OVERSHOOT_SECONDS = 0.5  # What Kaldi forgives at the end of a segment.


@dataclass(frozen=True)
class Recording:
    """An audio file, or a shell command that prints one when it is run in the folder `path`."""

    path: Path
    command: str | None = None
    offset: int | None = None
    """Where a WAV file begins inside `path`, if that is a Kaldi archive."""

    @property
    def files(self) -> list[Path]:
        """The files that it is read from, as far as a command shows them."""
        words = re.findall(r"""[^\s"'<>|;=]+""", self.command) if self.command else [""]
        return list(filter(os.path.isfile, (self.path / word for word in words)))

    def read(self, channel: int | None = None) -> Audio:
        """One channel, counted from 0, or else the mix of all."""
        if self.offset is not None:
            return decode_audio(archived_wav(self.path, self.offset), f"{self.path}:{self.offset}", channel)
        if self.command is None:
            return read_audio(self.path, channel)
        run = subprocess.run(
            self.command,
            shell=True,
            cwd=self.path,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
        if run.returncode:
            complaint = " ".join(run.stderr.decode(errors="replace").split())[-200:]
            raise AudioError(f"`{self.command}` failed with status {run.returncode}: {complaint}")
        return decode_audio(run.stdout, f"the output of `{self.command}`", channel)


@dataclass(frozen=True)
class Utterance:
    """A recording, or the stretch of one between two times in seconds."""

    id: str
    recording: Recording
    text: str | None = None
    """The transcript as it was written; `None` where there is none."""
    speaker: str | None = None
    start: float = 0.0
    end: float | None = None
    channel: int | None = None
    """Counted from 0, as in Kaldi. `None` is the mix of all."""


class Problem(NamedTuple):
    """Why an utterance cannot be used."""

    id: str
    cause: str

    def __str__(self) -> str:
        return f"{self.id}: {self.cause}"


class StrayText(Problem):
    """A text file with no audio beside it, which may never have been meant as a transcript."""


@dataclass(frozen=True)
class Corpus:
    """The utterances that have a recording, and the entries that could not be matched to one."""

    utterances: tuple[Utterance, ...]
    problems: tuple[Problem, ...] = ()

    def __add__(self, other: "Corpus") -> "Corpus":
        return Corpus(self.utterances + other.utterances, self.problems + other.problems)


def load_audio(utterances: Iterable[Utterance]) -> Iterator[tuple[Utterance, Audio | AudioError]]:
    """Each utterance with its audio, or with the reason why not. Neighbours share one read of a recording."""
    for recording, neighbours in groupby(utterances, lambda utterance: utterance.recording):
        channels: dict[int | None, Audio | AudioError] = {}
        for utterance in neighbours:
            if is_first := utterance.channel not in channels:
                try:
                    channels[utterance.channel] = recording.read(utterance.channel)
                except AudioError as error:
                    channels[utterance.channel] = error
            audio = channels[utterance.channel]
            yield utterance, audio if isinstance(audio, AudioError) else _stretch(utterance, audio, is_first)


def _stretch(utterance: Utterance, audio: Audio, is_first: bool) -> Audio | AudioError:
    """A cut concerns only a stretch that reaches it, and damage may be in any. The rest is told once."""
    if utterance.start >= audio.seconds or (utterance.end or 0) > audio.seconds + _OVERSHOOT_SECONDS:
        return AudioError(
            f"{utterance.recording.path}: the segment runs past the recording's end at {audio.seconds:.2f} s"
        )
    concerns = {CUT_OFF: utterance.end is None or utterance.end > audio.seconds, DAMAGED: True}
    warnings = tuple(it for it in audio.warnings if concerns.get(it, is_first))
    return replace(audio.cut(utterance.start, utterance.end), warnings=warnings)


def batches(utterances: Iterable[Utterance], size: int) -> list[tuple[Utterance, ...]]:
    """Runs of about `size` utterances, in order, that keep the neighbours of one recording together."""
    runs: list[tuple[Utterance, ...]] = []
    for _, neighbours in groupby(utterances, lambda utterance: utterance.recording):
        if runs and len(runs[-1]) < size:
            runs[-1] += tuple(neighbours)
        else:
            runs.append(tuple(neighbours))
    return runs
