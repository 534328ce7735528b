"""The cluster's rates in docs/results.md: CPU time and bytes, with a scheduler and workers on loopback."""

import operator
import pickle
import time
import tracemalloc
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from benchmarks.figures import OUTPUT, Figure
from benchmarks.loopback import Loopback, loopback
from nevisa_fst.acoustic import AcousticModel
from nevisa_fst.cli.batch import Transcriber
from nevisa_fst.cluster import Cluster, Usage, connect
from nevisa_fst.corpus import Corpus, batches, load_audio, read_corpus
from nevisa_fst.errors import AudioError
from nevisa_fst.languages import choose_language
from nevisa_fst.training.alignment import Alignment, align
from nevisa_fst.training.gathering import mixture_statistics
from nevisa_fst.training.pipeline import Pipeline
from nevisa_fst.training.recipe import Recipe, Stage
from nevisa_fst.training.shards import Shard

_UTTERANCES = 200
_EMPTY_TASKS = 300
# So little speech makes a model of the default size only with lower limits.
_RECIPE = Recipe(
    stages=(
        Stage("monophone", gaussians=2, passes=4, iterations=1),
        Stage("tree", senones=500, passes=1, iterations=5, frames_per_senone=20, frames_per_gaussian=5),
    )
)


def figures(data: Path) -> Iterator[Figure]:
    corpus = Corpus(read_corpus(data / "speech/fa-pear-train").utterances[:_UTTERANCES])
    with TemporaryDirectory(dir=OUTPUT) as folder, loopback(Path(folder)) as processes:
        processes.staff(2)
        with connect(processes.address) as cluster:
            yield from _training(cluster, corpus, Path(folder))
            yield _memory(processes, "training")
            yield from _decoding(cluster, read_corpus(data / "speech/fa-phrases"))
            yield _memory(processes, "dictation")
            yield _overhead(cluster, processes)


def _training(cluster: Cluster, corpus: Corpus, folder: Path) -> Iterator[Figure]:
    """Each step is repeated with the trained model, when the workers have imported and compiled all."""
    language, pipeline = choose_language(None, None), Pipeline(_RECIPE, folder / "first", cluster)
    model = pipeline.mixtures(corpus, language).acoustic
    cluster.usage.clear()
    shards, _ = replace(pipeline, work=folder / "second").shards(corpus, language)
    hours = sum(shard.bounds[-1] for shard in shards) * model.front_end.frame_seconds / 3600
    size = f"{model.hmms.senones} senones, {model.gmm.gaussians} Gaussians"
    yield Figure("Training speech", f"{60 * hours:.1f} minutes in {len(shards)} shards; {size}")
    yield _rates("Features", cluster, hours)
    audio = _megabytes({utterance.recording.path for utterance in corpus.utterances}) / hours
    stored = _megabytes(set((folder / "second").rglob("*.*"))) / hours
    yield Figure("On disk, an hour", f"{audio:.0f} MB of audio, {stored:.0f} MB of features")
    alignments = list(cluster.map(partial(align, model, _RECIPE.decoding.graph), shards))
    yield _rates("Alignment", cluster, hours)
    statistics = partial(mixture_statistics, model.gmm, None)
    list(cluster.map(statistics, shards, alignments, [{}] * len(shards)))
    yield _rates("GMM statistics", cluster, hours)
    yield from _client_share(model, corpus, shards, alignments, hours)


def _client_share(
    model: AcousticModel, corpus: Corpus, shards: Sequence[Shard], alignments: list[Alignment], hours: float
) -> Iterator[Figure]:
    hmms, started = model.hmms, time.thread_time()
    for alignment in alignments:
        alignment.transition_counts(hmms)
        np.bincount(alignment.senones[alignment.aligned])
    counted = time.thread_time()
    for alignment in alignments:
        alignment.retied(hmms, hmms)
    counting, retying = (counted - started) / hours, (time.thread_time() - counted) / hours
    yield Figure("The client's CPU, an hour", f"{counting:.3f} s a pass, {retying:.3f} s a stage")
    packed = [pickle.dumps(value) for value in (corpus, shards, alignments)]
    tracemalloc.start()
    kept, held = [], [0]
    for value in packed:
        kept.append(pickle.loads(value))
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    sizes = "corpus {:.2f} MB, shards {:.2f} MB, alignments {:.2f} MB".format(*np.diff(held) / 1e6 / hours)
    yield Figure("The client's memory, an hour", sizes)


def _decoding(cluster: Cluster, corpus: Corpus) -> Iterator[Figure]:
    """One map, of which the first round loads the model and the graph and is not counted."""
    (transcriber := Transcriber({}, {})).recognizer().prepare()
    runs = batches(corpus.utterances, 1)
    hours = sum(a.seconds for _, a in load_audio(corpus.utterances) if not isinstance(a, AudioError)) / 3600
    cluster.usage.clear()
    outcomes = cluster.map(transcriber, [*runs[:10], *runs])
    for _ in runs[:10]:
        next(outcomes)
    (usage,) = cluster.usage.values()
    usage.tasks, usage.cpu_seconds, usage.result_bytes = 0, 0, 0
    list(outcomes)
    usage.argument_bytes = usage.argument_bytes * len(runs) // (len(runs) + 10)
    yield Figure("Dictated speech", f"{60 * hours:.1f} minutes in {len(runs)} files")
    yield _rates("Dictation", cluster, hours)


def _overhead(cluster: Cluster, processes: Loopback) -> Figure:
    both = psutil.Process(), psutil.Process(processes.processes[0].pid)
    before = np.array([sum(process.cpu_times()[:2]) for process in both])
    list(cluster.map(operator.neg, range(_EMPTY_TASKS)))
    spent = np.array([sum(process.cpu_times()[:2]) for process in both]) - before
    result = "client {:.1f} ms, scheduler {:.1f} ms".format(*1000 * spent / _EMPTY_TASKS)
    return Figure("CPU for an empty task", result)


def _rates(step: str, cluster: Cluster, hours: float) -> Figure:
    usage: Usage = cluster.usage.popitem()[1]
    return Figure(
        step,
        f"an hour: {usage.cpu_seconds / hours:.2f} CPU s, {usage.argument_bytes / 1e6 / hours:.2f} MB out, "
        f"{usage.result_bytes / 1e6 / hours:.2f} MB back ({usage.result_bytes / 1e6 / usage.tasks:.3f} MB a "
        f"task); {usage.function_bytes / 1e6:.2f} MB to each worker",
    )


def _memory(processes: Loopback, work: str) -> Figure:
    scheduler, *workers = (psutil.Process(each.pid).memory_info().rss / 1e6 for each in processes.processes)
    return Figure(f"Resident after {work}", f"worker {max(workers):.0f} MB, scheduler {scheduler:.0f} MB")


def _megabytes(files: set[Path]) -> float:
    return sum(file.stat().st_size for file in files) / 1e6
