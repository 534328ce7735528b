"""`nevisa lm mix`, `prune` and `perplexity`: commands on models that exist."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nevisa_fst.cli.lm.options import (
    HeldOut,
    Language,
    Output,
    Size,
    TextLanguage,
    Texts,
    Threshold,
    Weights,
    read_weights,
)
from nevisa_fst.cli.terminal import tell
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import track

if TYPE_CHECKING:
    from nevisa_fst.lm import NgramModel

Model = Annotated[Path, typer.Argument(metavar="MODEL", help="An ARPA file, plain or gzipped.")]
AnyModel = Annotated[Path, typer.Argument(metavar="MODEL", help="An ARPA file, a class model or a mixture.")]


def mix(
    models: Annotated[list[Path], typer.Argument(metavar="MODEL", help="ARPA files, plain or gzipped.")],
    output: Output,
    weights: Weights = None,
    held_out: HeldOut = None,
    language: Language = TextLanguage.PERSIAN,
) -> None:
    """Interpolate models into one; equally, unless --weights or --held-out is given."""
    from nevisa_fst import lm

    shares = read_weights(weights, held_out, models)
    parts = [lm.read_arpa(path, language.spell) for path in track(models, "Reading models")]
    write(mixed(parts, models, shares, held_out, language), output)


def prune(model: Model, output: Output, threshold: Threshold = None, size: Size = None) -> None:
    """Drop the n-grams that matter least to a model's predictions."""
    from nevisa_fst import lm

    if threshold is None and size is None:
        raise NevisaError("say how far to prune, with --threshold or --size")
    write(lm.prune(lm.read_arpa(model), threshold=threshold, size=size), output)


def perplexity(model: AnyModel, texts: Texts, language: Language = TextLanguage.PERSIAN) -> None:
    """Measure how well a model predicts each text. Words outside its vocabulary are counted, not scored."""
    from nevisa_fst import lm

    ngrams = lm.read_model(model, language.spell)
    for path in texts:
        result = lm.perplexity(ngrams, language.sentences(path))
        print(
            f"{path}: perplexity {result.value:.2f}, {result.sentences} sentences, "
            f"{result.words} words, {result.oov} out of vocabulary ({result.oov_rate:.2%})"
        )


def mixed(
    models: list["NgramModel"],
    files: list[Path],
    weights: list[float] | None,
    held_out: Path | None,
    language: TextLanguage,
) -> "NgramModel":
    from nevisa_fst import lm

    if held_out is not None:
        weights = lm.fit_weights(models, language.sentences(held_out))
        for path, weight in zip(files, weights, strict=True):
            tell(f"{path}: weight {weight:.4f}")
    return lm.interpolate(models, weights)


def write(model: "NgramModel", path: Path) -> None:
    from nevisa_fst import lm

    lm.write_arpa(model, path)
    sizes = ", ".join(f"{size} {length}-grams" for length, size in enumerate(model.sizes, 1))
    tell(f"{path}: {sizes}")
