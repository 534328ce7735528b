"""Time-aligned labels from a model's alignment, which stand in for those that the paper made by hand."""

import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from nevisa_fst.acoustic import BREATH, FILLERS, SILENCE, Topology
from nevisa_fst.corpus import Corpus
from nevisa_fst.lexicon import Language
from nevisa_fst.progress import track
from nevisa_fst.training.alignment import align
from nevisa_fst.training.bootstrap import Label
from nevisa_fst.training.recipe import Recipe, Stage
from recipes.workshop import Workshop

_UTTERANCES = 119  # As in the paper.
_LONGEST_GAP_SECONDS = 0.1
_LABELLER = Recipe(
    topology=Topology(filler_states=3),
    stages=(Stage("monophone", gaussians=4, passes=10, iterations=2, minutes=25),),
)


def model_labels(corpus: Corpus, language: Language, workshop: Workshop) -> dict[str, list[Label]]:
    """For a fixed random few of the utterances, by monophones that start flat on the same corpus."""
    workshop = replace(workshop, recipe=_LABELLER)
    model, labels = workshop.from_flat_start(corpus, language), {}
    drawn = set(random.Random(0).sample(corpus.utterances, min(_UTTERANCES, len(corpus.utterances))))
    few = Corpus(tuple(utterance for utterance in corpus.utterances if utterance in drawn))
    seconds = model.front_end.frame_seconds
    for shard in track(workshop.shards(few, language), "labels"):
        alignment = align(model, _LABELLER.decoding.graph, shard)
        for id, span in zip(shard.ids, shard.spans, strict=True):
            if alignment.aligned[span.start]:
                phones = model.hmms.owners[0, alignment.senones[span]]
                bounds = pairwise([*np.flatnonzero(alignment.marks[span]).tolist(), len(phones)])
                heard = [Label(model.hmms.phones[phones[a]], a * seconds, b * seconds) for a, b in bounds]
                labels[id] = list(with_gaps(heard))
    return labels


def with_gaps(labels: list[Label]) -> Iterator[Label]:
    """Each run of fillers as one label: the word gap if it is short and between words, or else silence."""
    for pause, group in groupby(labels, lambda label: label.phone in FILLERS):
        run = list(group)
        if pause:
            start, end = run[0].start, run[-1].end
            between = labels[0].start < start and end < labels[-1].end
            yield Label(BREATH if between and end - start < _LONGEST_GAP_SECONDS else SILENCE, start, end)
        else:
            yield from run
