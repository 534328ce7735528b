from dataclasses import astuple

import numpy as np
import pytest

from nevisa_fst import Recognizer
from nevisa_fst.calibration.fitting import fit_calibration
from nevisa_fst.model import Decoding, Model
from nevisa_fst.search.confidence import Calibration
from tests import hums


def test_planted_weights_are_recovered():
    rng, weights = np.random.default_rng(0), np.linspace(-0.9, 0.9, len(astuple(Calibration())))
    evidence = np.column_stack([np.ones(50000), rng.normal(size=(50000, len(weights) - 1))])
    right = rng.random(50000) < 1 / (1 + np.exp(-evidence @ weights))
    assert astuple(fit_calibration(evidence, right)) == pytest.approx(weights, abs=0.05)


def test_train_fits_a_models_own_weights(nevisa, tmp_path):
    corpus = hums.write_corpus(tmp_path / "corpus", 520, seed=1)
    (recipe := tmp_path / "recipe.toml").write_text(f"calibration_clips = 100\n{hums.RECIPE}")
    done = nevisa(
        "train", corpus, "-o", tmp_path / "model", "--lexicon", tmp_path / "lexicon.dic", "--recipe", recipe
    )
    assert done.returncode == 0, done.stderr
    assert Model.load(tmp_path / "model").decoding.confidence.sentence != Decoding().confidence.sentence
    recognizer, rng = Recognizer(tmp_path / "model", grammar=["Ab Cad Ed Ceb"]), np.random.default_rng(2)
    for words, expected in (("Ab Cad Ed Ceb", False), ("Ab Cad Be Ceb", True)):
        assert recognizer.transcribe(hums.speak(words.split(), rng)[0], hums.RATE).rejected == expected
