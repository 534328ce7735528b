"""Three sets of real speech, each parted into speech to adapt on and speech to test on, in any condition."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import soundfile

from nevisa_fst.audio import Audio
from nevisa_fst.corpus import CORPUS_FORMAT, Recording, Utterance, read_corpus
from nevisa_fst.store import write_lines
from recipes.robustness.conditions import RATE, UNHEARD_TALKERS, Condition, Part, distorted

BUILD = Path("build/_robustness")

_TAKES = 5  # Of a speaker's ten of each digit, in each part.
_AN4_ADAPTATION = 5  # Of a speaker's 13 utterances.


class Clip(NamedTuple):
    id: str
    text: str
    audio: Audio
    clean: Audio
    """As it was before the distortion, sample for sample."""


class Session(NamedTuple):
    """One speaker, or several pooled, in one condition."""

    name: str
    adaptation: list[Clip]
    test: list[Clip]


class _Split(NamedTuple):
    name: str
    adaptation: Sequence[Utterance]
    test: Sequence[Utterance]


class SpeechSet(NamedTuple):
    split: Callable[[Path], list[_Split]]
    source: str
    """The name of a grammar in the package, or a file in the data's `tasks/`."""
    talkers: str = UNHEARD_TALKERS

    def grammar(self, data: Path) -> str | Path:
        return data / "tasks" / self.source if Path(self.source).suffix else self.source


def _digits(speech: Path) -> list[_Split]:
    """Every ten utterances of a part have each digit once, so its beginning is a fair smaller part."""
    splits = []
    for speaker, own in _by_speaker(speech / "fa-digits").items():
        digits = [list(takes) for _, takes in groupby(own, lambda utterance: utterance.text)]
        adaptation, test = ([takes[2 * n + odd] for n in range(_TAKES) for takes in digits] for odd in (0, 1))
        splits.append(_Split(speaker, adaptation, test))
    return splits


def _phrases(speech: Path) -> list[_Split]:
    """Pooled, since most speakers say one sentence. So adaptation can learn only the surroundings."""
    test = read_corpus(speech / "fa-phrases").utterances
    taken = {utterance.id for utterance in test}
    others = [
        utterance for utterance in read_corpus(speech / "fa-dev").utterances if utterance.id not in taken
    ]
    return [_Split("all", others, test)]


def _an4(speech: Path) -> list[_Split]:
    """Both parts have spelling and numbers, which lie apart in a speaker's list."""
    splits = []
    for speaker, own in _by_speaker(speech / "en-an4-test").items():
        adaptation = [own[n * len(own) // _AN4_ADAPTATION] for n in range(_AN4_ADAPTATION)]
        splits.append(_Split(speaker, adaptation, [u for u in own if u not in adaptation]))
    return splits


SPEECH_SETS = {
    "digits": SpeechSet(_digits, "digits"),
    "phrases": SpeechSet(_phrases, "phrases-1000.txt"),
    # Babble from AN4 would hold the very utterances under test. A model of AN4 has not heard LibriSpeech.
    "an4": SpeechSet(_an4, "an4.arpa", "en-librispeech"),
}


def sessions(data: Path, speech_set: str, condition: Condition) -> list[Session]:
    """Each recording is decoded once in a process, and distorted anew at each call."""
    chosen = SPEECH_SETS[speech_set]

    def clip(utterance: Utterance, part: Part) -> Clip:
        clean = _decoded(utterance.recording).cut(utterance.start, utterance.end)
        audio = distorted(data, condition, clean, utterance.id, part, chosen.talkers)
        return Clip(utterance.id, utterance.text or "", audio, clean)

    return [
        Session(name, [clip(u, "adaptation") for u in adaptation], [clip(u, "test") for u in test])
        for name, adaptation, test in chosen.split(data / "speech")
    ]


def write_task(data: Path, speech_set: str, condition: Condition, build: Path = BUILD) -> Path:
    """Write `SESSION/adaptation`, `SESSION/test` and their `-clean` twins, and return the folder of them."""
    level = f"-{condition.snr_db:g}dB" if condition.noise else ""
    folder = build / f"{speech_set}-{condition.name}{level}"
    for name, adaptation, test in sessions(data, speech_set, condition):
        for part, clips in (("adaptation", adaptation), ("test", test)):
            write_corpus(folder / name / part, name, clips)
            write_corpus(folder / name / f"{part}-clean", name, [c._replace(audio=c.clean) for c in clips])
    return folder


def write_corpus(folder: Path, speaker: str, clips: Sequence[Clip]) -> None:
    """A Kaldi data directory. Its samples are floats, since noise may take them past full scale."""
    clips = sorted(clips, key=lambda clip: clip.id)
    with CORPUS_FORMAT.writing(folder, {}) as draft:
        for id, _, audio, _ in clips:
            soundfile.write(draft / f"{id}.wav", audio.samples, audio.rate, "FLOAT")
        write_lines(draft / "wav.scp", (f"{clip.id} {clip.id}.wav" for clip in clips))
        write_lines(draft / "text", (f"{clip.id} {clip.text}" for clip in clips))
        write_lines(draft / "utt2spk", (f"{clip.id} {speaker}" for clip in clips))


def _by_speaker(corpus: Path) -> dict[str, list[Utterance]]:
    ordered = sorted(read_corpus(corpus).utterances, key=lambda utterance: (utterance.speaker, utterance.id))
    return {
        speaker: list(own) for speaker, own in groupby(ordered, lambda utterance: utterance.speaker or "")
    }


@cache
def _decoded(recording: Recording) -> Audio:
    """At no more than the models' rate, so that all the noise falls in the band that they hear."""
    audio = recording.read()
    audio = audio.resampled(min(audio.rate, RATE))
    audio.samples.setflags(write=False)
    return audio
