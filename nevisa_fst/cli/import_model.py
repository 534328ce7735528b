"""`nevisa import`."""

from pathlib import Path
from typing import Annotated

import typer

from nevisa_fst.cli.options import OutputOption
from nevisa_fst.cli.terminal import quiet_codecs
from nevisa_fst.progress import report


def import_model(
    source: Annotated[
        str, typer.Argument(metavar="SOURCE", help="A folder, an ONNX file in one, or a hub's owner/name.")
    ],
    output: OutputOption,
    language: Annotated[
        str | None,
        typer.Option(metavar="fa|ar|generic", help="By default Persian, if the network has its letters."),
    ] = None,
    lm: Annotated[
        Path | None, typer.Option(metavar="ARPA", help="The n-gram model for dictation, in place of ours.")
    ] = None,
    calibrate: Annotated[
        Path | None,
        typer.Option(metavar="CORPUS", help="Fit the LM weight and confidence on some minutes of speech."),
    ] = None,
) -> None:
    """Make a model of a published CTC network: NeMo's in sherpa-onnx's layout, or a wav2vec2 export."""
    from nevisa_fst.importing import importer

    with quiet_codecs():
        model = importer.import_model(source, output, language=language, lm=lm, corpus=calibrate)
    report(f"{output}: {model.acoustic.size}; language {model.language.name}")
