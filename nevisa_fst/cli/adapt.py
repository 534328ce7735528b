"""`nevisa adapt`."""

from pathlib import Path
from typing import Annotated

import typer

from nevisa_fst.cli.options import LexiconOption, ModelOption, RuleOption
from nevisa_fst.cli.terminal import die_on_interrupt, quiet_codecs
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import report


def adapt(
    arguments: Annotated[
        list[str], typer.Argument(metavar="CORPUS", help="Your recordings, with or without transcripts.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The profile to write.")],
    methods: Annotated[
        list[str] | None,
        typer.Option("--method", metavar="NAME...", help="Such as vtln mllr; by default the best is found."),
    ] = None,
    model: ModelOption = None,
    grammar: Annotated[
        Path | None, typer.Option(metavar="FILE|NAME", help="What the recordings say, if not dictation.")
    ] = None,
    rule: RuleOption = None,
    graph: Annotated[Path | None, typer.Option(metavar="DIR", help="The same, already compiled.")] = None,
    lexicon: LexiconOption = None,
    first_pass: Annotated[
        bool, typer.Option("--first-pass", help="Ignore the transcripts, and recognize the recordings.")
    ] = False,
    clean: Annotated[
        Path | None, typer.Option(metavar="CORPUS", help="The same speech undistorted, for `mapping`.")
    ] = None,
) -> None:
    """Fit the model to a voice, a microphone or a noise. `transcribe --profile` loads the result."""
    from nevisa_fst import Recognizer

    die_on_interrupt()
    # In `--method vtln mllr`, the second name arrives as an argument.
    further = [it for it in arguments if methods and not Path(it).exists()] if len(arguments) > 1 else []
    if len(corpora := [it for it in arguments if it not in further]) != 1:
        raise NevisaError(f"just one of these must be an existing corpus or recording: {' '.join(arguments)}")
    recognizer = Recognizer(model, grammar=grammar, rule=rule, graph=graph, lexicon=lexicon)
    with quiet_codecs():
        used = recognizer.adapt(
            corpora[0], output, [*(methods or ()), *further], transcripts=not first_pass, clean=clean
        )
    outcome = f"adapted by {'+'.join(used)}" if used else "no method helped, so it leaves the model as it is"
    report(f"{output}: {outcome}")
