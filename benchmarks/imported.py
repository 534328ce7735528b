"""An imported CTC model, wav2vec2-base-960h, on AN4: its errors, its near misses and its speed.

`NEVISA_WAV2VEC2` names the folder that `export_wav2vec2.py` wrote, and `NEVISA_PYCTCDECODE` the Python of an
environment with pyctcdecode and kenlm. The network hears each set once, and its scores and time are kept.
"""

import json
import os
import subprocess
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.accuracy import error_rates
from benchmarks.figures import OUTPUT, Figure
from nevisa_fst.audio import Audio, read_audio
from nevisa_fst.calibration.near_misses import Sentence, with_another_word
from nevisa_fst.corpus import load_audio, read_corpus
from nevisa_fst.corpus.scoring import Score, score
from nevisa_fst.ctc.letters import SPACE
from nevisa_fst.ctc.model import CtcModel
from nevisa_fst.features import Analysis
from nevisa_fst.importing.importer import import_model
from nevisa_fst.lexicon import is_tag
from nevisa_fst.lm import read_arpa, write_arpa
from nevisa_fst.model import Model
from nevisa_fst.progress import track
from nevisa_fst.recognizer.compiling import Task, compile_task
from nevisa_fst.recognizer.decoding import Decoder
from nevisa_fst.search import search

_FOLDER = OUTPUT / "imported"
_REPLACEMENTS = _RUNS = 3
_PEER_WEIGHTS = [(0.5, 1.5), (0.5, 3.0)]  # Its defaults, and the best of four on AN4's training set.
_NO_EXPORT = Figure("An imported model", "not measured: set NEVISA_WAV2VEC2 to its export")


class Heard(NamedTuple):
    texts: list[str]
    analyses: list[Analysis]
    seconds: float
    """The network's processor time."""

    def scored(self, texts: Iterable[str]) -> Score:
        said, found = ({str(at): it for at, it in enumerate(own)} for own in (self.texts, texts))
        return score(said, found, str.upper)


def an4(data: Path) -> Iterator[Figure]:
    if not (imported := _imported()):
        yield _NO_EXPORT
        return
    (model, acoustic), lm = imported, data / "tasks/an4.arpa"
    heard, decoder = _an4(model, data), _decoder(model, Task(lm))
    greedy = heard.scored(acoustic.written(it.features) for it in heard.analyses)
    yield Figure("AN4 WER of wav2vec2-base-960h, greedy", error_rates(greedy))
    ours, whole = _timed(lambda it: decoder.decode(it).text, heard)
    yield Figure("The same through AN4's LM", error_rates(ours), f"at most {greedy.wer / 2:.1f}%")
    share = f"{whole / heard.seconds:.1%}: {whole:.2f} s beside {heard.seconds:.0f} s"
    yield Figure("What the search, its lattice and confidence add to the network", share, "at most 10%")

    plain = replace(decoder.settings, lattice_beam=0.0)

    def best_words(analysis: Analysis) -> str:
        """All that the peer gives."""
        return " ".join(
            search(decoder.graph, analysis.features, plain, score=acoustic.score).best_path().words
        )

    ours, seconds = _timed(best_words, heard)
    yield Figure("The search for the best words alone", f"{seconds:.3f} s, WER {ours.wer:.1f}%")
    if not (python := os.environ.get("NEVISA_PYCTCDECODE")):
        yield Figure("pyctcdecode", "not measured: set NEVISA_PYCTCDECODE to a Python that has it")
        return
    for (alpha, beta), (theirs, taken) in zip(
        _PEER_WEIGHTS, by_peer(python, acoustic, heard, lm, _PEER_WEIGHTS), strict=True
    ):
        name = f"pyctcdecode at alpha {alpha:g} and beta {beta:g}"
        yield Figure(f"{name}: WER", error_rates(theirs), f"at least our {ours.wer:.1f}%")
        yield Figure(f"{name}: time", f"{taken:.3f} s, {taken / seconds:.1f} times that", "at least 5 times")


def near_misses(data: Path) -> Iterator[Figure]:
    """The test sentences, or their near misses, stand among the sentences of AN4's training set."""
    if not (imported := _imported()):
        yield _NO_EXPORT
        return
    model, rng = imported[0], np.random.default_rng(0)
    heard, threshold = _an4(model, data), model.decoding.reject_below
    said = [tuple(text.split()) for text in heard.texts]
    training = read_corpus(data / "speech/en-an4-train").utterances
    others = {tuple((it.text or "").split()) for it in training} - set(said)
    vocabulary = [word for phrase in sorted(others) for word in phrase]

    def accepted(sentences: Iterable[Sentence | None], clips: Heard = heard) -> list[str]:
        phrases = sorted(others | {it for it in sentences if it})
        decoder = _decoder(model, Task(tuple(map(" ".join, phrases))))
        return [decoder.decode(it, reject_below=threshold).text for it in clips.analyses]

    def share(outcomes: Sequence[bool]) -> str:
        return f"{np.mean(outcomes):.1%} of {len(outcomes)}"

    pairs = list(zip(accepted(said), heard.texts, strict=True))
    yield Figure("AN4 sentences in the list: accepted and right", share([a == b for a, b in pairs]))
    yield Figure("The same: accepted and wrong", share([a not in ("", b) for a, b in pairs]))
    wrong: list[bool] = []
    for _ in range(_REPLACEMENTS):
        near = [with_another_word(it, vocabulary, model.language, rng) for it in said]
        wrong += map(bool, accepted(it for it in near if it not in said))
    yield Figure("Listed with one word replaced: accepted", share(wrong))
    yield Figure("Not listed: accepted", share([*map(bool, accepted([]))]))
    noises = [read_audio(data / "noise" / f"{name}.opus") for name in ("car-2", "coffee-shop")]
    clips = (("", it.cut(start, start + 3)) for it in noises for start in range(0, int(it.seconds) - 2, 3))
    yield Figure("3 s of noise: accepted", share([*map(bool, accepted(said, _heard(model, "noise", clips)))]))


def by_peer(
    python: str, acoustic: CtcModel, heard: Heard, lm: Path, weights: Sequence[tuple[float, float]]
) -> list[tuple[Score, float]]:
    """Its score and its time at each alpha and beta. It takes one label of each kind, and the likeliest."""
    means = np.concatenate([it.features for it in heard.analyses]).mean(axis=0)
    columns = {acoustic.tokens[at].replace(SPACE, " "): at for at in np.argsort(means)}
    np.savez(_FOLDER / "scores.npz", *(it.features[:, list(columns.values())] for it in heard.analyses))
    write_arpa(ngrams := read_arpa(lm), _FOLDER / "lm.arpa")  # kenlm refuses the original's preamble.
    job = {
        "labels": list(columns),
        "words": [it for it in ngrams.words if not is_tag(it)],
        "weights": weights,
        "runs": _RUNS,
    }
    job |= {"lm": str(_FOLDER / "lm.arpa"), "scores": str(_FOLDER / "scores.npz")}
    (_FOLDER / "job.json").write_text(json.dumps(job), encoding="utf-8")
    command = [python, "-I", str(Path(__file__).with_name("pyctcdecode_peer.py")), str(_FOLDER / "job.json")]
    answers = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return [(heard.scored(it["texts"]), it["seconds"]) for it in answers]


def _timed(recognize: Callable[[Analysis], str], heard: Heard) -> tuple[Score, float]:
    """The least processor time of some runs, as the peer's is."""
    times = []
    for _ in range(_RUNS):
        began = time.process_time()
        texts = list(map(recognize, heard.analyses))
        times.append(time.process_time() - began)
    return heard.scored(texts), min(times)


@cache
def _imported() -> tuple[Model, CtcModel] | None:
    if not (export := os.environ.get("NEVISA_WAV2VEC2")):
        return None
    model = import_model(export, _FOLDER / "model")
    assert isinstance(model.acoustic, CtcModel)
    return model, model.acoustic


def _decoder(model: Model, task: Task) -> Decoder:
    graph = compile_task(model, task)[0]
    return Decoder(model, graph, model.decoding.grammar if graph.closed else model.decoding.ngram)


def _an4(model: Model, data: Path) -> Heard:
    loaded = load_audio(read_corpus(data / "speech/en-an4-test").utterances)
    return _heard(model, "an4", ((it.text or "", audio) for it, audio in loaded if isinstance(audio, Audio)))


def _heard(model: Model, name: str, clips: Iterable[tuple[str, Audio]]) -> Heard:
    if not (path := _FOLDER / f"{name}-{model.acoustic.header()['checksums']['network']}.npz").exists():
        texts, recordings = zip(*clips, strict=True)
        model.prepare()
        began = time.process_time()
        features, speech = zip(*map(model.acoustic.analyse, track(recordings, name)), strict=True)
        np.savez(
            path,
            seconds=time.process_time() - began,
            texts=texts,
            ends=np.cumsum(list(map(len, speech)))[:-1],
            features=np.concatenate(features),
            speech=np.concatenate(speech),
        )
    with np.load(path) as kept:
        parts = (np.split(kept[part], kept["ends"]) for part in ("features", "speech"))
        return Heard(kept["texts"].tolist(), list(map(Analysis, *parts)), float(kept["seconds"]))
