"""Calibrating the default model's confidence, without any test set.

A model is sure of its own training speech. So some of that speech is decoded by a small network that was
trained on the rest, to which its speakers and microphones are as strange as a user's will be.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from nevisa_fst import Recognizer
from nevisa_fst.audio import Audio
from nevisa_fst.corpus import Corpus, load_audio
from nevisa_fst.errors import AudioError
from nevisa_fst.lm import NgramModel, prune
from nevisa_fst.model import Confidence, Model
from nevisa_fst.progress import track
from nevisa_fst.recognizer.compiling import Task, compile_task
from nevisa_fst.recognizer.decoding import Decoder
from nevisa_fst.training.calibration import fit_calibration
from nevisa_fst.training.network.rounds import NetworkTrainer
from nevisa_fst.training.network.settings import NetworkRecipe

CLIPS_A_CORPUS = 900
LIST_SIZES = (10, 100, 600)
OUTSIDE_SHARE = 1 / 3
"""Of the clips that a phrase list is tried on, those that it lacks. The confidence is right for this mix."""

NOISE_SHARE = 0.1
"""This many more clips hold noise and no speech."""

_NGRAMS = 70_000  # A small graph compiles quickly, and its posteriors mean the same.
_DICTATED_CLIPS = 250

Example = tuple[str, NDArray[np.float64], bool]
"""The field of `Confidence` that it is for, the evidence, and whether the result was right."""


class _Clip(NamedTuple):
    audio: Audio
    words: tuple[str, ...]


def calibrate(
    corpora: Sequence[Corpus],
    full: Path,
    trainer: NetworkTrainer,
    recipe: NetworkRecipe,
    lm: NgramModel,
) -> Confidence:
    """Each of `corpora` is held out in turn. `full`, a model of all the speech, cuts it into clips."""
    strangers = [trainer.work / f"without-{number}" for number in range(len(corpora))]
    small = prune(lm, size=_NGRAMS)
    for held_out, path in zip(corpora, strangers, strict=True):
        others = trainer.own.without({utterance.id for utterance in held_out.utterances})
        acoustic = replace(trainer, own=others).run(recipe)
        Model(path, others.language, acoustic, recipe.decoding).save(small)
    found = trainer.executor.map(partial(_examples, full, trainer.noises), corpora, strangers)
    batches = track(found, "calibrating", len(corpora))
    examples = [example for batch in batches for example in batch]
    fitted = {}
    for name in vars(Confidence()):
        _, evidence, right = zip(*(example for example in examples if example[0] == name), strict=True)
        fitted[name] = fit_calibration(np.array(evidence), np.array(right))
    return Confidence(**fitted)


def _examples(full: Path, noises: Sequence[Audio], corpus: Corpus, stranger: Path) -> list[Example]:
    rng, model = random.Random(0), Model.load(stranger)
    clips = list(_clips(Recognizer(full), corpus, rng))
    clips = rng.sample(clips, min(len(clips), CLIPS_A_CORPUS))
    decoder = Decoder(model, compile_task(model, Task())[0], model.decoding.ngram)
    examples = [example for clip in clips[:_DICTATED_CLIPS] for example in _judge(decoder, clip)]
    for size in LIST_SIZES:
        tried = round(size / (1 - OUTSIDE_SHARE))
        for start in range(0, len(clips) // 2, tried):
            group = clips[start : start + tried]
            listed = tuple(" ".join(clip.words) for clip in group[: round(len(group) * (1 - OUTSIDE_SHARE))])
            decoder = Decoder(model, compile_task(model, Task(listed))[0], model.decoding.grammar)
            group += [_noise_clip(rng.choice(noises), rng) for _ in range(round(NOISE_SHARE * len(group)))]
            examples += [example for clip in group for example in _judge(decoder, clip)]
    return examples


def _clips(aligner: Recognizer, corpus: Corpus, rng: random.Random) -> Iterator[_Clip]:
    """Runs of one to nine words, as long as commands and short sentences are."""
    for utterance, audio in load_audio(corpus.utterances):
        if isinstance(audio, AudioError):
            continue
        try:
            words = aligner.align(audio, utterance.text or "").words
        except AudioError:
            continue
        edges = [0.0, *((a.end + b.start) / 2 for a, b in pairwise(words)), audio.seconds]
        first = 0
        while first < len(words):
            end = min(first + rng.randint(1, 9), len(words))
            if words[end - 1].end - words[first].start > 0.3:
                yield _Clip(
                    audio.cut(edges[first], edges[end]), tuple(word.word for word in words[first:end])
                )
            first = end


def _noise_clip(noise: Audio, rng: random.Random) -> _Clip:
    seconds = rng.uniform(1, min(noise.seconds, 20))
    start = rng.uniform(0, noise.seconds - seconds)
    return _Clip(noise.cut(start, start + seconds), ())


def _judge(decoder: Decoder, clip: _Clip) -> Iterator[Example]:
    """The transcripts are in Latin letters, so a word is right if it can sound like one that was said."""
    for stretch in decoder.stretches(decoder.model.acoustic.analyse(clip.audio), retries=0):
        heard = stretch.path.words
        if not (stretch.path.complete and heard):
            continue
        lexicon = decoder.model.language.pronounce([*heard, *clip.words])
        sounds = {word: {variant.phones for variant in variants} for word, variants in lexicon.items()}
        alike = [next((said for said in clip.words if sounds[said] & sounds[word]), word) for word in heard]
        edits = Levenshtein.editops(alike, clip.words)
        wrong = {edit.src_pos for edit in edits if edit.tag != "insert"}
        for position, evidence in enumerate(stretch.evidence.words):
            yield "grammar_word" if decoder.graph.closed else "ngram_word", evidence, position not in wrong
        if decoder.graph.closed:
            yield "sentence", stretch.evidence.sentence, not edits
