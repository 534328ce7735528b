"""The default model in noise that training never saw, and the time that adapting takes."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.figures import OUTPUT, Figure
from benchmarks.processes import run_nevisa
from nevisa_fst import Recognizer
from nevisa_fst.corpus.scoring import score
from nevisa_fst.persian import normalize
from nevisa_fst.progress import track
from recipes.robustness.conditions import CONDITIONS, Condition
from recipes.robustness.models import PCA, clean_model
from recipes.robustness.tasks import SPEECH_SETS, sessions, write_corpus


def phrases(data: Path) -> Iterator[Figure]:
    grammar = SPEECH_SETS["phrases"].grammar(data)
    recognizers = {
        "forced": Recognizer(grammar=grammar, reject_below=0),
        "with rejection": Recognizer(grammar=grammar),
    }
    for condition in (CONDITIONS["C"], CONDITIONS["D"]):
        task = f"`fa-phrases` among 1,000 phrases, {condition.description} at {condition.snr_db:g} dB"
        for manner, recognizer in recognizers.items():
            yield Figure(f"{task}, {manner}, right", f"{right_in(condition, recognizer, data):.1f}%", "90%")


def right_in(condition: Condition, recognizer: Recognizer, data: Path) -> float:
    """The percentage of `fa-phrases`."""
    clips = [clip for session in sessions(data, "phrases", condition) for clip in session.test]
    heard = {clip.id: recognizer.transcribe(clip.audio).text for clip in track(clips, condition.description)}
    return score({clip.id: clip.text for clip in clips}, heard, normalize).right


def adapting(data: Path) -> Iterator[Figure]:
    """Whole `nevisa adapt` processes on one minute in babble, once their graph and kernels are cached."""
    mixtures: list[str | Path] = [
        "--model",
        clean_model(data, "an4", PCA, ""),
        "--grammar",
        data / "tasks/an4.arpa",
    ]
    for speech_set, kind, options, chain in (
        ("phrases", "the default network", [], "network"),
        ("an4", "mixtures", mixtures, "pc-pmc+mllr"),
    ):
        clips = [
            clip for session in sessions(data, speech_set, CONDITIONS["C"]) for clip in session.adaptation
        ]
        count = int(np.searchsorted(np.cumsum([clip.audio.seconds for clip in clips]), 60)) + 1
        write_corpus(corpus := OUTPUT / f"minute-{speech_set}", "all", clips[:count])
        command: list[str | Path] = ["adapt", corpus, "-o", OUTPUT / "profile", *options]
        run_nevisa(*command)
        for name, method in ((f"by {chain}", ["--method", chain]), ("choosing the method", [])):
            seconds = run_nevisa(*command, *method).seconds
            kilobytes = sum(file.stat().st_size for file in (OUTPUT / "profile").iterdir()) / 1000
            yield Figure(
                f"Adapting {kind} to a minute, {name}", f"{seconds:.1f} s, {kilobytes:.0f} kB", "10 s"
            )
