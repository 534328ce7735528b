"""`nevisa lm`: train, mix, prune and measure n-gram language models."""

import shlex
import sys
from collections.abc import Callable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from nevisa_fst.cli.options import ModelOption
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import report, track

if TYPE_CHECKING:
    from nevisa_fst.lm import NgramModel
    from nevisa_fst.model import Model as SpeechModel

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
    alone: Annotated[bool, typer.Option("--alone", help="Do not mix in the general model.")] = False,
    model: ModelOption = None,
    domain_weight: Annotated[
        float | None, typer.Option(help="Your text's share against the general model; by default fitted.")
    ] = None,
    rescoring: Annotated[
        Path | None,
        typer.Option(metavar="FILE.arpa", help="Also write a large, unpruned mixture, for --rescore."),
    ] = None,
) -> None:
    """Make a model of your text for `transcribe --grammar`, mixed with the general model of dictation.

    Files are pooled, unless --weights or --held-out interpolates them.
    Generic text is mixed only with a --model.
    """
    from nevisa_fst import lm
    from nevisa_fst.lm import domain

    _check_outputs([output, *filter(None, [rescoring])], [*texts, *filter(None, [held_out])])
    base = _general(alone, model, language, domain_weight, rescoring)
    general = base.language_model() if base else None
    limits = _numbers(cutoffs, int, "--cutoffs") or []
    shares = _weights(weights, held_out, texts)
    corpora = [_sentences(path, language) for path in track(texts, "Reading text")]
    separate = shares is not None or held_out is not None

    def estimated(parts: Sequence[domain.Corpus]) -> "NgramModel":
        pooled = [sentence for corpus in parts for sentence in corpus]
        size = vocabulary_size
        words = domain.domain_words(pooled, general, size) if general else lm.frequent_words(pooled, size)
        # Corpora that are interpolated share their words, so that each leaves room for the others'.
        limited = size or separate or len(words) < len(lm.frequent_words(pooled))
        vocabulary = words if limited else None
        models = [
            lm.estimate(corpus, order=order, smoothing=smoothing, cutoffs=limits, vocabulary=vocabulary)
            for corpus in track(parts if separate else [pooled], "Counting n-grams")
        ]
        return _mixed(models, texts, shares, held_out, language) if separate else models[0]

    result = own = estimated(corpora)
    if base and general:
        if domain_weight is None and held_out:
            domain_weight = _fitted_weight(own, general, _sentences(held_out, language))
        elif domain_weight is None:
            rest, held = domain.hold_back(corpora)
            domain_weight = _fitted_weight(estimated(rest) if held else own, general, held)
        mixing = [domain_weight, 1 - domain_weight]
        result = lm.interpolate([own, general], mixing)
        new = len(set(own.words) - {*general.words, lm.UNK})
        _tell(f"mixed with the general model: your text has weight {domain_weight:.2f} and {new:,} new words")
        if prune_size is None and result.size > domain.MOST_NGRAMS:
            prune_size = max(domain.MOST_NGRAMS, general.size + new)
        if rescoring:
            report("Mixing the model for rescoring")
            _write(lm.interpolate([own, base.rescoring_model() or general], mixing), rescoring)
    if prune_threshold is not None or prune_size is not None:
        result = lm.prune(result, threshold=prune_threshold, size=prune_size)
    _write(result, output)
    if base:
        options = {"--model": model, "--grammar": output, "--rescore": rescoring}
        given = [str(part) for option in options.items() if option[1] for part in option]
        _tell(f"use it with: nevisa transcribe AUDIO {shlex.join(given)}")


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


def _check_outputs(outputs: list[Path], texts: list[Path]) -> None:
    if len({output.resolve() for output in outputs}) < len(outputs):
        raise NevisaError(f"{outputs[0]}: --output and --rescoring need a file each")
    for output in filter(Path.is_file, outputs):
        if any(text.is_file() and text.samefile(output) for text in texts):
            raise NevisaError(f"{output}: is also a text to train on; write the model to another file")


def _general(
    alone: bool, folder: Path | None, language: TextLanguage, weight: float | None, rescoring: Path | None
) -> "SpeechModel | None":
    """The model whose dictation the text is mixed with, if any."""
    from nevisa_fst.languages import is_persian
    from nevisa_fst.model import Model as SpeechModel

    if alone and folder:
        raise NevisaError("give --alone or --model, not both")
    if alone or (language is TextLanguage.GENERIC and folder is None):
        if weight is not None or rescoring:
            cure = "leave out --alone" if alone else "name one with --model"
            raise NevisaError(f"--domain-weight and --rescoring need a general model to mix with; {cure}")
        return None
    if weight is not None and not 0 < weight < 1:
        raise NevisaError(f"--domain-weight must be above 0 and below 1, not {weight:g}")
    model = SpeechModel.load(folder)
    if language is TextLanguage.PERSIAN and not is_persian(model.language):
        raise NevisaError(f"{folder}: is not a Persian model; add --language generic")
    return model


def _fitted_weight(own: "NgramModel", general: "NgramModel", held: Sequence[Sequence[str]]) -> float:
    from nevisa_fst import lm
    from nevisa_fst.lm.domain import LEAST_WEIGHT, UNFITTED_WEIGHT

    if not held:
        _tell("the text is too short to fit its weight on; --domain-weight sets another")
        return UNFITTED_WEIGHT
    return min(max(lm.fit_weights([own, general], held)[0], LEAST_WEIGHT), 1 - LEAST_WEIGHT)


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
            _tell(f"{path}: weight {weight:.4f}")
    return lm.interpolate(models, weights)


def _write(model: "NgramModel", path: Path) -> None:
    from nevisa_fst import lm

    lm.write_arpa(model, path)
    sizes = ", ".join(f"{size} {length}-grams" for length, size in enumerate(model.sizes, 1))
    _tell(f"{path}: {sizes}")


def _tell(message: str) -> None:
    print(message, file=sys.stderr)
