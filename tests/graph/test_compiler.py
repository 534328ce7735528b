"""The graph is checked against enumeration: every sentence, pronunciation, filler and state sequence."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pynini
import pytest

from nevisa_fst.acoustic import FILLERS, Hmms, Topology
from nevisa_fst.errors import ModelError
from nevisa_fst.grammar import EPSILON, WordAcceptor, ngram_acceptor, phrase_acceptor
from nevisa_fst.graph import Graph, GraphSettings
from nevisa_fst.graph.compiler import Compiler
from nevisa_fst.graph.machine import Machine, arcs
from nevisa_fst.graph.optimize import pushed
from nevisa_fst.lexicon import Diction, Pronunciation
from nevisa_fst.lexicon.diction import EDGE, Pausing
from nevisa_fst.lm import estimate, perplexity
from tests.search.problems import UNPRUNED, best_path

SETTINGS = GraphSettings(0.5, 0.2, 0.0, transition_scale=0.7)


def said(phones, weight=1.0):
    return Pronunciation(tuple(phones), weight)


# Homophones, a word that begins another, a word that is two others, and variants.
LEXICON = {
    "one": (said("a"),),
    "won": (said("a"),),
    "two": (said("ab", 0.75), said("cb", 0.25)),
    "three": (said("b"), said("bca", 0.5)),
}


def random_hmms(rng, topology, left_only=False):
    """Each state of each phone has up to three senones, chosen by context at random."""
    hmms = Hmms.monophones("abc", topology)
    choice = rng.integers(3, size=hmms.tying.shape)
    choice[: len(FILLERS)] = 0
    if left_only:
        choice[:] = choice[:, :, :, :1]
    exists = hmms.tying >= 0
    tying = hmms.tying.copy()
    tying[exists] = np.unique((3 * tying + choice)[exists], return_inverse=True)[1]
    hmms = Hmms.from_tying(hmms.phones, topology, tying)
    return hmms.with_transitions(rng.uniform(0, 50, (hmms.senones, 3)))


def random_diction(rng):
    """It has never heard one of the pronunciations."""
    heard = [tuple(phones) for phones in ("a", "ab", "cb", "b")]
    pauses = {key: Pausing(rng.uniform(0.05, 0.95), *rng.uniform(0.2, 4, 2)) for key in [EDGE, *heard]}
    return Diction({key: rng.uniform(0.1, 5) for key in heard}, pauses, 0.3)


def lexicon_cost(diction, words, variants, gaps):
    """What the choice of variants costs, and what learned pauses add to the cost of the fillers."""
    cost = sum(
        math.log(max(map(diction.weight, LEXICON[word])) / diction.weight(variant))
        for word, variant in zip(words, variants, strict=True)
    )
    if diction.pauses:
        row = map(diction.pausing, [EDGE, *(variant.phones for variant in variants), EDGE])
        for gap, (left, right) in zip(gaps, itertools.pairwise(row), strict=True):
            paused = left.pause_after * right.after_pause / sum(SETTINGS.filler_probabilities)
            cost -= math.log(paused if gap else (1 - left.pause_after) * right.after_word)
    return cost


def best_by_enumeration(hmms, scores, sentences, diction):
    """The cost, words and word starts of the best reading, among those short enough for the frames."""
    fillers = [(f, -math.log(p)) for f, p in enumerate(SETTINGS.filler_probabilities) if p]
    shortest_filler, *_, shortest_phone = (hmms.lengths + 1) // 2 if hmms.topology.skips else hmms.lengths

    def pauses(gaps, most):
        """Every way to put at most `most` fillers into the gaps."""
        if not gaps:
            yield ()
        for count in range(most + 1 if gaps else 0):
            for pause in itertools.product(fillers, repeat=count):
                yield from ((pause, *rest) for rest in pauses(gaps - 1, most - count))

    readings = []
    for words, lm_cost in sentences:
        for variants in itertools.product(*(LEXICON[word] for word in words)):
            spare = len(scores) - sum(len(variant.phones) for variant in variants) * shortest_phone
            for gaps in pauses(len(words) + 1, spare // shortest_filler):
                cost, units = lm_cost + lexicon_cost(diction, words, variants, gaps), []
                for gap, phones in itertools.zip_longest(gaps, (v.phones for v in variants), fillvalue=()):
                    units += [(filler, 3) for filler, _ in gap]
                    units += [
                        (hmms.phones.index(p), (i == 0) + 2 * (i == len(phones) - 1))
                        for i, p in enumerate(phones)
                    ]
                if units:
                    sound, starts = viterbi(hmms, scores, units)
                    readings.append(
                        (cost + sound + sum(c for gap in gaps for _, c in gap), list(words), starts)
                    )
    return min(readings)


def viterbi(hmms, scores, units):
    context = [0, *(phone if phone >= len(FILLERS) else 0 for phone, _ in units), 0]
    states = []
    for i, (phone, position) in enumerate(units):
        for state in range(hmms.lengths[phone]):
            begins_word = state == 0 and position & 1 and phone >= len(FILLERS)
            states.append((hmms.tying[phone, state, context[i], context[i + 2], position], begins_word))
    paths = {0: (0.0, [0] if states[0][1] else [])}
    for t, frame in enumerate(scores.tolist()):
        following = {}
        for at, (cost, starts) in paths.items():
            for step, probability in enumerate(
                hmms.transitions[states[at][0]].tolist() if at < len(states) else ()
            ):
                if probability:
                    total = cost - frame[states[at][0]] - SETTINGS.transition_scale * math.log(probability)
                    begins = step and at + step < len(states) and states[at + step][1]
                    offered = (total, starts + [t + 1] * bool(begins))
                    following[at + step] = min(following.get(at + step, offered), offered)
        paths = following
    return paths.get(len(states), (math.inf, []))


@pytest.fixture(autouse=True, params=[0, math.inf], ids=["as large", "as small"])
def optimisation(request, monkeypatch):
    monkeypatch.setattr("nevisa_fst.graph.compiler._STATES_WORTH_OPTIMISING", request.param)


@pytest.mark.parametrize("learned", [False, True])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("topology", "frames"), [(Topology(1, 2), 5), (Topology(2, 3), 8), (Topology(3, 3, skips=True), 6)]
)
def test_a_phrase_graph_equals_enumeration(seed, topology, frames, learned):
    rng = np.random.default_rng(seed)
    hmms, phrases = random_hmms(rng, topology), [("one", "three"), ("two",), ("won", "two"), ("three",)]
    scores = rng.uniform(-8, 0, (frames, hmms.senones)).astype(np.float32)
    diction = random_diction(rng) if learned else Diction()
    compiler, sentences = Compiler(hmms, SETTINGS, diction), [(phrase, math.log(4)) for phrase in phrases]
    for build, used in [
        (compiler.decoding_graph, Diction(diction.variants)),
        (compiler.alignment_graph, diction),
    ]:
        cost, words, starts = best_by_enumeration(hmms, scores, sentences, used)
        path = best_path(build(phrase_acceptor(phrases), LEXICON), scores, UNPRUNED)
        assert path.cost == pytest.approx(cost, abs=0.01)
        assert [(word.word, word.start) for word in path.timed_words] == list(zip(words, starts, strict=True))


@pytest.mark.parametrize("learned", [False, True])
@pytest.mark.parametrize("left_only", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_trigram_graph_equals_enumeration(seed, left_only, learned):
    rng = np.random.default_rng(seed)
    hmms = random_hmms(rng, Topology(2, 4), left_only)
    text = [list(rng.choice(list(LEXICON), rng.integers(1, 4))) for _ in range(12)] + [list(LEXICON)]
    model = estimate(text, order=3, smoothing="witten-bell")
    automaton = model.automaton()

    def lm_cost(state, words):
        """The cheapest way through the model, if it may back off at any time."""
        backoff = automaton.backoff_target[state]
        costs = [automaton.backoff_cost[state] + lm_cost(backoff, words)] if backoff >= 0 else []
        if not words:
            return min([*costs, automaton.final_cost[state]])
        (matching,) = np.nonzero(
            (automaton.source == state) & (automaton.word == model.words.index(words[0]))
        )
        return min(
            costs + [automaton.cost[arc] + lm_cost(automaton.target[arc], words[1:]) for arc in matching]
        )

    sentences = [words for length in range(4) for words in itertools.product(LEXICON, repeat=length)]
    scores = rng.uniform(-12, 0, (6, hmms.senones)).astype(np.float32)
    diction = random_diction(rng) if learned else Diction()
    cost, _, starts = best_by_enumeration(
        hmms, scores, [(s, lm_cost(automaton.start, s)) for s in sentences], diction
    )
    path = best_path(
        Compiler(hmms, SETTINGS, diction).decoding_graph(ngram_acceptor(model, str), LEXICON),
        scores,
        UNPRUNED,
    )
    assert path.cost == pytest.approx(cost, abs=0.01)
    assert [word.start for word in path.timed_words] == starts
    assert lm_cost(automaton.start, path.words) <= -perplexity(model, [path.words]).log_probability + 1e-4


@pytest.mark.parametrize("learned", [False, True])
@pytest.mark.parametrize(("seed", "branches"), [(0, 2), (1, 3), (2, 5), (3, 5), (4, 300)])
def test_an_open_graph_with_many_epsilons_a_state_equals_enumeration(seed, branches, learned):
    """Two states each choose any branch, and every branch reads every word, so G is highly ambiguous."""
    rng, words = np.random.default_rng(seed), tuple(LEXICON)
    entering, reading = rng.uniform(0, 4, (2, branches)), rng.uniform(0, 4, (branches, len(words)))
    after, ending = rng.integers(2, size=reading.shape), rng.uniform(0, 2, 2)
    rows = [(state, EPSILON, 2 + b, entering[state, b]) for state, b in np.ndindex(entering.shape)]
    rows += [(2 + b, word, after[b, word], reading[b, word]) for b, word in np.ndindex(reading.shape)]
    table = rng.permutation(np.array(rows))
    final_cost = np.append(ending, np.full(branches, np.inf))
    grammar = WordAcceptor(words, 0, *table[:, :3].T.astype(int), table[:, 3], final_cost, closed=False)

    def lm_cost(sentence):
        costs = np.array([0, np.inf])
        for word in map(words.index, sentence):
            through = (costs[:, None] + entering).min(axis=0) + reading[:, word]
            costs = np.array([through[after[:, word] == state].min(initial=np.inf) for state in range(2)])
        return (costs + ending).min()

    hmms = random_hmms(rng, Topology(2, 4), left_only=seed % 2)
    diction = random_diction(rng) if learned else Diction()
    scores = rng.uniform(-12, 0, (6, hmms.senones)).astype(np.float32)
    sentences = [(s, lm_cost(s)) for length in range(4) for s in itertools.product(words, repeat=length)]
    cost, said, _ = best_by_enumeration(hmms, scores, sentences, diction)
    path = best_path(Compiler(hmms, SETTINGS, diction).decoding_graph(grammar, LEXICON), scores, UNPRUNED)
    assert (path.cost, list(path.words)) == (pytest.approx(cost, abs=0.01), said)


def test_pushing_evens_out_the_states_and_keeps_path_costs():
    rng = np.random.default_rng(0)
    source, label = np.divmod(np.arange(60), 3)
    table = arcs(source, label + 1, label + 1, rng.uniform(0, 4, 60), (source + 1 + label * 3) % 20)
    machine = Machine(0, table, rng.uniform(0, 4, 20))
    result = pushed(machine)
    sums = np.bincount(source, np.exp(-result.arcs["cost"])) + np.exp(-result.final_cost)
    assert sums == pytest.approx(sums[0], rel=1e-3)
    before, after = (pynini.Fst.from_pywrapfst(m.to_fst()) for m in (machine, result))
    assert pynini.randequivalent(before, after, npath=50, delta=0.01, seed=1)


@pytest.fixture
def graph():
    hmms = Hmms.monophones("abc", Topology())
    return Compiler(hmms, SETTINGS).decoding_graph(phrase_acceptor([["one", "two"]]), LEXICON)


def test_a_stored_graph_comes_back_whole(graph, tmp_path):
    graph.save(tmp_path)
    for name, value in vars(Graph.load(tmp_path)).items():
        assert np.array_equal(value, getattr(graph, name))


@pytest.mark.parametrize("field", ["target", "senone", "event"])
def test_a_damaged_index_never_reaches_the_search(graph, tmp_path, field):
    damaged = graph.arcs.copy()
    damaged[field][3] = 10**6
    graph.save(tmp_path)
    with pytest.raises(ModelError, match="not written"):
        replace(graph, arcs=damaged).save(tmp_path)
    assert (Graph.load(tmp_path).arcs == graph.arcs).all()
    np.save(tmp_path / "arcs.npy", damaged)
    with pytest.raises(ModelError, match="does not exist"):
        Graph.load(tmp_path)


def test_a_cut_off_graph_is_refused(graph, tmp_path):
    graph.save(tmp_path)
    (tmp_path / "arcs.npy").write_bytes((tmp_path / "arcs.npy").read_bytes()[:-40])
    with pytest.raises(ModelError, match="damaged"):
        Graph.load(tmp_path)
