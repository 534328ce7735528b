"""Getting a model's graph: compiled from a source, taken from the cache, or loaded from a folder."""

import importlib.util
import os
import shutil
from contextlib import suppress
from pathlib import Path

from nevisa_fst.errors import FormatError, ModelError, NevisaError
from nevisa_fst.grammar import WordAcceptor, ngram_acceptor, read_grammar
from nevisa_fst.graph import GRAPH_FORMAT, Graph
from nevisa_fst.lexicon import Lexicon
from nevisa_fst.model import Model
from nevisa_fst.progress import log, report
from nevisa_fst.store import cache_folder, fingerprint, read_text

_COMPILER_REVISION = 1  # Raise it when the same sources should give another graph.
_CACHE_BYTES = 2 << 30
_ARCS_WORTH_REPORTING = 20_000


def compile_graph(model: Model, source: Path | None) -> Graph:
    """The graph of a grammar file, or with `None` of the model's own n-gram model."""
    require_pynini()
    from nevisa_fst.graph.compiler import Compiler

    normalize = model.language.normalize
    grammar = (
        read_grammar(source, normalize).acceptor
        if source
        else ngram_acceptor(model.language_model(), normalize)
    )
    tell = report if len(grammar.word) >= _ARCS_WORTH_REPORTING else log.debug
    tell(f"compiling the graph of {source or 'the dictation model'}: {len(grammar.words):,} words")
    compiler = Compiler(model.acoustic.hmms, model.decoding.graph)
    return compiler.decoding_graph(grammar, pronounce_grammar(model, grammar), lambda step: tell(f"  {step}"))


def require_pynini() -> None:
    if importlib.util.find_spec("pynini") is None:
        raise NevisaError(
            "compiling a graph needs pynini (`conda install -c conda-forge pynini`); "
            "without it, pass a graph that `nevisa compile` made elsewhere"
        )


def pronounce_grammar(model: Model, grammar: WordAcceptor) -> Lexicon:
    """A closed grammar must be pronounced in full. An n-gram model can spare some words."""
    lexicon = model.language.pronounce(grammar.words)
    if missing := [word for word in grammar.words if word not in lexicon]:
        listed = ", ".join(missing[:10]) + (f" and {len(missing) - 10} more" if len(missing) > 10 else "")
        if grammar.closed:
            place = f"{grammar.places[missing[0]]}: " if grammar.places else ""
            raise FormatError(f"{place}no pronunciation for {listed}; add it to a lexicon (--lexicon)")
        log.warning("left out for want of a pronunciation: %s", listed)
    return lexicon


def load_graph(model: Model, path: Path) -> Graph:
    graph, hmms = Graph.load(path), model.acoustic.hmms
    if (graph.hmms, graph.senones) != (hmms.fingerprint, hmms.senones):
        raise ModelError(f"{path}: was compiled for another model than {model.path}; compile it again")
    return graph


def cache_path(model: Model, source: Path | None) -> Path:
    """Named after all that the graph is built from, so that a stale one is never found."""
    hmms, language = model.acoustic.hmms, model.language
    key = fingerprint(
        (GRAPH_FORMAT.version, _COMPILER_REVISION),
        (hmms.fingerprint, model.decoding.graph),
        hmms.transitions,
        (language.name, language.revision, language.lexicon),
        read_text(source) if source else model.language_model_digest(),
    )
    return cache_folder() / "graphs" / key


def cached_graph(model: Model, source: Path | None) -> Graph:
    """`compile_graph`, done once. A damaged entry is rebuilt, and a cache that is not writable only warns."""
    path = cache_path(model, source)
    with suppress(ModelError, OSError):
        graph = load_graph(model, path)
        with suppress(OSError):
            os.utime(path)
        return graph
    graph = compile_graph(model, source)
    try:
        shutil.rmtree(path, ignore_errors=True)
        graph.save(path)
        _evict_least_used(path.parent)
    except OSError as error:
        log.warning("the graph could not be cached (%s); set NEVISA_CACHE to a writable folder", error)
    return graph


def _evict_least_used(cache: Path) -> None:
    used = 0
    for rank, entry in enumerate(sorted(cache.iterdir(), key=lambda entry: -entry.stat().st_mtime)):
        used += sum(file.stat().st_size for file in entry.glob("*"))
        if rank and used > _CACHE_BYTES and GRAPH_FORMAT.holds(entry):
            shutil.rmtree(entry, ignore_errors=True)
