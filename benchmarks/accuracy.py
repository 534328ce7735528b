"""Error rates on speech that training never saw, through the public `Recognizer`."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.figures import OUTPUT, Figure
from nevisa_fst import AudioError, Recognizer
from nevisa_fst.audio import Audio
from nevisa_fst.corpus import load_audio, read_corpus
from nevisa_fst.corpus.scoring import Score, score
from nevisa_fst.persian import normalize
from nevisa_fst.progress import track
from nevisa_fst.store import write_lines


class Run(NamedTuple):
    score: Score
    real_time_factor: float
    """From file to text, on one core."""


def unrescored(data: Path) -> Iterator[Figure]:
    run = recognize(Recognizer(rescore=False), data / "speech/fa-dev", "-unrescored")
    yield Figure("`fa-dev` dictation WER without rescoring", error_rates(run.score))


def phrases(data: Path) -> Iterator[Figure]:
    run = recognize(Recognizer(grammar=data / "tasks/phrases-1000.txt"), data / "speech/fa-phrases")
    yield Figure("`fa-phrases` among 1,000 phrases, right", share_right(run.score), "97%")
    yield Figure("1,000 phrases, audio to text, one core", f"{run.real_time_factor:.4f} × real time", "0.01")


def isolated_words(data: Path) -> Iterator[Figure]:
    """Each set is decoded with the list of its own phrases."""
    for name in ("fa-keywords", "fa-digits", "fa-numbers"):
        corpus, grammar = data / "speech" / name, OUTPUT / f"{name}.txt"
        choices = own_phrases(corpus)
        write_lines(grammar, choices)
        yield _forced_and_not(f"`{name}` among its {len(choices)} phrases", grammar, corpus)
    for name in ("digits", "numbers"):
        yield _forced_and_not(f"`fa-{name}` with the `{name}` grammar", name, data / f"speech/fa-{name}")


def own_phrases(corpus: Path) -> list[str]:
    return sorted({utterance.text or "" for utterance in read_corpus(corpus).utterances})


def _forced_and_not(task: str, grammar: str | Path, corpus: Path) -> Figure:
    forced, rejecting = (
        recognize(Recognizer(grammar=grammar, reject_below=t), corpus).score for t in (0, None)
    )
    return Figure(f"{task}, right", f"{share_right(forced)} forced, {rejecting.right:.1f}% with rejection")


def recognize(recognizer: Recognizer, corpus: Path, variant: str = "") -> Run:
    """Also leaves the hypotheses in `build/_bench`, for any other scorer."""
    utterances = read_corpus(corpus).utterances
    recognizer.transcribe(_heard(next(load_audio(utterances))[1]))  # Loads the graph and the compiled search.
    heard, seconds, started = {}, 0.0, time.perf_counter()
    for utterance, read in track(load_audio(utterances), corpus.name, len(utterances)):
        heard[utterance.id] = recognizer.transcribe(audio := _heard(read)).text
        seconds += audio.seconds
    elapsed = time.perf_counter() - started
    write_lines(OUTPUT / f"{corpus.name}{variant}.hyp", (f"{id} {text}" for id, text in heard.items()))
    return Run(score({u.id: u.text or "" for u in utterances}, heard, normalize), elapsed / seconds)


def _heard(audio: Audio | AudioError) -> Audio:
    if isinstance(audio, AudioError):
        raise audio
    return audio


def error_rates(result: Score) -> str:
    low, high = result.wer_interval()
    return f"{result.wer:.1f}% ({low:.1f} to {high:.1f}), CER {result.cer:.1f}%"


def share_right(result: Score) -> str:
    return f"{result.right:.1f}% of {len(result.utterances)}"
