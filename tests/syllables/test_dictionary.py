from itertools import product

import numpy as np
import pytest

from nevisa_fst.syllables.dictionary import Candidate, Dictionary


@pytest.mark.parametrize("by_rank", [True, False])
def test_composition_equals_enumeration(by_rank):
    rng, syllables, outcomes = np.random.default_rng(0), list("abcdefghijklmno"), set()
    for _ in range(100):
        words = {"".join(rng.choice(syllables, rng.integers(1, 4))) for _ in range(rng.integers(1, 80))}
        positions = [
            list(map(Candidate, rng.permutation(syllables).tolist(), np.sort(rng.uniform(0, 500, 10))))
            for _ in range(rng.integers(1, 4))
        ]
        spelled = []
        for ranks in product(range(10), repeat=len(positions)):
            letters, costs = zip(
                *(row[rank] for row, rank in zip(positions, ranks, strict=True)), strict=True
            )
            if (word := "".join(letters)) in words:
                spelled.append((by_rank * sum(ranks), sum(costs), word))
        found = Dictionary({word: tuple(word) for word in words}).best_word(positions, by_rank=by_rank)
        assert found == (min(spelled)[2] if spelled else None)
        outcomes.add(found is None)
    assert outcomes == {True, False}


def test_the_last_of_ten_to_the_thirty_strings_is_found_and_the_first_homophone_wins():
    position = [Candidate(str(rank), rank) for rank in range(10)]
    assert Dictionary({"first": ("9",) * 30, "second": ("9",) * 30}).best_word([position] * 30) == "first"
