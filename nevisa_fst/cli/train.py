"""`nevisa train`."""

from pathlib import Path
from typing import Annotated

import typer

from nevisa_fst.cli.executors import executor
from nevisa_fst.cli.options import (
    JobsOption,
    LanguageOption,
    LexiconOption,
    OutputOption,
    PipesOption,
    SchedulerOption,
)
from nevisa_fst.cli.terminal import quiet_codecs
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import log, report


def train(
    corpora: Annotated[list[Path], typer.Argument(metavar="CORPUS...", help="Transcribed speech.")],
    output: OutputOption,
    lexicon: LexiconOption = None,
    language: LanguageOption = None,
    recipe: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Changes to the recipe.")] = None,
    encoder: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|DIR", help="Train a network over whisper-tiny, whisper-base or whisper-small."
        ),
    ] = None,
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
    from nevisa_fst.calibration.fitting import fitted_confidence
    from nevisa_fst.corpus import Corpus, read_corpus
    from nevisa_fst.languages import choose_language
    from nevisa_fst.lm import read_arpa
    from nevisa_fst.training import pipeline
    from nevisa_fst.training.recipe import read_recipe

    steps, ngrams = read_recipe(recipe, encoder), read_arpa(lm) if lm else None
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
            corpus,
            chosen,
            output,
            steps,
            pool,
            lm=ngrams,
            work=work,
            extras=extras,
            jobs=jobs,
            calibrate=fitted_confidence,
        )
    for problem in skipped:
        log.warning("skipped %s", problem)
    report(f"{output}: written" + (f"; the {len(skipped)} skipped are in its skipped.txt" if skipped else ""))
