"""`nevisa info`."""

from pathlib import Path
from typing import Annotated

import typer

from nevisa_fst.cli.terminal import print_table


def info(
    folder: Annotated[
        Path | None,
        typer.Argument(help="A model's name or folder, a graph or a profile; by default the model in use."),
    ] = None,
) -> None:
    """Describe a model, a graph or a profile."""
    from importlib.metadata import version

    from nevisa_fst.adaptation.profile import PROFILE_FORMAT
    from nevisa_fst.graph import GRAPH_FORMAT

    if folder and PROFILE_FORMAT.holds(folder):
        with PROFILE_FORMAT.reading(folder) as profile:
            methods = "+".join(profile.header["methods"]) or "none"
        rows: dict[str, object] = {"profile": f"{folder} ({_size(folder)})", "methods": methods}
    else:
        rows = _describe_graph(folder) if folder and GRAPH_FORMAT.holds(folder) else _describe_model(folder)
    print_table({"nevisa-fst": version("nevisa-fst"), **rows})


def _describe_graph(folder: Path) -> dict[str, object]:
    from nevisa_fst.graph import Graph

    graph = Graph.load(folder)
    return {
        "graph": f"{folder} ({_size(folder)})",
        "source": "a grammar" if graph.closed else "an n-gram model",
        "size": f"{len(graph.words):,} words, "
        + (
            "composed as it is searched"
            if graph.factors
            else f"{graph.states:,} states, {len(graph.arcs):,} arcs"
        ),
        "fingerprint": graph.hmms,
    }


def _describe_model(folder: Path | None) -> dict[str, object]:
    from nevisa_fst.graph import GRAPH_FORMAT
    from nevisa_fst.lexicon import is_tag
    from nevisa_fst.model import Model
    from nevisa_fst.recognizer.cache import cache_path
    from nevisa_fst.recognizer.compiling import Task, is_composed_lazily

    model = Model.load(folder)
    front_end, hmms, lm = model.acoustic.front_end, model.acoustic.hmms, model.language_model()
    words = sum(not is_tag(word) for word in lm.words)
    search, cached = model.decoding.ngram, cache_path(model, Task(), lazy=is_composed_lazily(model, Task()))
    return {
        "model": f"{model.path} ({_size(model.path)})",
        "language": model.language.name,
        "phones": " ".join(hmms.phones if hmms.describes_arcs else model.language.phones),
        "front end": f"{front_end.sample_rate} Hz, {front_end.dimension} values "
        f"every {1000 * front_end.frame_seconds:g} ms"
        + (
            f", from {len(encoder.digests) - 1} layers of {encoder.source}"
            if (encoder := front_end.encoder)
            else ""
        ),
        "acoustics": f"{hmms.topology.states} states a phone, {hmms.senones:,} senones, "
        * hmms.describes_arcs
        + model.acoustic.size,
        "fingerprint": hmms.fingerprint,
        "dictation": f"{lm.order}-gram, {words:,} words, {lm.size:,} n-grams",
        "search": f"LM weight {search.lm_weight:g}, insertion penalty {search.insertion_penalty:g}, "
        f"beam {search.beam:g}, at most {search.max_active} tokens",
        "graph": f"{cached} ({_size(cached)})" if GRAPH_FORMAT.holds(cached) else "compiled on first use",
    }


def _size(folder: Path) -> str:
    size = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
    return f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{size / 1e3:.0f} kB"
