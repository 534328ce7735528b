"""`nevisa download`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nevisa_fst.cli.terminal import print_table
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import report

if TYPE_CHECKING:
    from nevisa_fst.encoder.weights import EncoderWeights


def download(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME|DIR]", help="A model, or an encoder to train with, such as whisper-small."
        ),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="DIR", help="A copy of the encoder's repository, in place of the hub."
        ),
    ] = None,
) -> None:
    """Fetch the encoder that a model needs, ahead of its first use. With no name, list the models."""
    from nevisa_fst.store.named_models import NAMED_MODELS

    if name is None:
        if folder:
            raise NevisaError("--from needs the name of a model: nevisa download fa-large --from DIR")
        print_table({each: f"{use}; {_state(_encoder_of(each))}" for each, use in NAMED_MODELS.items()})
    elif weights := _encoder_of(name):
        weights.fetch(folder)
        report(f"{name}: ready; it needs no network from now on")
    else:
        report(f"{name}: ready; it has no encoder to fetch")


def _encoder_of(name: str) -> "EncoderWeights | None":
    from nevisa_fst.encoder.catalogue import PUBLISHED
    from nevisa_fst.model import Model
    from nevisa_fst.training.network.settings import EncoderRecipe

    if name in PUBLISHED:
        return EncoderRecipe(name).front_end().weights
    return Model.load(Path(name)).acoustic.front_end.encoder


def _state(weights: "EncoderWeights | None") -> str:
    from nevisa_fst.encoder.catalogue import PUBLISHED

    if weights is None:
        return "nothing to download"
    if weights.is_cached:
        return f"{weights.source} is downloaded"
    return f"needs {PUBLISHED[weights.source].megabytes(len(weights.digests) - 1)} MB of {weights.source}"
