"""`nevisa lm train`: a model of a user's text, alone or mixed with the general one."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nevisa_fst.cli.lm.ngrams import mixed, write
from nevisa_fst.cli.lm.options import (
    Cutoffs,
    HeldOut,
    Language,
    Output,
    Size,
    Smoothing,
    SmoothingOption,
    TextLanguage,
    Texts,
    Threshold,
    Weights,
    is_among,
    read_cutoffs,
    read_weights,
)
from nevisa_fst.cli.options import ModelOption
from nevisa_fst.cli.terminal import tell
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import report, track

if TYPE_CHECKING:
    from nevisa_fst.lm import NgramModel
    from nevisa_fst.model import Model as SpeechModel


def train(
    texts: Texts,
    output: Output,
    order: Annotated[int, typer.Option(min=1, max=20, help="The length of the longest n-grams.")] = 3,
    smoothing: SmoothingOption = Smoothing.KNESER_NEY,
    cutoffs: Cutoffs = None,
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

    _check_outputs([output, *filter(None, [rescoring])], [*texts, held_out])
    base = _general(alone, model, language, domain_weight, rescoring)
    general = base.language_model() if base else None
    limits = read_cutoffs(cutoffs)
    shares = read_weights(weights, held_out, texts)
    corpora = [language.sentences(path) for path in track(texts, "Reading text")]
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
        return mixed(models, texts, shares, held_out, language) if separate else models[0]

    result = own = estimated(corpora)
    if base and general:
        if domain_weight is None and held_out:
            domain_weight = _fitted_weight(own, general, language.sentences(held_out))
        elif domain_weight is None:
            rest, held = domain.hold_back(corpora)
            domain_weight = _fitted_weight(estimated(rest) if held else own, general, held)
        mixing = [domain_weight, 1 - domain_weight]
        result = lm.interpolate([own, general], mixing)
        new = len(set(own.words) - {*general.words, lm.UNK})
        tell(f"mixed with the general model: your text has weight {domain_weight:.2f} and {new:,} new words")
        if prune_size is None and result.size > domain.MOST_NGRAMS:
            prune_size = max(domain.MOST_NGRAMS, general.size + new)
        if rescoring:
            report("Mixing the model for rescoring")
            write(lm.interpolate([own, base.rescoring_model() or general], mixing), rescoring)
    if prune_threshold is not None or prune_size is not None:
        result = lm.prune(result, threshold=prune_threshold, size=prune_size)
    write(result, output)
    if base:
        options = {"--model": model, "--grammar": output, "--rescore": rescoring}
        given = [str(part) for option in options.items() if option[1] for part in option]
        tell(f"use it with: nevisa transcribe AUDIO {shlex.join(given)}")


def _check_outputs(outputs: list[Path], texts: list[Path | None]) -> None:
    if len({output.resolve() for output in outputs}) < len(outputs):
        raise NevisaError(f"{outputs[0]}: --output and --rescoring need a file each")
    for output in outputs:
        if is_among(output, texts):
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
        tell("the text is too short to fit its weight on; --domain-weight sets another")
        return UNFITTED_WEIGHT
    return min(max(lm.fit_weights([own, general], held)[0], LEAST_WEIGHT), 1 - LEAST_WEIGHT)
