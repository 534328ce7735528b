"""Words of several syllables, cut from the read lessons by the default model's alignment."""

from collections import defaultdict
from pathlib import Path

from nevisa_fst.corpus import Corpus, Recording, Utterance, read_corpus, write_kaldi
from nevisa_fst.errors import FormatError
from nevisa_fst.persian import persian
from nevisa_fst.persian.syllables import syllabify
from nevisa_fst.progress import track
from nevisa_fst.store import DEFAULT_MODEL
from recipes.fa.lessons import align_lesson

_FEWEST_TAKES = 8
_MOST_TAKES = 15


def lesson_words(data: Path, kept: Path) -> Corpus:
    """The first takes of every word that is said often enough. The cuts are kept as a Kaldi directory."""
    if not (kept / "wav.scp").exists():
        write_kaldi(_cut(data / "speech/fa-lessons/audio"), kept)
    return read_corpus(kept)


def _cut(folder: Path) -> Corpus:
    # The dialogues are left out, since they have the most voices.
    if not (recordings := sorted([*folder.glob("matn-*.opus"), *folder.glob("reading-*.opus")])):
        raise FormatError(f"{folder}: holds no recordings")
    takes = defaultdict(list)
    for audio in track(recordings, "aligning the lessons"):
        for place, word in enumerate(align_lesson(DEFAULT_MODEL, audio).words):
            if word.matched and " " not in word.spoken:
                start, end, _ = word.span
                take = Utterance(
                    f"{audio.stem}_{place:04}", Recording(audio), word.spoken, "lessons", start, end
                )
                takes[word.spoken].append(take)
    frequent = persian().pronounce(word for word in takes if len(takes[word]) >= _FEWEST_TAKES)
    # Of spellings that sound alike, such as those with and without a hyphen, the commonest stays.
    by_sound = {
        frequent[word][0].phones: word for word in sorted(frequent, key=lambda word: len(takes[word]))
    }
    words = [word for phones, word in by_sound.items() if len(syllabify(phones)) > 1]
    chosen = (take for word in words for take in takes[word][:_MOST_TAKES])
    return Corpus(tuple(sorted(chosen, key=lambda take: take.id)))
