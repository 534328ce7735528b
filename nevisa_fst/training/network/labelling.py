"""The times of each phone of a corpus: from the mixtures' alignment at first, then from the network's."""

from collections.abc import Sequence, Set
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic import FILLERS, AcousticModel, Hmms, HybridModel, Scores
from nevisa_fst.audio import Audio
from nevisa_fst.errors import NevisaError
from nevisa_fst.features.extractor import FeatureExtractor
from nevisa_fst.grammar import phrase_acceptor
from nevisa_fst.graph import Graph, GraphSettings, Mark
from nevisa_fst.graph.compiler import compiler_for
from nevisa_fst.graph.splicing import Parts
from nevisa_fst.lexicon import Diction, Language
from nevisa_fst.progress import track
from nevisa_fst.search import SearchSettings, search
from nevisa_fst.search.phone_loop import follow_loop
from nevisa_fst.store import FolderFormat, fingerprint, save_array
from nevisa_fst.training.alignment import UNALIGNED, Alignment
from nevisa_fst.training.network.labelled import (
    SEGMENT,
    LabelledShard,
    LabelledSpeech,
    Segments,
    read_samples,
)
from nevisa_fst.training.network.settings import NETWORK_GRAPH
from nevisa_fst.training.shards import Shard
from nevisa_fst.training.speakers import final_alignments

_FORMAT = FolderFormat("labels", 1)
_SHARDS_AT_ONCE = 64  # Only their alignments are in memory together.
_WORST_FIT = -0.6  # Fewer than 1 in 200 utterances with the right text fit worse.
_SEARCH = SearchSettings(lm_weight=0.7, beam=30.0, max_active=1000, min_active=20)


@dataclass(frozen=True)
class AlignedCorpus:
    language: Language
    diction: Diction
    rate: int
    shards: Sequence[Shard]
    """They must have kept their samples."""
    labels: Sequence[Path]
    """A folder for each shard, named after all that it came from."""

    @classmethod
    def by_mixtures(
        cls,
        language: Language,
        model: AcousticModel,
        settings: GraphSettings,
        shards: Sequence[Shard],
        work: Path,
        executor: Executor,
    ) -> "AlignedCorpus":
        aligner = fingerprint(model.gmm.means, model.diction.fingerprint, settings)
        labels = []
        for start in track(range(0, len(shards), _SHARDS_AT_ONCE), "labelling"):
            some = shards[start : start + _SHARDS_AT_ONCE]
            key = fingerprint(aligner, [(s.path.name, s.transcripts, s.lexicon, s.speakers) for s in some])
            labels += (paths := [work / f"labels-{fingerprint(key, number)}" for number in range(len(some))])
            if not all(map(_FORMAT.holds, paths)):
                alignments = final_alignments(model, settings, some, executor)
                for path, shard, alignment in zip(paths, some, alignments, strict=True):
                    _store(path, _segments(model.hmms, model.front_end, shard, alignment))
        return cls(language, model.diction, model.front_end.sample_rate, shards, labels)

    @classmethod
    def by_network(
        cls, language: Language, model: HybridModel, shards: Sequence[Shard], work: Path, executor: Executor
    ) -> "AlignedCorpus":
        """For a trained model of the language. An utterance that its text fits badly stays out."""
        aligner = fingerprint(model.network.entry, model.diction.fingerprint, _WORST_FIT)
        labels = [
            work / f"labels-{fingerprint(aligner, shard.path.name, shard.transcripts, shard.lexicon)}"
            for shard in shards
        ]
        done = executor.map(partial(_realign, model), shards, [None] * len(shards), labels)
        rate = model.front_end.sample_rate
        return cls(language, model.diction, rate, shards, list(track(done, "labelling", len(labels))))

    def realigned(self, model: HybridModel, key: str, executor: Executor) -> "AlignedCorpus":
        """`key` stands for the model. What the mixtures could not align stays out, as wrong text."""
        labels = [path.with_name(f"labels-{fingerprint(key, path.name)}") for path in self.labels]
        done = executor.map(partial(_realign, model), self.shards, self.labels, labels)
        return replace(self, labels=list(track(done, "realigning", len(labels))))

    def without(self, ids: Set[str]) -> "AlignedCorpus":
        """Less every shard that holds one of these utterances."""
        kept = [number for number, shard in enumerate(self.shards) if ids.isdisjoint(shard.ids)]
        return replace(self, shards=[self.shards[n] for n in kept], labels=[self.labels[n] for n in kept])

    @property
    def key(self) -> str:
        return fingerprint([path.name for path in self.labels])

    def unaligned(self) -> list[str]:
        pairs = zip(self.shards, self.labels, strict=True)
        return [id for shard, path in pairs for id in np.delete(shard.ids, _aligned(path)).tolist()]

    def speech(self) -> LabelledSpeech:
        labelled = []
        for shard, path in zip(self.shards, self.labels, strict=True):
            with _FORMAT.reading(path) as folder:
                labelled.append(
                    LabelledShard(shard.samples[0], path / "segments.npy", folder.header["spoken"])
                )
        if not any(shard.spoken for shard in labelled):
            raise NevisaError("no word of the corpus could be aligned, so a network has nothing to learn")
        return LabelledSpeech(labelled, self.rate)


def _realign(model: HybridModel, shard: Shard, old: Path | None, path: Path) -> Path:
    """The utterances that have `old` labels, or without those the ones that their text fits."""
    if _FORMAT.holds(path):
        return path
    compiler, (samples, offsets) = compiler_for(model.hmms, NETWORK_GRAPH, model.diction), shard.samples
    loop, senones, marks = Parts(model.hmms, NETWORK_GRAPH).phone_loop(), [], []
    for words, span in zip(shard.transcripts, pairwise(offsets), strict=True):
        hidden, _ = model.analyse(Audio(read_samples(samples, *span), model.front_end.sample_rate))
        graph, scores = compiler.alignment_graph(phrase_acceptor([words]), shard.lexicon), model.score(hidden)
        best = search(graph, scores, _SEARCH, trace=Mark.NONE).best_path()
        kept = best.complete and (old or _fit(model.hmms, scores, best.alignment[0], loop) >= _WORST_FIT)
        senones.append(best.alignment[0].astype(np.int16) if kept else np.array([UNALIGNED], np.int16))
        marks.append(best.alignment[1].astype(np.uint8) if kept else np.zeros(1, np.uint8))
    bounds = tuple(np.cumsum([0, *map(len, marks)]).tolist())
    alignment = Alignment(np.concatenate(senones), np.concatenate(marks), bounds)
    segments = _segments(model.hmms, model.front_end, shard, alignment)
    _store(path, segments[np.isin(segments["utterance"], _aligned(old))] if old else segments)
    return path


def _fit(hmms: Hmms, scores: Scores, senones: NDArray[np.integer], loop: Graph) -> float:
    """How far an alignment falls behind a free loop of phones, for each frame in which either has speech."""
    free, frames = follow_loop(loop, scores, 1.0)[0], np.arange(len(scores))
    spoken = int(np.count_nonzero(~hmms.is_filler[senones] | ~hmms.is_filler[free]))
    return float((scores[frames, senones] - scores[frames, free]).sum()) / max(spoken, 1)


def _aligned(labels: Path) -> NDArray[np.uint32]:
    """The numbers of the utterances that have any."""
    with _FORMAT.reading(labels) as folder:
        return np.unique(folder.mapped("segments")["utterance"])


def _segments(hmms: Hmms, front_end: FeatureExtractor, shard: Shard, alignment: Alignment) -> Segments:
    """Fillers of any kind that follow each other are one pause."""
    offsets, rate = shard.samples[1], front_end.sample_rate
    step, lag = round(front_end.frame_seconds * rate), round(front_end.lag_seconds * rate)
    found = [np.zeros(0, SEGMENT)]
    for utterance, (start, end) in enumerate(pairwise(alignment.bounds)):
        if end == start or alignment.senones[start] == UNALIGNED:
            continue
        phones, marks = hmms.owners[0, alignment.senones[start:end]], alignment.marks[start:end]
        pause = phones < len(FILLERS)
        begins = np.flatnonzero((marks > 0) & ~(pause & np.append(False, pause[:-1])))
        times = offsets[utterance] + lag + step * np.append(begins, len(phones))
        found.append(segments := np.zeros(len(begins), SEGMENT))
        segments["phone"], segments["utterance"] = np.where(pause, 0, phones)[begins], utterance
        segments["opens"] = (marks >= Mark.WORD)[begins]
        segments["start"], segments["end"] = times[:-1], times[1:]
    return np.concatenate(found)


def _store(path: Path, segments: Segments) -> None:
    spoken = int((segments["end"] - segments["start"])[segments["phone"] > 0].sum())
    with _FORMAT.writing(path, {"spoken": spoken}) as folder:
        save_array(folder / "segments.npy", segments)
