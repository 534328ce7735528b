"""`nevisa grammar`: tools for those who write grammars."""

import json
import math
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nevisa_fst.cli.options import LexiconOption, Lines, ListOption, ModelOption, RuleOption, read_lists
from nevisa_fst.cli.terminal import print_table, standard_input
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import log

if TYPE_CHECKING:
    from nevisa_fst.lexicon.rivals import Rivals
    from nevisa_fst.recognizer.compiling import ReadTask

app = typer.Typer(help="Test, sample, measure, draw and convert grammars.", no_args_is_help=True)

Source = Annotated[Path, typer.Argument(metavar="GRAMMAR", help="A file, or the name of one in the package.")]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Its suffix gives the format.")]

_WORDS_SUGGESTED = 12


@app.command()
def test(
    source: Source,
    lines: Lines = None,
    rule: RuleOption = None,
    lists: ListOption = None,
    model: ModelOption = None,
) -> None:
    """Print each typed sentence's slots as JSON, or `-` and where it leaves the grammar."""
    from nevisa_fst.grammar.phrases import spoken_words

    grammar, language, _ = task = _read(source, rule, lists, model)
    failed, asides = False, task.rivals().asides
    for line in lines or standard_input():
        words = spoken_words(line, language.normalize)
        slots, read, expected, _ = grammar.matcher.match_between(words, asides)
        print("-" if slots is None else json.dumps(slots, ensure_ascii=False), flush=True)
        if slots is None:
            choices = ", ".join(expected[:_WORDS_SUGGESTED]) + ", …" * (len(expected) > _WORDS_SUGGESTED)
            place = f"after «{read}»" if read else "at the start"
            log.warning("read as «%s»; %s it expects: %s", " ".join(words), place, choices or "the end")
            failed = True
    if failed:
        raise typer.Exit(1)


@app.command()
def sample(
    source: Source,
    count: Annotated[int, typer.Option("--count", "-n", min=0, help="How many.")] = 10,
    seed: Annotated[int | None, typer.Option(help="Draw the same sentences each time.")] = None,
    slots: Annotated[bool, typer.Option("--slots", help="Follow each with a tab and its slots.")] = False,
    rule: RuleOption = None,
    lists: ListOption = None,
    model: ModelOption = None,
) -> None:
    """Print random sentences, each as often as the grammar's weights say."""
    from nevisa_fst.grammar import statistics

    grammar = _read(source, rule, lists, model).grammar
    for words in islice(statistics.sample(grammar.acceptor, seed), count):
        found = [json.dumps(grammar.matcher.match(words).slots, ensure_ascii=False)] if slots else []
        print(" ".join(words), *found, sep="\t")


@app.command()
def info(
    source: Source,
    rule: RuleOption = None,
    lists: ListOption = None,
    model: ModelOption = None,
    lexicon: LexiconOption = None,
) -> None:
    """Show size and perplexity, phrases that sound alike, rivals, and the words that G2P had to pronounce."""
    from nevisa_fst.grammar import GARBAGE
    from nevisa_fst.grammar.confusion import confusions
    from nevisa_fst.grammar.statistics import measure
    from nevisa_fst.lexicon.files import entry_line
    from nevisa_fst.recognizer.compiling import guessed_words, pronounce_grammar

    grammar, language, _ = task = _read(source, rule, lists, model, lexicon)
    acceptor, found = grammar.acceptor, measure(grammar.acceptor)
    entries = pronounce_grammar(language, acceptor)
    alike, guessed = confusions(grammar, entries), guessed_words(language, entries)
    print_table(
        {
            "words": f"{len(acceptor.words):,}",
            "acceptor": f"{acceptor.states:,} states, {len(acceptor.word):,} arcs",
            "sentences": "unlimited"
            if found.sentences == math.inf or GARBAGE in acceptor.words
            else f"{found.sentences:,}",
            "mean length": f"{found.mean_length:.1f} words",
            "perplexity": f"{found.perplexity:.1f}",
        }
    )
    if alike:
        print("\nThese sound alike but differ in meaning:")
    for distance, first, second, example in alike:
        print(
            "  one phone apart" if distance else "  the same",
            first or "-",
            second or "-",
            f"in: {example}",
            sep="\t",
        )
    _print_rivals(task.rivals())
    if guessed:
        print("\nPronounced by G2P (to correct one, copy its line to a .dic file named like the grammar):")
    for word in guessed:
        print(entry_line(word, entries[word]))


def _print_rivals(rivals: "Rivals") -> None:
    kinds = {f"for {words}": others for words, others in rivals.opposites.items()} | {
        "for a number": ["any other number"] * bool(rivals.numbers),
        "before or after": rivals.denials,
        "for any sentence": rivals.sentences,
    }
    if lines := [f"  {place}\t{', '.join(phrases)}" for place, phrases in kinds.items() if phrases]:
        print("\nRivals, which are rejected unless the grammar allows them (a .rivals file changes them):")
        print(*lines, sep="\n")
    if rivals.asides:
        print(f"\nPassed over at either end: {', '.join(rivals.asides)}")


@app.command()
def draw(
    source: Source,
    output: Output,
    rule: RuleOption = None,
    lists: ListOption = None,
    model: ModelOption = None,
) -> None:
    """Draw the grammar as .svg, .png or .pdf with Graphviz, or describe it as .dot."""
    from nevisa_fst.grammar import drawing

    drawing.draw(_read(source, rule, lists, model).grammar.acceptor, output)


@app.command()
def export(
    source: Source,
    output: Output,
    rule: RuleOption = None,
    lists: ListOption = None,
    model: ModelOption = None,
) -> None:
    """Write the grammar's words and weights as Sphinx .fsg or OpenFst .fst. Neither holds tags."""
    from nevisa_fst.grammar.fsg import fsg_lines
    from nevisa_fst.grammar.openfst import write_openfst
    from nevisa_fst.store import write_lines

    if output.suffix not in (".fsg", ".fst"):
        raise NevisaError(f"{output}: the name must end in .fsg or .fst")
    acceptor = _read(source, rule, lists, model).grammar.acceptor
    if output.suffix == ".fsg":
        write_lines(output, fsg_lines(acceptor, source.stem))
    else:
        write_openfst(acceptor, output)


def _read(
    source: Path, rule: str | None, lists: list[str] | None, model: Path | None, lexicon: Path | None = None
) -> "ReadTask":
    from nevisa_fst.grammar import find_grammar
    from nevisa_fst.grammar.sources import is_syntax
    from nevisa_fst.model import Model
    from nevisa_fst.recognizer.compiling import Task, read_task

    if is_syntax(path := find_grammar(source)):
        raise NevisaError(f"{source}: is a syntax; `nevisa parse` tests sentences against one")
    task = read_task(Model.load(model), Task(path, rule, read_lists(lists), lexicon))
    if not task.grammar.acceptor.closed:
        raise NevisaError(f"{source}: is an n-gram model; `nevisa lm` has the tools for those")
    return task
