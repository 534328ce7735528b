"""Word error and syllable counts of one choice of settings on one task."""

from collections.abc import Sequence
from functools import cache

from nevisa_fst.corpus.scoring import Score, score
from nevisa_fst.errors import AudioError
from nevisa_fst.syllables.envelope import Envelope
from nevisa_fst.syllables.front_end import WordFrontEnd
from nevisa_fst.syllables.recognizer import SyllableRecognizer
from nevisa_fst.syllables.settings import SyllableSettings
from nevisa_fst.syllables.takes import Take
from nevisa_fst.syllables.training import train
from nevisa_fst.syllables.words import SpokenWord
from recipes.syllables.tasks import Clip, Task


def word_error(task: Task, settings: SyllableSettings) -> Score:
    """Each speaker has a model. A phrase counts as one word, and a take with no answer as an error."""
    said, heard = {}, {}
    for training, test in task:
        takes = [
            Take(clip.text, clip.syllables, word) for clip in training if (word := _find(clip, settings))
        ]
        recognizer = SyllableRecognizer(train(takes, settings))
        for clip in test:
            said[clip.id] = clip.text
            if word := _find(clip, settings):
                heard[clip.id] = recognizer.recognize(word).word or ""
    return score(said, heard, lambda text: text.replace(" ", ""))


def counted_right(clips: Sequence[Clip], settings: SyllableSettings) -> float:
    """The percentage of takes where the envelope finds as many syllables as the dictionary has."""
    words = ((clip, _find(clip, settings)) for clip in clips)
    right = sum(len(word.syllables(settings.envelope)) == len(clip.syllables) for clip, word in words if word)
    return 100 * right / len(clips)


def _find(clip: Clip, settings: SyllableSettings) -> SpokenWord | None:
    return _found(clip, settings.front_end, settings.envelope.word_range_db)


@cache
def _found(clip: Clip, front_end: WordFrontEnd, word_range_db: float) -> SpokenWord | None:
    try:
        return SpokenWord.find(clip.audio, SyllableSettings(front_end, Envelope(word_range_db)))
    except AudioError:
        return None
