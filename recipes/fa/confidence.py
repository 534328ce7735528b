"""Calibrating the shipped models' confidence, without any test set.

Each takes the weights of a like model that has not heard `fa-volunteers`, whose speakers and microphones are
then as strange to it as a user's will be.
"""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

from nevisa_fst.audio import read_audio
from nevisa_fst.calibration.fitting import fitted_confidence
from nevisa_fst.corpus import read_corpus
from nevisa_fst.lm import prune
from nevisa_fst.model import Confidence, Model
from nevisa_fst.progress import track
from nevisa_fst.store.named_models import NAMED_MODELS, named_folder
from recipes.fa.networks import FIRST, network_recipe, persian_trainer, save
from recipes.fa.recordings import noises_and_rooms
from recipes.fa.speech import BUILD

HELD_OUT = "fa-volunteers"

_CLIPS, _STRANGERS_HOURS = 700, 8
_NGRAMS = 110_000  # The whole model knows the volunteers' sentences by heart, and this part of it does not.


def build(data: Path, pool: Executor) -> None:
    names = list(reversed(NAMED_MODELS))
    strangers = [_stranger(name, data, pool) for name in names]
    found = track(pool.map(partial(_fitted, data), strangers), "calibrating", len(names))
    for name, confidence in zip(names, found, strict=True):
        model = Model.load(named_folder(name))
        save(replace(model, decoding=replace(model.decoding, confidence=confidence)))


def _stranger(name: str, data: Path, pool: Executor) -> Path:
    recipe, first = network_recipe(name), Model.load(FIRST)
    acoustic = first.acoustic
    if recipe.encoder.name:
        held_out = frozenset(it.id for it in read_corpus(data / "speech" / HELD_OUT).utterances)
        trainer = replace(persian_trainer(first, data, pool), held_out=held_out)
        acoustic = trainer.run(replace(recipe, hours=_STRANGERS_HOURS))
    replace(
        first, path=(path := BUILD / f"stranger-{name}"), acoustic=acoustic, decoding=recipe.decoding
    ).save(None)
    return path


def _fitted(data: Path, path: Path) -> Confidence:
    stranger = Model.load(path)
    rate = stranger.acoustic.front_end.sample_rate
    noises = [read_audio(it).resampled(rate).samples for it in noises_and_rooms(data)[0]]
    lm = prune(stranger.language_model(), size=_NGRAMS)
    return fitted_confidence(stranger, read_corpus(data / "speech" / HELD_OUT), lm, _CLIPS, noises)
