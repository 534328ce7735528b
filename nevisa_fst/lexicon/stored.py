"""A large lexicon as arrays, so that a vocabulary need not be pronounced anew on every machine."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from nevisa_fst.lexicon.dictionary import Lexicon, Pronunciation
from nevisa_fst.lexicon.language import Language
from nevisa_fst.store import Folder, FolderFormat

LEXICON_FORMAT = FolderFormat("pronunciations", 1)


def store_guesses(language: Language, words: Sequence[str], path: Path) -> None:
    """What the language itself makes of these words. Its phones must be one character each."""
    guessed = language.guess(words)
    variants = [variant for own in guessed.values() for variant in own]
    with LEXICON_FORMAT.writing(path, {"language": language.name, "revision": language.revision}) as folder:
        np.savez_compressed(
            folder / "pronunciations.npz",
            words=_packed(list(guessed)),
            counts=np.array(list(map(len, guessed.values())), np.uint8),
            phones=_packed(["".join(it.phones) for it in variants]),
            weights=np.array([it.weight for it in variants], np.float16),
        )


def with_stored_guesses(language: Language, path: Path) -> Language:
    """The language, looking words up in `path` first. Guesses of another revision of it are not used."""

    def read(folder: Folder) -> Lexicon:
        if (folder.header["language"], folder.header["revision"]) != (language.name, language.revision):
            return {}
        arrays = folder.arrays("pronunciations")
        words, phones = (arrays[name].tobytes().decode().split("\n") for name in ("words", "phones"))
        variants = list(map(Pronunciation, map(tuple, phones), arrays["weights"].tolist()))
        bounds = pairwise([0, *np.cumsum(arrays["counts"]).tolist()])
        return {word: tuple(variants[first:end]) for word, (first, end) in zip(words, bounds, strict=True)}

    def guess(words: Sequence[str]) -> Lexicon:
        stored = LEXICON_FORMAT.read(path, read)
        missing = [word for word in words if word not in stored]
        return {word: stored[word] for word in words if word in stored} | (
            language.guess(missing) if missing else {}
        )

    return replace(language, guess=guess) if LEXICON_FORMAT.holds(path) else language


def _packed(lines: Sequence[str]) -> np.ndarray:
    return np.frombuffer("\n".join(lines).encode(), np.uint8)
