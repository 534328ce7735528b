"""A made-up language whose phones are chords, so that training needs no real speech and times are known."""

from itertools import pairwise

import numpy as np
import soundfile

RATE = 8000
CHORDS = {"a": (300, 1200), "b": (500, 2400), "c": (800, 1700), "d": (400, 3000), "e": (1000, 2100)}
LEXICON = {"Ab": "ab", "Cad": "cad", "Be": "be", "Dace": "dace", "Ed": "ed", "Ceb": "ceb"}
RECIPE = """
front_end.mfcc.sample_rate = 8000
stages = [
    {tying = "monophone", gaussians = 1, passes = 4, iterations = 1},
    {tying = "tree", senones = 40, gaussians = 2, passes = 2, iterations = 2, frames_per_senone = 30},
]
"""


def sentence(rng):
    """Words of which none ends in the phone that the next begins with, where no boundary could be heard."""
    while True:
        words = [str(word) for word in rng.choice(list(LEXICON), rng.integers(4, 7))]
        if all(LEXICON[first][-1] != LEXICON[second][0] for first, second in pairwise(words)):
            return words


def speak(words, rng):
    """The samples, and each word's start and end in seconds."""
    pieces, times = [np.zeros(round(RATE * rng.uniform(0.2, 0.4)))], []
    for word in words:
        start = sum(map(len, pieces))
        for phone in LEXICON[word]:
            time = np.arange(round(RATE * rng.uniform(0.08, 0.14))) / RATE
            pieces.append(
                sum(0.1 * np.sin(2 * np.pi * hz * rng.normal(1, 0.02) * time) for hz in CHORDS[phone])
            )
        times.append((start / RATE, sum(map(len, pieces)) / RATE))
        pieces.append(np.zeros(round(RATE * 0.2 * (rng.random() < 0.3))))
    samples = np.concatenate([*pieces, np.zeros(RATE // 4)])
    return samples + rng.normal(0, 0.003, len(samples)), times


def write_corpus(folder, utterances, seed):
    """A folder of audio and text, with `lexicon.dic` and `recipe.toml` in its parent."""
    rng = np.random.default_rng(seed)
    folder.mkdir(parents=True)
    for number in range(utterances):
        words = sentence(rng)
        soundfile.write(folder / f"{number:03}.wav", speak(words, rng)[0], RATE)
        (folder / f"{number:03}.txt").write_text(" ".join(words))
    (folder.parent / "lexicon.dic").write_text("".join(f"{w} {' '.join(p)}\n" for w, p in LEXICON.items()))
    (folder.parent / "recipe.toml").write_text(RECIPE)
    return folder
