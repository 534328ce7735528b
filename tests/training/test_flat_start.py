from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from nevisa_fst.acoustic import Hmms, Topology
from nevisa_fst.arabic import arabic
from nevisa_fst.corpus import read_corpus
from nevisa_fst.errors import NevisaError
from nevisa_fst.languages import choose_language
from nevisa_fst.lexicon import Pronunciation
from nevisa_fst.parallel import workers
from nevisa_fst.training.alignment import segment_linearly
from nevisa_fst.training.pipeline import Pipeline
from nevisa_fst.training.recipe import Stage, read_recipe
from tests import hums


@pytest.mark.parametrize(("doubled", "frames"), [((), [12, 12, 12]), ({"a"}, [9, 18, 9])])
def test_a_doubled_phone_gets_twice_the_frames(doubled, frames):
    hmms, lexicon = Hmms.monophones("bat", Topology()), {"bat": (Pronunciation(tuple("bat")),)}
    shard = SimpleNamespace(
        bounds=(0, 36), spans=[slice(0, 36)], speech=np.ones(36, bool), transcripts=[["bat"]], lexicon=lexicon
    )
    phones = hmms.owners[0, segment_linearly(hmms, shard, doubled).senones]
    assert np.bincount(phones)[-3:].tolist() == frames


def test_the_setting_reaches_training_past_an_earlier_checkpoint(tmp_path):
    corpus = read_corpus(hums.write_corpus(tmp_path / "corpus", 5, seed=0))
    recipe = replace(
        read_recipe(tmp_path / "recipe.toml"), stages=(Stage("monophone", gaussians=1, passes=1),)
    )
    language = choose_language(None, tmp_path / "lexicon.dic")
    with workers(1) as pool:
        equal, doubled = (
            Pipeline(replace(recipe, double_length=names), tmp_path / "work", pool).mixtures(corpus, language)
            for names in ("", "a e")
        )
    assert not np.allclose(equal.acoustic.gmm.means, doubled.acoustic.gmm.means)


def test_phones_are_named_singly_or_by_class():
    assert arabic().phones_named(["semivowel", "a"]) == {"w", "j", "a"}
    with pytest.raises(NevisaError, match="vowels is neither a phone nor a class"):
        arabic().phones_named(["vowels"])
