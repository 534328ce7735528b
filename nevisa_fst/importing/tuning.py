"""`--calibrate`: the LM weight, the insertion penalty and confidence, from the user's own speech."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.audio import Audio
from nevisa_fst.calibration.fitting import fitted_confidence
from nevisa_fst.corpus import Corpus, load_audio, read_corpus
from nevisa_fst.corpus.scoring import score
from nevisa_fst.errors import NevisaError
from nevisa_fst.features import Analysis
from nevisa_fst.model import Model
from nevisa_fst.progress import log, report, track
from nevisa_fst.recognizer.cache import cached_graph
from nevisa_fst.recognizer.compiling import Task
from nevisa_fst.recognizer.decoding import Decoder
from nevisa_fst.search import SearchSettings

_MOST_CLIPS = 300
_FEWEST_WORDS = 100
_WEIGHT_FACTORS, _PENALTY_STEPS = (1.0, 1.4, 0.6, 2.0, 3.0, 4.0), (0.0, 2.0, -2.0)  # The nearest first.


class Heard(NamedTuple):
    text: str
    analysis: Analysis


def read_transcribed(path: Path) -> Corpus:
    """At most a few hundred of its utterances, evenly spread."""
    corpus = read_corpus(path)
    for problem in corpus.problems:
        log.warning("%s", problem)
    transcribed = [it for it in corpus.utterances if it.text]
    if sum(len((it.text or "").split()) for it in transcribed) < _FEWEST_WORDS:
        raise NevisaError(f"{path}: calibrating needs at least {_FEWEST_WORDS} transcribed words; add more")
    return Corpus(tuple(transcribed[:: -(-len(transcribed) // _MOST_CLIPS)]))


def calibrated(model: Model, corpus: Corpus) -> Model:
    heard = []
    for utterance, audio in load_audio(track(corpus.utterances, "hearing the corpus")):
        if isinstance(audio, Audio):
            heard.append(Heard(utterance.text or "", model.acoustic.analyse(audio)))
        else:
            log.warning("skipped %s: %s", utterance.id, audio)
    if not heard:
        raise NevisaError("none of the recordings to calibrate on can be read")
    model = replace(model, decoding=replace(model.decoding, ngram=best_weights(model, heard)))
    confidence = fitted_confidence(model, corpus, model.language_model(), _MOST_CLIPS)
    return replace(model, decoding=replace(model.decoding, confidence=confidence))


def best_weights(model: Model, heard: Sequence[Heard]) -> SearchSettings:
    """Those with the fewest word errors in dictation. Of equals, the nearest to the model's own."""
    graph, own = cached_graph(model, Task()), model.decoding.ngram
    said = {str(at): it.text for at, it in enumerate(heard)}

    def word_errors(settings: SearchSettings) -> float:
        decoder = Decoder(model, graph, settings)
        texts = {str(at): decoder.decode(it.analysis).text for at, it in enumerate(heard)}
        return score(said, texts, model.language.normalize).wer

    grid = [
        replace(
            own, lm_weight=round(own.lm_weight * factor, 3), insertion_penalty=own.insertion_penalty + step
        )
        for factor, step in product(_WEIGHT_FACTORS, _PENALTY_STEPS)
    ]
    errors = {settings: word_errors(settings) for settings in track(grid, "trying LM weights")}
    best = min(errors, key=errors.__getitem__)
    report(
        f"LM weight {best.lm_weight:g}, insertion penalty {best.insertion_penalty:g}: "
        f"{errors[best]:.1f}% word errors on this corpus, and {errors[own]:.1f}% with the defaults"
    )
    return best
