"""Folders of every format version, as the code of their time wrote them. Never write them again."""

from pathlib import Path

import numpy as np
import pytest

from nevisa_fst import Recognizer
from nevisa_fst.adaptation.profile import PROFILE_FORMAT
from nevisa_fst.graph import GRAPH_FORMAT
from nevisa_fst.model import MODEL_FORMAT
from tests import hums

HERE = Path(__file__).parent
WORDS = ["Ab", "Cad", "Ceb", "Dace"]


def heard(model, **options):
    samples = hums.speak(WORDS, np.random.default_rng(5))[0]
    return Recognizer(HERE / model, **options).transcribe(samples, hums.RATE, nbest=1)


@pytest.mark.parametrize("stored", [MODEL_FORMAT, GRAPH_FORMAT, PROFILE_FORMAT], ids=lambda it: it.kind)
def test_every_version_has_a_folder(stored):
    assert {int(it.name.split("-")[1]) for it in HERE.glob(f"{stored.kind}-*")} == set(
        range(1, stored.version + 1)
    )


@pytest.mark.parametrize("version", [1, 2])
def test_a_model_decodes_with_its_own_and_with_stored_graphs(version):
    model, ngram = f"model-{version}", HERE / f"graph-{version}-ngram"
    assert heard(model).text.split() == WORDS
    assert heard(model, graph=HERE / f"graph-{version}-grammar").slots == {"who": "Cad"}
    rescored, plain = heard(model, graph=ngram), heard(model, graph=ngram, rescore=False)
    assert rescored.text.split() == plain.text.split() == WORDS
    assert rescored.alternatives[0].lm_score != pytest.approx(plain.alternatives[0].lm_score)


def test_a_profile_changes_the_scores():
    adapted, plain = heard("model-2", profile=HERE / "profile-1"), heard("model-2")
    assert adapted.text.split() == WORDS
    assert adapted.alternatives[0].acoustic_score != pytest.approx(plain.alternatives[0].acoustic_score)
