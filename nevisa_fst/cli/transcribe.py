"""`nevisa transcribe`."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nevisa_fst.cli.options import JobsOption, LexiconOption, ModelOption, PipesOption
from nevisa_fst.cli.terminal import complain, quiet_codecs
from nevisa_fst.errors import AudioError, FormatError
from nevisa_fst.parallel import threads
from nevisa_fst.progress import log, track

if TYPE_CHECKING:
    from nevisa_fst import Result
    from nevisa_fst.corpus import Utterance


class Format(StrEnum):
    TEXT = "text"
    KALDI = "kaldi"
    JSON = "json"
    CTM = "ctm"


def transcribe(
    inputs: Annotated[list[Path], typer.Argument(metavar="AUDIO...|CORPUS", help="Recordings or corpora.")],
    model: ModelOption = None,
    grammar: Annotated[
        Path | None, typer.Option(metavar="FILE", help="What may be said: a phrase list or an ARPA model.")
    ] = None,
    graph: Annotated[Path | None, typer.Option(metavar="DIR", help="A graph from `nevisa compile`.")] = None,
    lexicon: LexiconOption = None,
    output_format: Annotated[Format, typer.Option("--format", help="How results are printed.")] = Format.TEXT,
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

    utterances, complaints = _gather(inputs, allow_pipes)
    for complaint in complaints:
        complain(complaint)
    recognizer = Recognizer(
        model,
        grammar=grammar,
        graph=graph,
        lexicon=lexicon,
        lm_weight=lm_weight,
        insertion_penalty=insertion_penalty,
        beam=beam,
        max_active=max_active,
    )

    def recognize(run: Sequence["Utterance"]) -> list[tuple["Utterance", "Result | AudioError"]]:
        return [
            (utterance, audio if isinstance(audio, AudioError) else recognizer.transcribe(audio))
            for utterance, audio in load_audio(run)
        ]

    runs = batches(utterances, 1)
    with quiet_codecs(), threads(jobs) as pool:
        outcomes = (outcome for run in pool.map(recognize, runs) for outcome in run)
        for utterance, result in track(outcomes, "transcribing", len(utterances)):
            if not isinstance(result, AudioError):
                for line in _lines(utterance.id, result, output_format):
                    print(line, flush=True)
            elif str(result) not in complaints[-1:]:  # The segments of one recording fail together.
                complaints.append(str(result))
                complain(str(result))
    if complaints:
        raise typer.Exit(1)


def _gather(inputs: Sequence[Path], allow_pipes: bool) -> tuple[list["Utterance"], list[str]]:
    from nevisa_fst.corpus import Recording, Utterance, is_corpus, read_corpus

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
                log.warning("%s", problem)
    return utterances, complaints


def _lines(id: str, result: "Result", output_format: Format) -> Iterator[str]:
    from nevisa_fst.corpus import table_key

    key = table_key(id)
    match output_format:
        case Format.TEXT:
            yield result.text
        case Format.KALDI:
            yield f"{key} {result.text}".rstrip()
        case Format.JSON:
            yield json.dumps({"id": id, "text": result.text, **asdict(result)}, ensure_ascii=False)
        case Format.CTM:
            yield from (f"{key} 1 {w.start:.2f} {w.end - w.start:.2f} {w.word}" for w in result.words)
