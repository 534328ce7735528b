"""Whole processes on a usual job and on one ten times as large. No cost should grow more than tenfold."""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.compiling import shuffled_prompts
from benchmarks.figures import OUTPUT, Figure
from benchmarks.processes import Cost, run_nevisa
from nevisa_fst.corpus import Corpus, read_corpus, write_kaldi
from nevisa_fst.lexicon import write_lexicon
from nevisa_fst.model import Model
from nevisa_fst.store import numbered_lines, write_lines
from recipes.english import english
from recipes.fa.recordings import given_corpora

_RATE = 16000
_SHORT_RECIPE = """
stages = [{tying = "monophone", gaussians = 2, passes = 4, iterations = 1, minutes = 10}]
network = {hours = 0.2, rounds = 1}
"""


def audio(data: Path) -> Iterator[Figure]:
    """The longer file repeats the shorter, so that it is as hard to search."""
    utterances = read_corpus(data / "speech/fa-dev").utterances
    clips = [utterance.recording.read().resampled(_RATE).samples for utterance in utterances]
    talk = np.concatenate(clips)[: 5 * 60 * _RATE]

    def transcribe(times: int) -> Cost:
        soundfile.write(path := OUTPUT / "talk.flac", np.tile(talk, times), _RATE)
        return run_nevisa("transcribe", path, "--jobs", "1")

    yield _growth(f"Dictation of one file of {len(talk) / _RATE / 60:.0f} minutes", transcribe)


def corpus(data: Path) -> Iterator[Figure]:
    """The default recipe on two cores. Each copy of the corpus counts as other speakers."""
    utterances = [it for given in given_corpora(data) for it in given.utterances]

    def train(times: int) -> Cost:
        copies = (
            replace(it, id=f"{copy}-{it.id}", speaker=f"{copy}-{it.speaker}")
            for copy in range(times)
            for it in utterances
        )
        write_kaldi(Corpus(tuple(copies)), folder := OUTPUT / "corpus")
        shutil.rmtree(OUTPUT / "trained.checkpoints", ignore_errors=True)
        return run_nevisa("train", folder, "-o", OUTPUT / "trained", "--jobs", "2")

    yield _growth(f"Training mixtures on {len(utterances):,} utterances", train)


def network(data: Path) -> Iterator[Figure]:
    """A short run of every step of a network's training, in one process. The hours heard stay the same."""
    whole, language = english(data, ["en-librispeech"])
    write_lexicon(language.lexicon, lexicon := OUTPUT / "english.dic")
    (recipe := OUTPUT / "short.toml").write_text(_SHORT_RECIPE)

    def train(times: int) -> Cost:
        write_kaldi(Corpus(whole.utterances[:: 10 // times]), folder := OUTPUT / "corpus")
        shutil.rmtree(OUTPUT / "trained-english.checkpoints", ignore_errors=True)
        options: list[str | Path] = ["--lexicon", lexicon, "--recipe", recipe, "--jobs", "1"]
        return run_nevisa("train", folder, "-o", OUTPUT / "trained-english", *options)

    yield _growth(f"A short training of a network on {len(whole.utterances[::10])} utterances", train)


def text(data: Path) -> Iterator[Figure]:
    lines = [line for path in sorted(data.glob("text/*.txt.gz")) for _, line in numbered_lines(path)]

    def train(times: int) -> Cost:
        write_lines(path := OUTPUT / "text.txt", lines[:: 10 // times])
        return run_nevisa("lm", "train", path, "--alone", "-o", OUTPUT / "text.arpa")

    yield _growth(f"A trigram of {sum(len(line.split()) for line in lines[::10]):,} words", train)


def phrases(data: Path) -> Iterator[Figure]:
    prompts = shuffled_prompts(data, Model.load())

    def compile_list(times: int) -> Cost:
        write_lines(path := OUTPUT / "phrases.txt", prompts[: 1000 * times])
        shutil.rmtree(OUTPUT / "phrases", ignore_errors=True)
        return run_nevisa("compile", path, "-o", OUTPUT / "phrases")

    yield _growth("Compiling 1,000 phrases", compile_list)


def _growth(job: str, run: Callable[[int], Cost]) -> Figure:
    run(1)  # Compiling kernels or a graph would add to the usual job, and hide the growth.
    usual, large = run(1), run(10)
    return Figure(
        f"{job}, and ten times that",
        f"{usual.seconds:.1f} s to {large.seconds:.1f} s ({large.seconds / usual.seconds:.1f}×); "
        f"{usual.megabytes:.0f} MB to {large.megabytes:.0f} MB ({large.megabytes / usual.megabytes:.1f}×)",
        "10×",
    )
