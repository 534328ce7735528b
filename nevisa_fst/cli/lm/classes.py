"""`nevisa lm classes` and `nevisa lm interpolate`: n-grams of word classes, alone or with other models."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from nevisa_fst.cli.lm.options import (
    Cutoffs,
    HeldOut,
    Language,
    Smoothing,
    SmoothingOption,
    TextLanguage,
    Texts,
    Weights,
    is_among,
    read_cutoffs,
    read_weights,
)
from nevisa_fst.cli.terminal import tell
from nevisa_fst.errors import NevisaError
from nevisa_fst.progress import track

Output = Annotated[Path, typer.Option("--output", "-o", help="The file to write, such as model.npz.")]

_CLASSES = 200


def classes(
    texts: Texts,
    output: Output,
    count: Annotated[
        int | None, typer.Option("--classes", min=1, help=f"How many classes to find; {_CLASSES} by default.")
    ] = None,
    pos: Annotated[bool, typer.Option("--pos", help="Use Persian parts of speech as the classes.")] = False,
    order: Annotated[int, typer.Option(min=1, max=8, help="The length of the longest n-grams.")] = 3,
    smoothing: SmoothingOption = Smoothing.WITTEN_BELL,
    cutoffs: Cutoffs = None,
    vocabulary_size: Annotated[int, typer.Option(min=1, help="Keep this many frequent words.")] = 20_000,
    language: Language = TextLanguage.PERSIAN,
) -> None:
    """Estimate n-grams of word classes, found by clustering or by tagging, for --grammar or --rescore."""
    from nevisa_fst import lm
    from nevisa_fst.lm.estimation import check_settings

    if pos and count is not None:
        raise NevisaError("with --pos the classes are the tagger's tags; leave out --classes")
    if pos and language is not TextLanguage.PERSIAN:
        raise NevisaError("--pos needs Persian text, since the tagger is Persian; leave out --language")
    _check_output(output, texts)
    limits = read_cutoffs(cutoffs)
    check_settings(order, smoothing, limits)
    text = [sentence for path in track(texts, "Reading text") for sentence in language.sentences(path)]
    words = lm.frequent_words(text, vocabulary_size)
    if pos:
        from nevisa_fst.persian.tagging import default_tagger

        tagger = default_tagger()
        tags = map(tagger.tag, track(text, "Tagging"))
        model = lm.estimate_tags(
            text,
            tags,
            tagger.distribution,
            order=order,
            smoothing=smoothing,
            cutoffs=limits,
            vocabulary=words,
        )
    else:
        from nevisa_fst.lm.clustering import cluster_words

        class_of = cluster_words(text, count or _CLASSES, vocabulary=words)
        model = lm.estimate_classes(text, class_of, order=order, smoothing=smoothing, cutoffs=limits)
    lm.write_model(model, output)
    names = set(model.ngrams.words) - {lm.BOS, lm.EOS, lm.UNK}
    tell(f"{output}: {len(words)} words, {len(names)} classes, {model.ngrams.size} n-grams")


def interpolate(
    models: Annotated[
        list[Path],
        typer.Argument(metavar="MODEL", help="Class models or ARPA files. A graph holds the first."),
    ],
    output: Output,
    weights: Weights = None,
    held_out: HeldOut = None,
    language: Language = TextLanguage.PERSIAN,
) -> None:
    """Interpolate class and word models exactly; equally, unless --weights or --held-out is given."""
    from nevisa_fst import lm

    _check_output(output, [*models, held_out])
    shares = read_weights(weights, held_out, models)
    parts = [lm.read_model(path, language.spell) for path in track(models, "Reading models")]
    if held_out is None:
        mixture = lm.Mixture.of(parts, shares)
    else:
        mixture = lm.Mixture.fitted(parts, language.sentences(held_out))
    lm.write_model(mixture, output)
    tell(f"{output}: weights {', '.join(f'{weight:.4f}' for weight in mixture.weights)}")


def _check_output(output: Path, inputs: Sequence[Path | None]) -> None:
    if output.is_dir():
        raise NevisaError(f"{output}: is a folder; name a file, such as {output / 'model.npz'}")
    if ".arpa" in output.suffixes:
        raise NevisaError(
            f"{output}: ARPA cannot hold this model; name the file otherwise, such as model.npz"
        )
    if is_among(output, inputs):
        raise NevisaError(f"{output}: is also an input; write the model to another file")
