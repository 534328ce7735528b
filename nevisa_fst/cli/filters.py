"""`nevisa normalize` and `pronounce`: filters over arguments or standard input."""

import typer

from nevisa_fst.cli.options import LexiconOption, Lines, ModelOption
from nevisa_fst.cli.terminal import complain, standard_input


def normalize(lines: Lines = None) -> None:
    """Write each line of Persian as the recognizer spells it, with numbers read out."""
    from nevisa_fst.persian import normalize

    for line in lines or standard_input():
        print(normalize(line))


def pronounce(lines: Lines = None, model: ModelOption = None, lexicon: LexiconOption = None) -> None:
    """Print `word<TAB>phones` for each line's word or phrase, with further variants in further columns."""
    from nevisa_fst.languages import choose_language, with_user_lexicon

    if model is None:
        language = choose_language("fa", lexicon)
    else:
        from nevisa_fst.model import Model

        language = with_user_lexicon(Model.load(model).language, lexicon)
    failed = False
    for line in lines or standard_input():
        text = language.normalize(line)
        variants = language.pronounce([text]).get(text, ())
        print("\t".join([text, *(" ".join(variant.phones) for variant in variants)]))
        if text and not variants:
            complain(f"no pronunciation for {text}")
            failed = True
    if failed:
        raise typer.Exit(1)
