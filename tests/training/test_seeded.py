from dataclasses import replace

import numpy as np
import pytest

from nevisa_fst.adaptation.seeding import knowledge_mapping, seed_model
from nevisa_fst.corpus import read_corpus
from nevisa_fst.errors import NevisaError
from nevisa_fst.languages import choose_language
from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.training.pipeline import train
from nevisa_fst.training.recipe import Stage, read_recipe
from nevisa_fst.training.seeded import SeededSettings, SeededTrainer
from nevisa_fst.training.shards import make_shards
from tests import hums


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    """Monophones of the hummed language, and a trainer on the same speech."""
    folder = tmp_path_factory.mktemp("seeded")
    corpus = read_corpus(hums.write_corpus(folder / "corpus", 30, seed=0))
    language = choose_language(None, folder / "lexicon.dic")
    recipe = replace(read_recipe(folder / "recipe.toml"), stages=(Stage("monophone", gaussians=8),))
    with workers(1) as pool:
        train(corpus, language, folder / "model", recipe, pool)
        shards, _ = make_shards(corpus.utterances, language.lexicon, recipe.front_end, folder / "work", pool)
        yield Model.load(folder / "model").acoustic, SeededTrainer(shards, pool, SeededSettings(gaussians=8))


def fit(model, trainer):
    return model.score(trainer.shards[0].features).max(axis=1).mean()


def test_retraining_learns_a_phone_that_the_seed_borrowed_from_another(trained):
    model, trainer = trained
    seed = seed_model(model, knowledge_mapping(dict(zip("abcde", "abcdd", strict=True)), 3))
    loss = fit(model, trainer) - fit(seed, trainer)
    assert fit(model, trainer) - fit(trainer.retrain(seed), trainer) < 0.2 * loss


def test_mllr_undoes_a_planted_distortion_and_moves_only_the_means(trained):
    model, trainer = trained
    shift = np.sqrt(model.gmm.variances.mean(axis=(0, 1))) / 2
    seed = replace(model, gmm=replace(model.gmm, means=0.8 * model.gmm.means + shift))
    adapted = trainer.adapt(seed)
    assert fit(model, trainer) - fit(adapted, trainer) < 0.1 * (fit(model, trainer) - fit(seed, trainer))
    assert adapted.hmms is seed.hmms and adapted.gmm.variances is seed.gmm.variances


def test_mixtures_are_thinned_to_fit_and_kept_where_data_is_short(trained):
    model, trainer = trained
    thin = replace(trainer, settings=SeededSettings(passes=1, gaussians=2)).retrain(model)
    assert (np.count_nonzero(thin.gmm.weights[15:], axis=1) == 2).all()
    kept = replace(trainer, settings=SeededSettings(passes=1, frames_per_gaussian=10**6)).retrain(model)
    np.testing.assert_array_equal(kept.gmm.means, model.gmm.means)


def test_a_seed_that_lacks_a_phone_is_refused(trained):
    model, trainer = trained
    with pytest.raises(NevisaError, match=r"lacks these phones.*: d e"):
        trainer.retrain(seed_model(model, knowledge_mapping({phone: phone for phone in "abc"}, 3)))
