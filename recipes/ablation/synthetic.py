"""Speech by espeak-ng, of words whose triphones the recordings seldom have."""

import random
import shutil
import subprocess
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from nevisa_fst.corpus import Corpus, read_corpus
from nevisa_fst.errors import NevisaError
from nevisa_fst.lexicon import Language
from nevisa_fst.progress import track
from nevisa_fst.store import replacing_folder, write_lines

_UTTERANCES, _WORDS_AN_UTTERANCE = 250, 6
_ENOUGH = 3  # A triphone that has been heard this often is not rare.
_VOICES = ("m1", "m2", "m3", "m4", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt2", "klatt3")
_PHONEMES = {"C": "tS", "J": "dZ", "y": "j", "q": "q1", "r": "R"}


def synthetic_corpus(real: Corpus, language: Language, vocabulary: Sequence[str], folder: Path) -> Corpus:
    if not folder.exists():
        if not shutil.which("espeak-ng"):
            raise NevisaError("synthetic speech needs espeak-ng; install it with the system's packages")
        rng = random.Random(0)
        words = list(_rare_words(real, language, rng.sample(vocabulary, len(vocabulary))))
        with replacing_folder(folder) as draft:
            for number in track(range(len(words) // _WORDS_AN_UTTERANCE), "synthesising"):
                sentence = words[number * _WORDS_AN_UTTERANCE :][:_WORDS_AN_UTTERANCE]
                _speak([phones for _, phones in sentence], draft / f"synthetic-{number}.wav", rng)
                write_lines(draft / f"synthetic-{number}.txt", [" ".join(word for word, _ in sentence)])
    return read_corpus(folder)


def _rare_words(
    real: Corpus, language: Language, vocabulary: Sequence[str]
) -> Iterator[tuple[str, Sequence[str]]]:
    said = [
        word for utterance in real.utterances for word in language.normalize(utterance.text or "").split()
    ]
    lexicon = language.pronounce(said)
    heard = Counter(
        triphone for word in said if word in lexicon for triphone in _triphones(lexicon[word][0].phones)
    )
    wanted = _UTTERANCES * _WORDS_AN_UTTERANCE
    for word in vocabulary:
        for phones, _ in language.pronounce([word]).get(word, ())[:1]:
            if sum(heard[triphone] < _ENOUGH for triphone in _triphones(phones)) >= 2:
                heard.update(_triphones(phones))
                yield word, phones
                if not (wanted := wanted - 1):
                    return


def _triphones(phones: Sequence[str]) -> list[tuple[str, ...]]:
    return list(zip(phones, phones[1:], phones[2:], strict=False))


def _speak(words: Sequence[Sequence[str]], path: Path, rng: random.Random) -> None:
    """From phones, so that espeak-ng says what the lexicon has and not what its own rules would."""
    text = " ".join("|".join(_PHONEMES.get(phone, phone) for phone in phones) for phones in words)
    voice = [
        "-v",
        f"fa+{rng.choice(_VOICES)}",
        "-s",
        str(rng.randint(140, 200)),
        "-p",
        str(rng.randint(25, 75)),
    ]
    subprocess.run(["espeak-ng", *voice, "-w", str(path), f"[[{text}]]"], check=True)
