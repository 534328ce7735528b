"""`nevisa align`."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from nevisa_fst.cli.options import LexiconOption, ModelOption
from nevisa_fst.cli.terminal import or_standard_input, quiet_codecs
from nevisa_fst.errors import FormatError, NevisaError
from nevisa_fst.progress import log, report


class Layout(StrEnum):
    JSON = "json"
    TEXTGRID = "textgrid"
    SRT = "srt"
    CTM = "ctm"
    CORPUS = "corpus"


_BEGINNINGS = {
    Layout.JSON: rb'\{"id": ".*", "seconds": ',
    Layout.TEXTGRID: rb'File type = "ooTextFile"\nObject class = "TextGrid"\n\nxmin = 0\n',
    Layout.SRT: rb"1\n[\d:,]+ --> ",
    Layout.CTM: rb"\S+ 1 [\d.]+ [\d.]+ \S+\n",
}
"""How the files that we write begin. No other is written over."""


def align(
    audio: Annotated[Path, typer.Argument(metavar="AUDIO", help="A recording of any length.")],
    textfile: Annotated[Path, typer.Argument(metavar="TEXTFILE", help="Its text, which may be imperfect.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="PATH", help="In place of standard output.")
    ] = None,
    layout: Annotated[
        Layout | None,
        typer.Option(
            "--format", case_sensitive=False, help="By default the suffix of --output, or else json."
        ),
    ] = None,
    model: ModelOption = None,
    lexicon: LexiconOption = None,
) -> None:
    """Find when each word of a text is said, and mark what does not match. Exits with 1 if nothing does."""
    from nevisa_fst import Recognizer
    from nevisa_fst.alignment import formats
    from nevisa_fst.alignment.segments import as_corpus
    from nevisa_fst.corpus import write_kaldi
    from nevisa_fst.store import read_text, write_lines

    layout, audio = layout or _layout_of(output), or_standard_input(audio)
    _check_output(output, layout, audio, textfile)
    text = read_text(textfile)
    if not any(map(str.isalnum, text)):
        raise FormatError(f"{textfile}: holds no words")
    with quiet_codecs():
        alignment = Recognizer(model, lexicon=lexicon).align_recording(audio, text)
    for warning in alignment.warnings:
        log.warning("%s: %s", audio, warning)
    report(f"{audio}: {alignment}")

    if layout != Layout.CORPUS:
        writers = {
            Layout.JSON: formats.as_json,
            Layout.TEXTGRID: formats.as_textgrid,
            Layout.SRT: formats.as_srt,
            Layout.CTM: formats.as_ctm,
        }
        lines = writers[layout](alignment, audio.stem)
        if output:
            write_lines(output, lines)
        else:
            for line in lines:
                print(line)
    elif output and alignment.said:
        write_kaldi(corpus := as_corpus(alignment, audio), output)
        report(f"{output}: {len(corpus.utterances):,} utterances")
    if not alignment.said:
        raise NevisaError(f"nothing of {textfile} was found in {audio}; is it the text of this recording?")


def _layout_of(output: Path | None) -> Layout:
    try:
        return Layout(output.suffix[1:].lower()) if output else Layout.JSON
    except ValueError:
        raise NevisaError(f"{output}: its suffix names no format; give --format {'|'.join(Layout)}") from None


def _check_output(output: Path | None, layout: Layout, audio: Path, textfile: Path) -> None:
    """Refuse before the work, and not after it."""
    from nevisa_fst.corpus import CORPUS_FORMAT
    from nevisa_fst.store import read_start

    if layout == Layout.CORPUS:
        if output is None:
            raise NevisaError("a corpus is a folder; name it with --output")
        if audio.exists() and (not audio.is_file() or audio.parent == Path("/dev")):
            raise NevisaError(f"{audio}: a corpus names its recording, so that must be a file")
        CORPUS_FORMAT.check_replaceable(output)
    elif output and output.is_dir():
        raise NevisaError(f"{output}: is a folder; name a file")
    elif output and output.is_file() and (start := read_start(output)):
        if textfile.exists() and output.samefile(textfile):
            raise NevisaError(f"{output}: is the text itself; choose another name")
        if not re.match(_BEGINNINGS[layout], start):
            raise NevisaError(f"{output}: exists and is not an alignment in {layout}; choose another name")
