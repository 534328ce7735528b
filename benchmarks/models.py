"""The three Persian models side by side, and the encoder beside its peers."""

import importlib.util
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.accuracy import error_rates, own_phrases, recognize
from benchmarks.figures import Figure
from benchmarks.noise import right_in
from benchmarks.processes import five_second_clip, joined_clips, run_nevisa
from nevisa_fst import Recognizer
from nevisa_fst.audio import read_audio
from nevisa_fst.encoder.catalogue import PUBLISHED
from nevisa_fst.encoder.hub import on_hub
from nevisa_fst.encoder.spectrogram import RATE, Spectra, compressed, mel_spectrum
from nevisa_fst.encoder.weights import EncoderWeights
from nevisa_fst.encoder.whisper import Array, Encoder, float_encoder
from nevisa_fst.model import Model
from nevisa_fst.store import DEFAULT_MODEL
from recipes.robustness.conditions import CONDITIONS

TARGETS = {
    "fa-large": {"dev": 20, "test": 29, "digits": 96, "babble": 95, "speed": 0.06, "MB": 900, "start": 2},
    "fa-medium": {"dev": 26, "test": 35, "digits": 92, "babble": 93, "speed": 0.02, "MB": 500, "start": 1.2},
    "fa": {"dev": 44, "digits": 93, "babble": 90, "speed": 0.015, "MB": 500, "start": 0.6},
}
_LAYERS, _ROUNDS = 8, 3


def accuracy(model: str, data: Path) -> Iterator[Figure]:
    targets, digits = TARGETS[model], data / "speech/fa-digits"
    run = recognize(Recognizer(model), data / "speech/fa-dev", f"-{model}")
    yield Figure(f"`{model}`: `fa-dev` WER", error_rates(run.score), f"{targets['dev']}%")
    speed = f"{run.real_time_factor:.4f} × real time"
    yield Figure(f"`{model}`: dictation, audio to text, one core", speed, str(targets["speed"]))
    right = recognize(
        Recognizer(model, grammar=own_phrases(digits), reject_below=0), digits, f"-{model}"
    ).score.right
    yield Figure(f"`{model}`: `fa-digits` right, forced", f"{right:.1f}%", f"{targets['digits']}%")
    phrases = Recognizer(model, grammar=data / "tasks/phrases-1000.txt", reject_below=0)
    right = right_in(CONDITIONS["C"], phrases, data)
    yield Figure(f"`{model}`: 1,000 phrases in babble, forced", f"{right:.1f}%", f"{targets['babble']}%")


def costs(data: Path) -> Iterator[Figure]:
    """Whole processes, once the graph, the kernels and the encoder are cached."""
    clip, minute = five_second_clip(data), joined_clips(data, 60)
    for model, targets in TARGETS.items():
        _, *runs = (run_nevisa("transcribe", clip, "--model", model) for _ in range(1 + _ROUNDS))
        seconds = statistics.median(run.seconds for run in runs)
        yield Figure(f"`{model}`: a later run on a 5 s clip", f"{seconds:.2f} s", f"{targets['start']} s")
        megabytes = run_nevisa("transcribe", minute, "--model", model).megabytes
        yield Figure(
            f"`{model}`: memory for a minute of speech", f"{megabytes:.0f} MB", f"{targets['MB']} MB"
        )
        if weights := Model.load(Path(model)).acoustic.front_end.encoder:
            yield Figure(
                f"`{model}`: download", f"{PUBLISHED[weights.source].megabytes(len(weights.digests) - 1)} MB"
            )
    size = sum(file.stat().st_size for file in DEFAULT_MODEL.parent.rglob("*") if file.is_file())
    yield Figure("The package's models", f"{size / 1e6:.1f} MB", "45 MB")


def held_out(data: Path) -> Iterator[Figure]:
    """`fa-test` is only ever reported. Nothing may be chosen by it."""
    for model, targets in TARGETS.items():
        run = recognize(Recognizer(model), data / "speech/fa-test", f"-{model}")
        target = f"{targets['test']}%" if "test" in targets else ""
        yield Figure(f"`{model}`: `fa-test` WER", error_rates(run.score), target)


def encoder(data: Path) -> Iterator[Figure]:
    """Eight layers of whisper-small on 5 s, all on Whisper's own frames, taking turns on one core."""
    known = PUBLISHED["whisper-small"]
    parts = list(map(on_hub(known.repository, known.revision).tensors, range(_LAYERS + 1)))
    spectra = compressed(mel_spectrum(read_audio(five_second_clip(data)).resampled(RATE).samples))
    runs = {
        "floats, by BLAS": _through(float_encoder(parts)),
        "8-bit weights, as shipped": _through(EncoderWeights.named(known.name, _LAYERS).load()),
    }
    if all(map(importlib.util.find_spec, ("torch", "transformers"))):
        from benchmarks.published_whisper import published_encoder

        runs = {"transformers on PyTorch": published_encoder(parts, len(spectra))} | runs
    outputs, best = {name: run(spectra) for name, run in runs.items()}, dict.fromkeys(runs, np.inf)
    for name, run in list(runs.items()) * _ROUNDS:
        started = time.perf_counter()
        run(spectra)
        best[name] = min(best[name], time.perf_counter() - started)
    reference = next(iter(outputs.values()))
    for name, output in outputs.items():
        error = np.sqrt(np.mean(((output - reference) / reference.std(axis=0)) ** 2))
        yield Figure(
            f"The encoder, {name}", f"{best[name] / 5:.3f} × real time; {error:.5f} deviations off the first"
        )


def _through(own: Encoder) -> Callable[[Spectra], Array]:
    def run(spectra: Spectra) -> Array:
        frames = own.stem(spectra)
        for layer in own.layers:
            frames = layer(frames)
        return frames

    return run
