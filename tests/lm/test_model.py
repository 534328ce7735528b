"""What holds of every model, however it was made."""

import io
import math
import subprocess
import sys

import kenlm
import numpy as np
import pytest

from nevisa_fst.lm import (
    SMOOTHINGS,
    NgramModel,
    estimate,
    interpolate,
    perplexity,
    prune,
    read_arpa,
    write_arpa,
)

MAKINGS = ["plain", "order 6", "cut off", "limited", "interpolated", "pruned", "all at once"]


@pytest.fixture(scope="module", params=[(s, m) for s in SMOOTHINGS for m in MAKINGS], ids=" ".join)
def model(request, text):
    smoothing, making = request.param
    first, second = text(1, 100, 20), text(2, 60, 30)

    def trained(sentences, **settings):
        return estimate(sentences, smoothing=smoothing, **settings)

    match making:
        case "plain":
            return trained(first)
        case "order 6":
            return trained(first, order=6)
        case "cut off":
            return trained(first, cutoffs=(1, 2))
        case "limited":
            return trained(first, vocabulary=["w0", "w1", "w2", "w5", "absent"])
        case "interpolated":
            return interpolate([trained(first, order=4), trained(second, order=2)], [0.7, 0.3])
        case "pruned":
            return prune(trained(first, order=4), threshold=1e-3)
    parts = [trained(first, cutoffs=(0, 1), vocabulary=["w0", "w1", "w3"]), trained(second, order=4)]
    return prune(interpolate(parts), size=200)


@pytest.fixture
def sentences(model, text):
    """Seen, unseen and empty ones, in the model's words."""
    drawn = [*text(1, 20, 20), *text(2, 20, 30), *text(9, 20, 30), []]
    return [[word for word in sentence if word in model.words] for sentence in drawn]


def test_every_distribution_sums_to_one(model, plain):
    assert plain(model).worst_sum_error() < 1e-9


def test_scores_follow_the_definition(model, sentences, plain):
    assert list(map(model.score, sentences)) == pytest.approx(list(map(plain(model).score, sentences)))


def test_kenlm_and_the_reader_give_the_same_scores_from_the_arpa_file(model, sentences, tmp_path):
    write_arpa(model, tmp_path / "model.arpa")
    if "<unk>" in model.words:
        sentences.append(["w0", "stranger", "w1", "w0"])
    peer = kenlm.Model(str(tmp_path / "model.arpa"))
    theirs = [
        score * math.log(10) for words in sentences for score, _, _ in peer.full_scores(" ".join(words))
    ]
    np.testing.assert_allclose(model.score_words(sentences), theirs, atol=1e-5)
    np.testing.assert_allclose(read_arpa(tmp_path / "model.arpa").score_words(sentences), theirs, atol=1e-5)


def test_the_automaton_with_failure_arcs_gives_the_same_scores(model, sentences):
    automaton = model.automaton()
    pairs = list(zip(automaton.source.tolist(), automaton.word.tolist(), strict=True))
    assert pairs == sorted(set(pairs))
    assert not {model.words[word] for word in automaton.word} & {"<s>", "</s>"}
    assert automaton.backoff_target[0] == -1
    assert (automaton.backoff_target < np.arange(len(automaton.final_cost))).all()

    arcs = {pair: arc for arc, pair in enumerate(pairs)}
    for sentence in sentences:
        state, cost = automaton.start, 0.0
        for word in map(model.words.index, sentence):
            while (state, word) not in arcs:
                state, cost = automaton.backoff_target[state], cost + automaton.backoff_cost[state]
            state, cost = automaton.target[arcs[state, word]], cost + automaton.cost[arcs[state, word]]
        while math.isinf(automaton.final_cost[state]):
            state, cost = automaton.backoff_target[state], cost + automaton.backoff_cost[state]
        assert cost + automaton.final_cost[state] == pytest.approx(-model.score(sentence), abs=1e-10)


def test_the_automaton_has_no_idle_state(model):
    automaton = model.automaton()
    busy = {*automaton.source, *np.flatnonzero(np.isfinite(automaton.final_cost))}
    assert busy == set(range(len(automaton.final_cost)))


def test_arrays_survive_a_file(model, sentences):
    file = io.BytesIO()
    np.savez_compressed(file, **model.to_arrays())
    file.seek(0)
    loaded = NgramModel.from_arrays(np.load(file, allow_pickle=False))
    assert (loaded.words, loaded.sizes) == (model.words, model.sizes)
    np.testing.assert_allclose(loaded.score_words(sentences), model.score_words(sentences), atol=1e-5)


def test_a_unigram_model_has_one_state_and_survives_storage(tmp_path):
    model = estimate([["a", "b", "a"]], order=1)
    write_arpa(model, tmp_path / "model.arpa.gz")
    for copy in (NgramModel.from_arrays(model.to_arrays()), read_arpa(tmp_path / "model.arpa.gz")):
        assert copy.score(["b", "a"]) == pytest.approx(model.score(["b", "a"]))
        assert copy.automaton().backoff_target.tolist() == [-1]


DAMAGE = {
    "cut": lambda array: array.ravel()[:-1],
    "empty": lambda array: array.ravel()[:0],
    "shifted": lambda array: array + (1 if array.dtype.kind in "iu" else np.nan),
    "text": lambda array: np.full(array.shape, "x"),
}


@pytest.mark.parametrize("damage", [*DAMAGE, "missing"])
def test_inconsistent_arrays_are_a_value_error(text, damage):
    arrays = estimate(text(1, 20, 10)).to_arrays()
    for name in arrays:
        others = {key: array for key, array in arrays.items() if key != name}
        with pytest.raises(ValueError):
            NgramModel.from_arrays(
                others | ({name: DAMAGE[damage](arrays[name])} if damage in DAMAGE else {})
            )


def test_perplexity_leaves_out_unknown_words_as_kenlm_marks_them(text, tmp_path):
    model = estimate(text(1, 100, 20), vocabulary=[f"w{number}" for number in range(12)])
    write_arpa(model, tmp_path / "model.arpa")
    peer, test = kenlm.Model(str(tmp_path / "model.arpa")), text(5, 30, 20)
    scores = [entry for sentence in test for entry in peer.full_scores(" ".join(sentence))]
    known = [score for score, _, unknown in scores if not unknown]
    result = perplexity(model, test)
    assert (result.sentences, result.words, result.oov) == (30, len(scores) - 30, len(scores) - len(known))
    assert result.oov > 0
    assert result.value == pytest.approx(10 ** -np.mean(known))


def test_the_perplexity_of_a_uniform_model_is_its_number_of_words():
    result = perplexity(estimate([["a", "b", "c"]], order=1), [["c", "stranger", "a"], ["b"]])
    assert (result.value, result.oov_rate) == pytest.approx((4, 0.25))


def test_the_package_imports_nothing_heavy():
    code = "import sys, nevisa_fst.lm; print({'scipy', 'numba', 'pynini', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
