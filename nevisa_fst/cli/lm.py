"""`nevisa lm`: train, mix, prune and measure n-gram language models."""

import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import track

if TYPE_CHECKING:
    from nevisa_fst.lm import NgramModel

app = typer.Typer(help="Train, mix, prune and measure n-gram language models.", no_args_is_help=True)

Number = TypeVar("Number", int, float)


class Smoothing(StrEnum):
    KNESER_NEY = "kneser-ney"
    KATZ = "katz"
    WITTEN_BELL = "witten-bell"
    ADD_ONE = "add-one"


class TextLanguage(StrEnum):
    PERSIAN = "fa"
    GENERIC = "generic"


Texts = Annotated[list[Path], typer.Argument(metavar="TEXT", help="Text files, plain or gzipped.")]
Model = Annotated[Path, typer.Argument(metavar="MODEL", help="An ARPA file, plain or gzipped.")]
Output = Annotated[Path, typer.Option("--output", "-o", help="The ARPA file to write; .gz compresses it.")]
Language = Annotated[
    TextLanguage,
    typer.Option(help="fa: running text, split into sentences and normalised. generic: a sentence a line."),
]
Weights = Annotated[
    str | None, typer.Option(metavar="W,W...", help="Interpolate with a weight for each file.")
]
HeldOut = Annotated[Path | None, typer.Option(help="Interpolate with the weights that suit this text best.")]
Threshold = Annotated[
    float | None,
    typer.Option(min=0, help="Drop n-grams worth less than this share of perplexity, e.g. 1e-7."),
]
Size = Annotated[int | None, typer.Option(min=1, help="Keep at most this many n-grams.")]


@app.command()
def train(
    texts: Texts,
    output: Output,
    order: Annotated[int, typer.Option(min=1, max=20, help="The length of the longest n-grams.")] = 3,
    smoothing: Annotated[
        Smoothing, typer.Option(help="How unseen n-grams get their share.")
    ] = Smoothing.KNESER_NEY,
    cutoffs: Annotated[
        str | None,
        typer.Option(metavar="N,N...", help="Drop bigrams, trigrams... seen no more often, e.g. 0,1."),
    ] = None,
    vocabulary_size: Annotated[
        int | None, typer.Option(min=1, help="Keep this many frequent words; the rest become <unk>.")
    ] = None,
    weights: Weights = None,
    held_out: HeldOut = None,
    prune_threshold: Threshold = None,
    prune_size: Size = None,
    language: Language = TextLanguage.PERSIAN,
) -> None:
    """Estimate a model from text. Files are pooled, unless --weights or --held-out interpolates them."""
    from nevisa_fst import lm

    if output.is_file() and any(text.is_file() and text.samefile(output) for text in texts):
        raise NevisaError(f"{output}: is also a text to train on; write the model to another file")
    limits = _numbers(cutoffs, int, "--cutoffs") or []
    shares = _weights(weights, held_out, texts)
    corpora = [_sentences(path, language) for path in track(texts, "Reading text")]
    pooled = [sentence for corpus in corpora for sentence in corpus]
    separate = shares is not None or held_out is not None
    # Corpora that are interpolated share their words, so that each leaves room for the others'.
    vocabulary = lm.frequent_words(pooled, vocabulary_size) if vocabulary_size or separate else None
    models = [
        lm.estimate(corpus, order=order, smoothing=smoothing, cutoffs=limits, vocabulary=vocabulary)
        for corpus in track(corpora if separate else [pooled], "Counting n-grams")
    ]
    model = _mixed(models, texts, shares, held_out, language) if separate else models[0]
    if prune_threshold is not None or prune_size is not None:
        model = lm.prune(model, threshold=prune_threshold, size=prune_size)
    _write(model, output)


@app.command()
def mix(
    models: Annotated[list[Path], typer.Argument(metavar="MODEL", help="ARPA files, plain or gzipped.")],
    output: Output,
    weights: Weights = None,
    held_out: HeldOut = None,
    language: Language = TextLanguage.PERSIAN,
) -> None:
    """Interpolate models into one; equally, unless --weights or --held-out is given."""
    from nevisa_fst import lm

    shares = _weights(weights, held_out, models)
    parts = [lm.read_arpa(path) for path in track(models, "Reading models")]
    _write(_mixed(parts, models, shares, held_out, language), output)


@app.command()
def prune(model: Model, output: Output, threshold: Threshold = None, size: Size = None) -> None:
    """Drop the n-grams that matter least to a model's predictions."""
    from nevisa_fst import lm
    from nevisa_fst.errors import NevisaError

    if threshold is None and size is None:
        raise NevisaError("say how far to prune, with --threshold or --size")
    _write(lm.prune(lm.read_arpa(model), threshold=threshold, size=size), output)


@app.command()
def perplexity(model: Model, texts: Texts, language: Language = TextLanguage.PERSIAN) -> None:
    """Measure how well a model predicts each text. Words outside its vocabulary are counted, not scored."""
    from nevisa_fst import lm

    ngrams = lm.read_model(model)
    for path in texts:
        result = lm.perplexity(ngrams, _sentences(path, language))
        print(
            f"{path}: perplexity {result.value:.2f}, {result.sentences} sentences, {result.words} words, "
            f"{result.oov} out of vocabulary ({result.oov_rate:.2%})"
        )


def _sentences(path: Path, language: TextLanguage) -> list[list[str]]:
    from nevisa_fst.errors import FormatError
    from nevisa_fst.store import numbered_lines, read_text

    if language is TextLanguage.GENERIC:
        found = [line.split() for _, line in numbered_lines(path)]
    else:
        from nevisa_fst.persian import sentences

        found = list(sentences(read_text(path)))
    if not found:
        raise FormatError(f"{path}: there are no words in it")
    return found


def _numbers(text: str | None, number: Callable[[str], Number], option: str) -> list[Number] | None:
    from nevisa_fst.errors import NevisaError

    try:
        return None if text is None else [number(part) for part in text.replace("،", ",").split(",")]
    except ValueError:
        kind = "whole numbers" if number is int else "numbers"
        raise NevisaError(f"{option} takes {kind} divided by commas, not {text!r}") from None


def _weights(text: str | None, held_out: Path | None, files: list[Path]) -> list[float] | None:
    from nevisa_fst.errors import NevisaError

    weights = _numbers(text, float, "--weights")
    if weights is not None and held_out is not None:
        raise NevisaError("give --weights or --held-out, not both")
    if weights is not None and len(weights) != len(files):
        raise NevisaError(f"--weights needs a number for each file: {len(files)}, not {len(weights)}")
    return weights


def _mixed(
    models: list["NgramModel"],
    files: list[Path],
    weights: list[float] | None,
    held_out: Path | None,
    language: TextLanguage,
) -> "NgramModel":
    from nevisa_fst import lm

    if held_out is not None:
        weights = lm.fit_weights(models, _sentences(held_out, language))
        for path, weight in zip(files, weights, strict=True):
            print(f"{path}: weight {weight:.4f}", file=sys.stderr)
    return lm.interpolate(models, weights)


def _write(model: "NgramModel", path: Path) -> None:
    from nevisa_fst import lm

    lm.write_arpa(model, path)
    sizes = ", ".join(f"{size} {length}-grams" for length, size in enumerate(model.sizes, 1))
    print(f"{path}: {sizes}", file=sys.stderr)
