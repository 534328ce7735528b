"""`nevisa compile`."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from nevisa_fst.cli.options import (
    HotWordsOption,
    LexiconOption,
    ListOption,
    ModelOption,
    OutputOption,
    RescoreOption,
    RuleOption,
    SyntaxOption,
    SyntaxPenaltyOption,
    read_lists,
)
from nevisa_fst.cli.terminal import die_on_interrupt
from nevisa_fst.progress import report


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
    from nevisa_fst.recognizer.syntax import SyntaxUse
    from nevisa_fst.store import write_lines

    die_on_interrupt()
    GRAPH_FORMAT.check_replaceable(output)
    loaded = Model.load(model)
    task = Task(source and find_grammar(source), rule, read_lists(lists), lexicon, rescore)
    task = task.boosting(hot_words, loaded.language)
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
