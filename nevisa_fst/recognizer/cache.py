"""Graphs on disk: the user's own folders, and the cache of those compiled on the fly."""

import os
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from nevisa_fst.errors import ModelError
from nevisa_fst.graph import GRAPH_FORMAT, Graph
from nevisa_fst.model import Model
from nevisa_fst.progress import log
from nevisa_fst.recognizer.compiling import Task, compile_task, is_composed_lazily, with_task_hot_words
from nevisa_fst.store import cache_folder, discard, fingerprint, remove_leftovers

_COMPILER_REVISION = 6  # Raise it when the same sources should give another graph.
_CACHE_BYTES = 2 << 30


def load_graph(model: Model, path: Path) -> Graph:
    graph, hmms = Graph.load(path), model.acoustic.hmms
    if (graph.hmms, graph.senones) != (hmms.fingerprint, hmms.senones):
        raise ModelError(f"{path}: was compiled for another model than {model.path}; compile it again")
    return graph


def cache_path(model: Model, task: Task, *, lazy: bool = False) -> Path:
    """Named after the model and the task's files. What those files held is noted in the graph itself."""
    hmms, language = model.acoustic.hmms, model.language
    names = [str(part.resolve()) if isinstance(part, Path) else part for part in vars(task).values()]
    key = fingerprint(
        (GRAPH_FORMAT.version, _COMPILER_REVISION, names, lazy),
        (hmms.fingerprint, model.decoding.graph, model.acoustic.diction.fingerprint),
        hmms.transitions,
        (language.name, language.revision, language.lexicon),
        None if task.grammar else model.language_model_digest(),
    )
    return cache_folder() / "graphs" / key


def searched_graph(model: Model, task: Task) -> Graph:
    """What a recognizer searches. Hot words join a lazily composed graph, so changing them costs little."""
    if not is_composed_lazily(model, task):
        return cached_graph(model, task)
    graph = cached_graph(model, replace(task, hot_words=(), marked=()), lazy=True)
    return with_task_hot_words(model, task, graph) if task.hot_words else graph


def cached_graph(model: Model, task: Task, *, lazy: bool = False) -> Graph:
    """`compile_task`, done once. A stale or damaged entry is rebuilt, and an unwritable cache only warns.

    Phrases and lists that a program passes are often private and seldom the same twice, so they are not kept.
    """
    if task.lists or isinstance(task.grammar, tuple):
        return compile_task(model, task, lazy=lazy)[0]
    path = cache_path(model, task, lazy=lazy)
    with suppress(ModelError, OSError):
        graph = load_graph(model, path)
        if all(_digest(Path(file)) == digest for file, digest in graph.sources.items()):
            with suppress(OSError):
                os.utime(path)
            return graph
    began = time.time_ns()
    graph, files = compile_task(model, task, lazy=lazy)
    if any(file.is_file() and file.stat().st_ctime_ns > began for file in files):
        return graph  # Saved meanwhile, so its digest would not be that of what was compiled.
    try:
        _store(replace(graph, sources={str(file.absolute()): _digest(file) for file in files}), path)
    except (OSError, ModelError) as error:
        warn_uncached("graph", error)
    return graph


def warn_uncached(what: str, error: Exception) -> None:
    cause = (
        f"{error.filename}: {os.strerror(error.errno)}"
        if isinstance(error, OSError) and error.errno
        else error
    )
    log.warning("the %s could not be cached (%s); set NEVISA_CACHE to a writable folder", what, cause)


def _store(graph: Graph, path: Path) -> None:
    remove_leftovers(path.parent)
    if path.exists() and not GRAPH_FORMAT.holds(path):
        discard(path)
    graph.save(path)
    _evict_least_used(path.parent)


def _digest(file: Path) -> str | None:
    return fingerprint(file) if file.is_file() else None


def _evict_least_used(cache: Path) -> None:
    """Other processes may be adding and evicting too. One that has mapped an entry keeps its contents."""
    entries = []
    for entry in cache.glob("[!.]*"):
        with suppress(OSError):
            entries.append((entry.stat().st_mtime, sum(it.stat().st_size for it in entry.iterdir()), entry))
    used = 0
    for rank, (_, size, entry) in enumerate(sorted(entries, reverse=True)):
        if (used := used + size) > _CACHE_BYTES and rank and GRAPH_FORMAT.holds(entry):
            with suppress(OSError):
                discard(entry)
