"""`nevisa normalize`, `pronounce` and `parse`: filters over arguments or standard input."""

from pathlib import Path
from typing import Annotated

import typer

from nevisa_fst.cli.options import LexiconOption, Lines, ModelOption
from nevisa_fst.cli.terminal import complain, standard_input
from nevisa_fst.errors import NevisaError


def normalize(
    lines: Lines = None,
    digits: Annotated[
        bool, typer.Option("--digits", help="Write numbers in Persian digits instead.")
    ] = False,
) -> None:
    """Write each line of Persian as the recognizer spells it, with numbers read out."""
    from nevisa_fst.persian import normalize
    from nevisa_fst.persian.text.digits import with_digits

    for line in lines or standard_input():
        print(with_digits(normalize(line)) if digits else normalize(line))


def pronounce(lines: Lines = None, model: ModelOption = None, lexicon: LexiconOption = None) -> None:
    """Print `word<TAB>phones` for each line's word or phrase, with further variants in further columns."""
    from nevisa_fst.languages import choose_language, with_user_lexicon
    from nevisa_fst.lexicon.files import entry_line

    if model is None:
        language = choose_language("fa", lexicon)
    else:
        from nevisa_fst.model import Model

        language = with_user_lexicon(Model.load(model).language, lexicon)
    failed = False
    for line in lines or standard_input():
        text = language.normalize(line)
        variants = (
            language.with_lexicon(language.marked(line) | language.lexicon).pronounce([text]).get(text, ())
        )
        print(entry_line(text, variants))
        if text and not variants:
            complain(f"no pronunciation for {text}")
            failed = True
    if failed:
        raise typer.Exit(1)


def parse(
    lines: Lines = None,
    grammar: Annotated[Path, typer.Option(help="A .gpsg file, in place of the Persian one.")] = Path(
        "persian"
    ),
    features: Annotated[bool, typer.Option("--features", help="Show every node, with its features.")] = False,
) -> None:
    """Print each line's syntactic tree in brackets, or `-` where there is none."""
    from nevisa_fst.grammar.gpsg import Parser, read_syntax
    from nevisa_fst.grammar.sources import find_syntax
    from nevisa_fst.persian import persian

    language, failed = persian(), False
    parser = Parser(read_syntax(find_syntax(grammar), language))
    for number, line in enumerate(lines or standard_input(), 1):
        try:
            tree = parser.parse(language.normalize(line).split())
        except NevisaError as error:
            complain(f"line {number}: {error}")
            tree, failed = None, True
        print(tree.brackets(parser.syntax.features if features else None) if tree else "-")
    if failed:
        raise typer.Exit(1)
