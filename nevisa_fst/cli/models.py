"""`nevisa compile`, `train` and `info`: making and describing models and graphs."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from nevisa_fst.cli.executors import executor
from nevisa_fst.cli.options import (
    HotWordsOption,
    JobsOption,
    LanguageOption,
    LexiconOption,
    ListOption,
    ModelOption,
    PipesOption,
    RescoreOption,
    RuleOption,
    SchedulerOption,
    SyntaxOption,
    SyntaxPenaltyOption,
    read_lists,
)
from nevisa_fst.cli.terminal import die_on_interrupt, print_table, quiet_codecs
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import log, report

OutputOption = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")]


def compile_source(
    output: OutputOption,
    source: Annotated[
        Path | None, typer.Argument(help="A grammar or an ARPA file; by default the model's own LM.")
    ] = None,
    rule: RuleOption = None,
    lists: ListOption = None,
    hot_words: HotWordsOption = None,
    syntax: SyntaxOption = None,
    syntax_penalty: SyntaxPenaltyOption = None,
    rescore: RescoreOption = None,
    model: ModelOption = None,
    lexicon: LexiconOption = None,
    openfst: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write an OpenFst file, and its words to FILE.syms."),
    ] = None,
    depfile: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the files that it depends on, for make.")
    ] = None,
) -> None:
    """Compile a graph for `transcribe --graph`, which needs no pynini."""
    from nevisa_fst.grammar import find_grammar
    from nevisa_fst.graph import GRAPH_FORMAT
    from nevisa_fst.model import Model
    from nevisa_fst.recognizer.compiling import Task, compile_task
    from nevisa_fst.recognizer.hot_words import read_hot_words
    from nevisa_fst.recognizer.syntax import SyntaxUse
    from nevisa_fst.store import write_lines

    die_on_interrupt()
    GRAPH_FORMAT.check_replaceable(output)
    loaded = Model.load(model)
    hot = read_hot_words(hot_words, loaded.language.normalize)
    task = Task(source and find_grammar(source), rule, read_lists(lists), lexicon, rescore, hot)
    graph, files = compile_task(loaded, SyntaxUse.of(syntax, "graph", syntax_penalty).composed_into(task))
    if depfile:  # First, so that no graph is ever newer than what is known of its sources.
        write_lines(depfile, _make_rules(output / "graph.json", filter(None, (*files, hot_words))))
    graph.save(output)
    if openfst:
        from nevisa_fst.graph.assembly import export_openfst

        export_openfst(graph, openfst)
    report(f"{output}: {len(graph.words):,} words, {graph.states:,} states, {len(graph.arcs):,} arcs")


def _make_rules(target: Path, files: Iterable[Path]) -> Iterator[str]:
    """The target is stale once one of the files changes, goes away, or appears where there was none."""

    def quoted(path: Path) -> str:
        return re.sub(r"[ #:]", r"\\\g<0>", str(path)).replace("$", "$$")

    for file in files:
        if file.exists():
            yield from (f"{quoted(target)}: {quoted(file)}", f"{quoted(file)}:")
        else:
            yield f"{quoted(target)}: $(if $(wildcard {quoted(file)}),FORCE)"
    yield from (".PHONY: FORCE", "FORCE:")


def train(
    corpora: Annotated[list[Path], typer.Argument(metavar="CORPUS...", help="Transcribed speech.")],
    output: OutputOption,
    lexicon: LexiconOption = None,
    language: LanguageOption = None,
    recipe: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Changes to the recipe.")] = None,
    lm: Annotated[
        Path | None,
        typer.Option(metavar="FILE.arpa", help="The LM for dictation, not one of the transcripts."),
    ] = None,
    work: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep features and checkpoints here for later runs.")
    ] = None,
    borrow: Annotated[
        list[str] | None,
        typer.Option(metavar="CORPUS=LEXICON", help="For a network: another language to share layers with."),
    ] = None,
    noise: Annotated[
        list[Path] | None, typer.Option(metavar="AUDIO", help="For a network: a noise to mix in.")
    ] = None,
    room: Annotated[
        list[Path] | None, typer.Option(metavar="AUDIO", help="For a network: a room's impulse response.")
    ] = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    allow_pipes: PipesOption = False,
) -> None:
    """Train a model. Bad utterances are skipped and listed, and a stopped run resumes when started again."""
    from nevisa_fst.corpus import Corpus, read_corpus
    from nevisa_fst.languages import choose_language
    from nevisa_fst.lm import read_arpa
    from nevisa_fst.training import pipeline
    from nevisa_fst.training.recipe import Recipe, read_recipe

    steps, ngrams = read_recipe(recipe) if recipe else Recipe(), read_arpa(lm) if lm else None
    corpus = sum((read_corpus(path, allow_pipes=allow_pipes) for path in corpora), Corpus(()))
    if unpaired := [pair for pair in borrow or () if not all(pair.rpartition("="))]:
        raise NevisaError(f"--borrow {unpaired[0]}: expected CORPUS=LEXICON")
    borrowed = [
        (read_corpus(Path(path), allow_pipes=allow_pipes), choose_language(None, Path(words)))
        for path, words in (pair.rsplit("=", 1) for pair in borrow or ())
    ]
    extras, chosen = pipeline.Extras(borrowed, noise or (), room or ()), choose_language(language, lexicon)
    heard = sum((other for other, _ in borrowed), corpus).utterances
    with quiet_codecs(), executor(jobs, scheduler, heard, work or output.resolve().parent) as pool:
        skipped = pipeline.train(
            corpus, chosen, output, steps, pool, lm=ngrams, work=work, extras=extras, jobs=jobs
        )
    for problem in skipped:
        log.warning("skipped %s", problem)
    report(f"{output}: written" + (f"; the {len(skipped)} skipped are in its skipped.txt" if skipped else ""))


def info(
    folder: Annotated[
        Path | None, typer.Argument(help="A model, graph or profile; by default the Persian model.")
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
        "size": f"{len(graph.words):,} words, {graph.states:,} states, {len(graph.arcs):,} arcs",
        "fingerprint": graph.hmms,
    }


def _describe_model(folder: Path | None) -> dict[str, object]:
    from nevisa_fst.graph import GRAPH_FORMAT
    from nevisa_fst.lexicon import is_tag
    from nevisa_fst.model import Model
    from nevisa_fst.recognizer.cache import cache_path
    from nevisa_fst.recognizer.compiling import Task

    model = Model.load(folder)
    front_end, hmms, lm = model.acoustic.front_end, model.acoustic.hmms, model.language_model()
    words = sum(not is_tag(word) for word in lm.words)
    search, cached = model.decoding.ngram, cache_path(model, Task())
    return {
        "model": f"{model.path} ({_size(model.path)})",
        "language": model.language.name,
        "phones": " ".join(hmms.phones),
        "front end": f"{front_end.mfcc.sample_rate} Hz, {front_end.dimension} values "
        f"every {1000 * front_end.frame_seconds:g} ms",
        "acoustics": f"{hmms.topology.states} states a phone, {hmms.senones:,} senones, "
        f"{model.acoustic.size}",
        "fingerprint": hmms.fingerprint,
        "dictation": f"{lm.order}-gram, {words:,} words, {lm.size:,} n-grams",
        "search": f"LM weight {search.lm_weight:g}, insertion penalty {search.insertion_penalty:g}, "
        f"beam {search.beam:g}, at most {search.max_active} tokens",
        "graph": f"{cached} ({_size(cached)})" if GRAPH_FORMAT.holds(cached) else "compiled on first use",
    }


def _size(folder: Path) -> str:
    size = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
    return f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{size / 1e3:.0f} kB"
