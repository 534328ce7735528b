"""`nevisa transcribe`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from nevisa_fst.cli.executors import refuse_both
from nevisa_fst.cli.formats import Format
from nevisa_fst.cli.inputs import gather_inputs
from nevisa_fst.cli.options import (
    GraphOption,
    HotWordsOption,
    JobsOption,
    LexiconOption,
    ListOption,
    ModelOption,
    NoRejectOption,
    PipesOption,
    ProfileOption,
    RejectBelowOption,
    RescoreOption,
    RuleOption,
    SchedulerOption,
    SyntaxOption,
    SyntaxPenaltyOption,
    read_lists,
    suggest_larger_model,
    threshold,
)
from nevisa_fst.cli.output import Output
from nevisa_fst.cli.terminal import complain, die_on_interrupt, quiet_codecs
from nevisa_fst.errors import AudioError, NevisaError
from nevisa_fst.progress import log, report, track


def transcribe(
    inputs: Annotated[list[Path], typer.Argument(metavar="AUDIO...|CORPUS", help="Recordings or corpora.")],
    model: ModelOption = None,
    profile: ProfileOption = None,
    grammar: Annotated[
        Path | None, typer.Option(metavar="FILE|NAME", help="What may be said: JSGF, a phrase list and more.")
    ] = None,
    rule: RuleOption = None,
    lists: ListOption = None,
    graph: GraphOption = None,
    hot_words: HotWordsOption = None,
    syntax: SyntaxOption = None,
    syntax_stage: Annotated[
        str, typer.Option(metavar="lattice|nbest|graph", help="Where the syntax is applied.")
    ] = "lattice",
    syntax_penalty: SyntaxPenaltyOption = None,
    lexicon: LexiconOption = None,
    output_format: Annotated[
        Format, typer.Option("--format", case_sensitive=False, help="How results are printed.")
    ] = Format.TEXT,
    output_dir: Annotated[
        Path | None,
        typer.Option("--output-dir", "-o", metavar="DIR", help="Write a file for each recording."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files in --output-dir.")] = False,
    digits: Annotated[
        bool, typer.Option("--digits", help="Write numbers, dates and amounts as digits.")
    ] = False,
    each_channel: Annotated[
        bool, typer.Option("--each-channel", help="Transcribe the sides of a call apart, merged by time.")
    ] = False,
    nbest: Annotated[int, typer.Option(min=0, metavar="N", help="Print up to N distinct sentences.")] = 0,
    no_reject: NoRejectOption = False,
    reject_below: RejectBelowOption = None,
    rescore: RescoreOption = None,
    no_rescore: Annotated[bool, typer.Option("--no-rescore", help="Keep the graph's own LM scores.")] = False,
    lm_weight: Annotated[float | None, typer.Option(help="The weight of the LM against the sound.")] = None,
    insertion_penalty: Annotated[float | None, typer.Option(help="The cost of each word.")] = None,
    beam: Annotated[float | None, typer.Option(help="Drop paths this far behind the best.")] = None,
    max_active: Annotated[int | None, typer.Option(help="Keep at most this many paths.")] = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    allow_pipes: PipesOption = False,
) -> None:
    """Turn recordings into text. A bad file is reported, and the others are still done."""
    from nevisa_fst.cli.batch import Transcriber, transcribing
    from nevisa_fst.corpus.lengths import whole_file

    die_on_interrupt()
    refuse_both(jobs, scheduler)
    reject_below = threshold(reject_below, no_reject)
    if rescore and no_rescore:
        raise NevisaError("--no-rescore undoes --rescore; give one of them")
    if nbest and output_format not in (Format.TEXT, Format.KALDI, Format.JSON):
        raise NevisaError(f"--nbest has no place in the format {output_format}; use text, kaldi or json")
    if digits and output_format == Format.LATTICE:
        raise NevisaError("--digits has no place in a lattice, whose labels are the graph's words")
    if each_channel and (output_format == Format.LATTICE or (nbest and output_format != Format.JSON)):
        raise NevisaError("--each-channel gives no lattice, and takes --nbest only with --format json")
    utterances, complaints = gather_inputs(inputs, allow_pipes)
    if each_channel and (part := next((it for it in utterances if not whole_file(it)), None)):
        raise NevisaError(
            f"{part.id}: --each-channel takes whole files; a corpus names a channel in its `segments`"
        )
    ids = [utterance.id for utterance in utterances]
    output = Output(ids, output_format, output_dir, overwrite=overwrite, each_channel=each_channel)
    repeated = [id for id, count in Counter(ids).items() if count > 1]
    if repeated and output_format != Format.TEXT:
        log.warning(
            "several recordings have the id %s; give the folder above them, to tell them apart", repeated[0]
        )
    suggest_larger_model(model, grammar, graph, profile)
    arguments = dict(  # noqa: C408
        model=model,
        profile=profile,
        grammar=grammar,
        rule=rule,
        lists=read_lists(lists),
        graph=graph,
        hot_words=hot_words,
        syntax=syntax,
        syntax_stage=syntax_stage,
        syntax_penalty=syntax_penalty,
        lexicon=lexicon,
        rescore=not no_rescore and (rescore or True),
        reject_below=reject_below,
        lm_weight=lm_weight,
        insertion_penalty=insertion_penalty,
        beam=beam,
        max_active=max_active,
    )
    options = {"nbest": nbest, "lattice": output_format == Format.LATTICE, "each_channel": each_channel}
    transcriber = Transcriber(arguments, options)
    with quiet_codecs(), transcribing(transcriber, utterances, jobs, scheduler) as outcomes:
        for utterance, result in track(outcomes, "transcribing", len(utterances)):
            if isinstance(result, AudioError) and output_format == Format.TEXT and len(utterances) > 1:
                output.skip()
            if not isinstance(result, AudioError):
                for warning in result.warnings:
                    log.warning("%s: %s", utterance.id, warning)
                if result.rejected:
                    report(f"{utterance.id}: not understood: {result.rejection}")
                elif missed := sum(it.result.rejected for it in result.utterances):
                    report(f"{utterance.id}: {missed} of {len(result.utterances)} utterances not understood")
                output.write(utterance.id, result.with_digits() if digits else result)
            elif str(result) not in complaints[-1:]:  # The segments of one recording fail together.
                complaints.append(str(result))
                complain(str(result))
    if complaints:
        raise typer.Exit(1)
