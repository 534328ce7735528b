"""The recordings that the default model is trained on. None of them is marked as a test set."""

from pathlib import Path

from nevisa_fst.corpus import Corpus, read_corpus
from nevisa_fst.languages import choose_language
from nevisa_fst.training.pipeline import Extras
from recipes.english import english

CORPORA = ("fa-lessons", "fa-pear-train")
ENGLISH = ("en-librispeech", "en-speechocean", "en-an4-train")
NOISES = ("boiler", "car-1", "city", "train", "washing-machine")
ROOMS = ("basement", "domestic-living-room", "empty-apartment-bedroom", "spokane-womans-club")


def given_corpora(data: Path) -> list[Corpus]:
    """The Persian speech, in the segments that it comes with."""
    return [read_corpus(data / "speech" / name) for name in CORPORA]


def extras(data: Path) -> Extras:
    arabic = choose_language(None, data / "pronunciations/ar-commands.tsv")
    borrowed = [english(data, ENGLISH), (read_corpus(data / "speech/ar-commands-train"), arabic)]
    return Extras(borrowed, *noises_and_rooms(data))


def noises_and_rooms(data: Path) -> tuple[list[Path], list[Path]]:
    noises = [data / "noise" / f"{name}.opus" for name in NOISES]
    return noises, [data / "rooms" / f"{name}.flac" for name in ROOMS]
