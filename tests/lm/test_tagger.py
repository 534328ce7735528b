from itertools import pairwise, product

import numpy as np
import pytest

from nevisa_fst.errors import FormatError, ModelError
from nevisa_fst.lm.tagger import Tagger
from nevisa_fst.lm.tagger_training import TaggerSettings, train_tagger


@pytest.fixture(scope="module")
def tagger():
    """Nouns end in o and verbs in as, but "fish" is either."""
    stems = ["".join(letters) for letters in product("bdgklm", "aeiu", "nprt")]
    sentences = [[("la", "D"), (f"{stem}o", "N"), (f"{stem}as", "V")] for stem in stems]
    sentences += [[("la", "D"), ("fish", "N"), ("fish", "V")]] * 5
    return train_tagger(
        sentences, {"zzz": ["V"]}, TaggerSettings(buckets=1 << 12, epochs=200, learning_rate=0.1)
    )


def test_planted_suffixes_context_and_the_word_list_are_learned(tagger):
    assert tagger.distribution("xyzo")["N"] > 0.6 < tagger.distribution("xyzas")["V"]
    assert tagger.distribution("zzz")["V"] > 0.7
    assert tagger.distribution("fish")["N"] == pytest.approx(0.5, abs=0.1)
    assert tagger.tag(["la", "fish", "fish"]) == ["D", "N", "V"]
    assert tagger.tag([]) == []
    assert sum(tagger.distribution("").values()) == pytest.approx(1)


def test_the_tags_are_the_best_of_all_sequences():
    random = np.random.default_rng(0)
    weights = random.integers(-9, 9, (64, 3), dtype=np.int8)
    tagger = Tagger(("0", "1", "2"), weights, 0.05, random.normal(size=(4, 4)).astype(np.float32))

    def score(words, path):
        own = sum(np.log(tagger.distribution(word)[tag]) for word, tag in zip(words, path, strict=True))
        return own + sum(tagger.transitions[step] for step in pairwise([3, *map(int, path), 3]))

    for length in [1, 2, 3, 4, 5] * 4:
        words = [str(number) for number in random.integers(1000, size=length)]
        best = max(score(words, path) for path in product(tagger.tags, repeat=length))
        assert score(words, tagger.tag(words)) == pytest.approx(best, abs=1e-4)


def test_the_folder_reads_back_and_damage_is_named(tagger, tmp_path):
    tagger.save(tmp_path / "tagger")
    assert Tagger.load(tmp_path / "tagger").distribution("fish") == tagger.distribution("fish")
    (tmp_path / "tagger" / "weights.npz").write_bytes(b"PK")
    with pytest.raises(ModelError, match="damaged"):
        Tagger.load(tmp_path / "tagger")


def test_training_needs_words():
    with pytest.raises(FormatError, match="no tagged words"):
        train_tagger([[]])
