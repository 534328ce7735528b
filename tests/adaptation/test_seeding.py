from dataclasses import replace

import numpy as np
import pytest

from nevisa_fst.acoustic import AcousticModel, Hmms, Topology
from nevisa_fst.adaptation.seeding import StateDistances, knowledge_mapping, seed_model
from nevisa_fst.errors import ModelError, NevisaError
from nevisa_fst.features import FrontEnd
from tests.adaptation.mixtures import random_gmm


def random_model(phones, states=3):
    rng, hmms = np.random.default_rng(0), Hmms.monophones(phones, Topology(states))
    hmms = hmms.with_transitions(rng.uniform(0, 100, (hmms.senones, 3)))
    return AcousticModel(FrontEnd(), hmms, random_gmm(rng, hmms.senones, 4, 39))


def blurred(model):
    noise = np.random.default_rng(1).normal(0, 0.5, model.gmm.means.shape)
    return replace(model, gmm=replace(model.gmm, means=np.float32(model.gmm.means + noise)))


SOURCE = random_model("ABCDEF")


def test_both_mappings_find_a_planted_permutation():
    planted = knowledge_mapping(dict(zip("uvwxyz", "DAFBEC", strict=True)), 3)
    distances = StateDistances.between(blurred(seed_model(SOURCE, planted)), SOURCE)
    assert distances.phonetic_mapping() == distances.subphonetic_mapping() == planted


def test_only_the_subphonetic_mapping_assembles_a_phone_from_several():
    planted = {"x": tuple("ABB"), "y": tuple("FCF")}
    distances = StateDistances.between(blurred(seed_model(SOURCE, planted)), SOURCE)
    assert distances.subphonetic_mapping() == planted
    assert distances.phonetic_mapping() == {"x": tuple("BBB"), "y": tuple("FFF")}


def test_a_seed_has_the_sources_fillers_and_each_lenders_state():
    seed = seed_model(SOURCE, {"x": "CAB"})
    borrowed = [*range(15), 15 + 6, 15 + 1, 15 + 5]
    assert seed.hmms.phones[3:] == ("x",)
    np.testing.assert_array_equal(seed.hmms.transitions, SOURCE.hmms.transitions[borrowed])
    frames = np.random.default_rng(2).normal(size=(5, 39)).astype(np.float32)
    np.testing.assert_allclose(seed.score(frames), SOURCE.score(frames)[:, borrowed], rtol=1e-5)


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [({"x": "ABQ"}, "Q, which.*A B C"), ({"x": "AB"}, "needs 3"), ({"<noise>": "AAA"}, "leave it out")],
)
def test_a_wrong_mapping_is_named(mapping, cause):
    with pytest.raises(NevisaError, match=cause):
        seed_model(SOURCE, mapping)


def test_models_that_cannot_be_compared_are_refused():
    tying = SOURCE.hmms.tying.copy()
    tying[3, 0, 4] = SOURCE.hmms.senones
    for other, cause in (
        (replace(SOURCE, front_end=FrontEnd(delta_reach=2)), "front ends"),
        (random_model("xy", states=2), "states a phone"),
        (replace(SOURCE, hmms=Hmms.from_tying(SOURCE.hmms.phones, Topology(), tying)), "monophones"),
    ):
        with pytest.raises(ModelError, match=cause):
            StateDistances.between(other, SOURCE)
