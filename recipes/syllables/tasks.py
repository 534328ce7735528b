"""The three sets of isolated words, each speaker's takes divided for training and for test."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.audio import Audio
from nevisa_fst.corpus import Corpus, load_audio, read_corpus
from nevisa_fst.errors import AudioError
from nevisa_fst.languages import choose_language
from nevisa_fst.lexicon import Language
from nevisa_fst.persian import persian
from nevisa_fst.progress import track
from nevisa_fst.store import shipped
from nevisa_fst.syllables.takes import spell
from recipes.syllables.lessons import lesson_words


@dataclass(frozen=True, eq=False)
class Clip:
    id: str
    text: str
    syllables: tuple[str, ...]
    audio: Audio


class Trial(NamedTuple):
    """One speaker's takes."""

    training: list[Clip]
    test: list[Clip]


Task = list[Trial]


def read_tasks(data: Path, build: Path) -> dict[str, Task]:
    """Of every five takes of a word, the second and the fourth are for the test."""
    digits = choose_language("fa", shipped("grammars") / "digits.dic")
    speakers = {
        "fa-digits": _clips(read_corpus(data / "speech/fa-digits"), digits),
        "fa-keywords": _clips(read_corpus(data / "speech/fa-keywords"), persian()),
        "fa-lessons": _clips(lesson_words(data, build / "lessons"), persian()),
    }
    return {name: [divide(clips, {1, 3}, 5) for clips in task] for name, task in speakers.items()}


def development(task: Task) -> Task:
    """A task of the training takes alone, where every third is held out."""
    return [divide(trial.training, {1}, 3) for trial in task]


def divide(clips: Sequence[Clip], held_out: Collection[int], among: int) -> Trial:
    trial, seen = Trial([], []), Counter[str]()
    for clip in clips:
        (trial.test if seen[clip.text] % among in held_out else trial.training).append(clip)
        seen[clip.text] += 1
    return trial


def _clips(corpus: Corpus, language: Language) -> list[list[Clip]]:
    texts = {utterance.id: language.normalize(utterance.text or "") for utterance in corpus.utterances}
    vocabulary, speakers = spell(texts.values(), language), defaultdict(list)
    for utterance, audio in track(load_audio(corpus.utterances), "reading audio", len(texts)):
        if isinstance(audio, AudioError):
            raise audio
        text = texts[utterance.id]
        speakers[utterance.speaker].append(Clip(utterance.id, text, vocabulary[text], audio))
    return list(speakers.values())
