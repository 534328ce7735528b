"""Graphs on disk: the user's own folders, and the cache of those compiled on the fly."""

import os
import shutil
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from nevisa_fst.errors import ModelError
from nevisa_fst.graph import GRAPH_FORMAT, Graph
from nevisa_fst.model import Model
from nevisa_fst.progress import log
from nevisa_fst.recognizer.compiling import Task, compile_task
from nevisa_fst.store import cache_folder, fingerprint

_COMPILER_REVISION = 3  # Raise it when the same sources should give another graph.
_CACHE_BYTES = 2 << 30


def load_graph(model: Model, path: Path) -> Graph:
    graph, hmms = Graph.load(path), model.acoustic.hmms
    if (graph.hmms, graph.senones) != (hmms.fingerprint, hmms.senones):
        raise ModelError(f"{path}: was compiled for another model than {model.path}; compile it again")
    return graph


def cache_path(model: Model, task: Task) -> Path:
    """Named after the model and the task's files. What those files held is noted in the graph itself."""
    hmms, language = model.acoustic.hmms, model.language
    names = [str(part.resolve()) if isinstance(part, Path) else part for part in vars(task).values()]
    key = fingerprint(
        (GRAPH_FORMAT.version, _COMPILER_REVISION, names),
        (hmms.fingerprint, model.decoding.graph, model.acoustic.diction.fingerprint),
        hmms.transitions,
        (language.name, language.revision, language.lexicon),
        None if task.grammar else model.language_model_digest(),
    )
    return cache_folder() / "graphs" / key


def cached_graph(model: Model, task: Task) -> Graph:
    """`compile_task`, done once. A stale or damaged entry is rebuilt, and an unwritable cache only warns.

    Phrases and lists that a program passes are often private and seldom the same twice, so they are not kept.
    """
    if task.lists or isinstance(task.grammar, tuple):
        return compile_task(model, task)[0]
    path = cache_path(model, task)
    with suppress(ModelError, OSError):
        graph = load_graph(model, path)
        if all(_digest(Path(file)) == digest for file, digest in graph.sources.items()):
            with suppress(OSError):
                os.utime(path)
            return graph
    began = time.time_ns()
    graph, files = compile_task(model, task)
    if any(file.is_file() and file.stat().st_ctime_ns > began for file in files):
        return graph  # Saved meanwhile, so its digest would not be that of what was compiled.
    try:
        shutil.rmtree(path, ignore_errors=True)
        replace(graph, sources={str(file.absolute()): _digest(file) for file in files}).save(path)
        _evict_least_used(path.parent)
    except OSError as error:
        log.warning("the graph could not be cached (%s); set NEVISA_CACHE to a writable folder", error)
    return graph


def _digest(file: Path) -> str | None:
    return fingerprint(file) if file.is_file() else None


def _evict_least_used(cache: Path) -> None:
    used = 0
    for rank, entry in enumerate(sorted(cache.iterdir(), key=lambda entry: -entry.stat().st_mtime)):
        used += sum(file.stat().st_size for file in entry.glob("*"))
        if rank and used > _CACHE_BYTES and GRAPH_FORMAT.holds(entry):
            shutil.rmtree(entry, ignore_errors=True)
