"""Putting hot words into the model that searches and the one that rescores."""

from nevisa_fst.errors import NevisaError
from nevisa_fst.grammar.phrases import Normalize
from nevisa_fst.lm import LanguageModel, NgramModel
from nevisa_fst.lm.boosting import boost
from nevisa_fst.lm.mixture import Mixture, weighted_parts
from nevisa_fst.recognizer.hot_words import HotWords


def with_hot_words(model: NgramModel, hot_words: HotWords, normalize: Normalize) -> NgramModel:
    """A word that the model spells in its own way is boosted in that spelling, where its contexts are."""
    if not hot_words:
        return model
    spelling = {normalize(word): word for word in model.words} | {word: word for word in model.words}
    return boost(
        model, {tuple(spelling.get(word, word) for word in phrase): factor for phrase, factor in hot_words}
    )


def rescoring_with_hot_words(
    model: LanguageModel, hot_words: HotWords, normalize: Normalize
) -> LanguageModel:
    """The model that rescores needs them too, or it would take their boost back.

    Classes cannot single out a phrase, so in a mixture the word models make up for them.
    """
    if not hot_words:
        return model
    parts, weights = zip(*weighted_parts(model), strict=True)
    share = sum(weight for part, weight in weighted_parts(model) if isinstance(part, NgramModel))
    if not share:
        raise NevisaError(
            "a class model alone would undo the hot words; rescore with a mixture or with words"
        )
    raised = tuple((phrase, 1 + (factor - 1) / share) for phrase, factor in hot_words)
    return Mixture.of(
        [with_hot_words(part, raised, normalize) if isinstance(part, NgramModel) else part for part in parts],
        weights,
    )
