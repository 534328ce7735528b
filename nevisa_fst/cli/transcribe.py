"""`nevisa transcribe`."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nevisa_fst.cli.formats import Format, format_result
from nevisa_fst.cli.options import (
    HotWordsOption,
    JobsOption,
    LexiconOption,
    ListOption,
    ModelOption,
    PipesOption,
    RescoreOption,
    RuleOption,
    SyntaxOption,
    SyntaxPenaltyOption,
    read_lists,
)
from nevisa_fst.cli.terminal import complain, die_on_interrupt, quiet_codecs
from nevisa_fst.errors import AudioError, FormatError, NevisaError
from nevisa_fst.parallel import threads
from nevisa_fst.progress import log, report, track

if TYPE_CHECKING:
    from nevisa_fst import Result
    from nevisa_fst.corpus import Utterance


def transcribe(
    inputs: Annotated[list[Path], typer.Argument(metavar="AUDIO...|CORPUS", help="Recordings or corpora.")],
    model: ModelOption = None,
    profile: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A profile from `nevisa adapt`.")
    ] = None,
    grammar: Annotated[
        Path | None, typer.Option(metavar="FILE|NAME", help="What may be said: JSGF, a phrase list and more.")
    ] = None,
    rule: RuleOption = None,
    lists: ListOption = None,
    graph: Annotated[Path | None, typer.Option(metavar="DIR", help="A graph from `nevisa compile`.")] = None,
    hot_words: HotWordsOption = None,
    syntax: SyntaxOption = None,
    syntax_stage: Annotated[
        str, typer.Option(metavar="lattice|nbest|graph", help="Where the syntax is applied.")
    ] = "lattice",
    syntax_penalty: SyntaxPenaltyOption = None,
    lexicon: LexiconOption = None,
    output_format: Annotated[Format, typer.Option("--format", help="How results are printed.")] = Format.TEXT,
    nbest: Annotated[int, typer.Option(min=0, metavar="N", help="Print up to N distinct sentences.")] = 0,
    no_reject: Annotated[
        bool, typer.Option("--no-reject", help="Force the grammar's nearest sentence.")
    ] = False,
    reject_below: Annotated[
        float | None, typer.Option(min=0, max=1, help="Reject a grammar's sentence of less confidence.")
    ] = None,
    rescore: RescoreOption = None,
    no_rescore: Annotated[bool, typer.Option("--no-rescore", help="Keep the graph's own LM scores.")] = False,
    lm_weight: Annotated[float | None, typer.Option(help="The weight of the LM against the sound.")] = None,
    insertion_penalty: Annotated[float | None, typer.Option(help="The cost of each word.")] = None,
    beam: Annotated[float | None, typer.Option(help="Drop paths this far behind the best.")] = None,
    max_active: Annotated[int | None, typer.Option(help="Keep at most this many paths.")] = None,
    jobs: JobsOption = None,
    allow_pipes: PipesOption = False,
) -> None:
    """Turn recordings into text. A bad file is reported, and the others are still done."""
    from nevisa_fst import Recognizer
    from nevisa_fst.corpus import batches, load_audio

    die_on_interrupt()
    if (rescore and no_rescore) or (no_reject and reject_below):
        raise NevisaError(
            "--no-rescore and --no-reject undo --rescore and --reject-below; give one of each pair"
        )
    if nbest and output_format in (Format.CTM, Format.LATTICE):
        raise NevisaError(f"--nbest has no place in the format {output_format}; use text, kaldi or json")
    utterances, complaints = gather_inputs(inputs, allow_pipes)
    for complaint in complaints:
        complain(complaint)
    repeated = [id for id, count in Counter(utterance.id for utterance in utterances).items() if count > 1]
    if repeated and output_format != Format.TEXT:
        log.warning(
            "several recordings have the id %s; give the folder above them, to tell them apart", repeated[0]
        )
    recognizer = Recognizer(
        model,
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
        reject_below=0.0 if no_reject else reject_below,
        lm_weight=lm_weight,
        insertion_penalty=insertion_penalty,
        beam=beam,
        max_active=max_active,
    )

    decode = partial(recognizer.transcribe, nbest=nbest, lattice=output_format == Format.LATTICE)

    def recognize(run: Sequence["Utterance"]) -> list[tuple["Utterance", "Result | AudioError"]]:
        return [
            (utterance, audio if isinstance(audio, AudioError) else decode(audio))
            for utterance, audio in load_audio(run)
        ]

    runs = batches(utterances, 1)
    with quiet_codecs(), threads(jobs) as pool:
        outcomes = (outcome for run in pool.map(recognize, runs) for outcome in run)
        for utterance, result in track(outcomes, "transcribing", len(utterances)):
            if isinstance(result, AudioError) and output_format == Format.TEXT and len(utterances) > 1:
                print(flush=True)  # Keeps the lines in step with the files.
            if not isinstance(result, AudioError):
                if result.rejected:
                    report(f"{utterance.id}: not understood")
                for line in format_result(utterance.id, result, output_format):
                    print(line, flush=True)
            elif str(result) not in complaints[-1:]:  # The segments of one recording fail together.
                complaints.append(str(result))
                complain(str(result))
    if complaints:
        raise typer.Exit(1)


def gather_inputs(inputs: Sequence[Path], allow_pipes: bool) -> tuple[list["Utterance"], list[str]]:
    from nevisa_fst.corpus import Recording, StrayText, Utterance, is_corpus, read_corpus

    utterances, complaints = [], []
    for path in inputs:
        if not is_corpus(path):
            utterances.append(Utterance(path.stem, Recording(path)))
            continue
        try:
            corpus = read_corpus(path, allow_pipes=allow_pipes)
        except FormatError as error:
            complaints.append(str(error))
        else:
            utterances += corpus.utterances
            for problem in corpus.problems:
                if isinstance(problem, StrayText):
                    log.warning("%s", problem)
                else:
                    complaints.append(str(problem))
    return utterances, complaints
