import math
import shutil
from collections import Counter
from itertools import islice

import pytest

from nevisa_fst.errors import NevisaError
from nevisa_fst.grammar import confusion, read_grammar
from nevisa_fst.grammar.drawing import draw
from nevisa_fst.grammar.statistics import measure, sample
from nevisa_fst.lexicon import Pronunciation


@pytest.fixture
def read(tmp_path):
    def grammar(text, suffix=".jsgf"):
        (path := tmp_path / f"grammar{suffix}").write_text(text, encoding="utf-8")
        return read_grammar(path, str)

    return grammar


def test_samples_and_perplexity_follow_the_weights(read):
    acceptor = read("public <s> = /6/ a (b | c) | /3/ a | /1/ d e f;").acceptor
    truth = {"a b": 0.3, "a c": 0.3, "a": 0.3, "d e f": 0.1}
    drawn = Counter(" ".join(words) for words in islice(sample(acceptor, seed=0), 5000))
    assert {text: count / 5000 for text, count in drawn.items()} == pytest.approx(truth, abs=0.02)
    found, entropy = measure(acceptor), -sum(p * math.log(p) for p in truth.values())
    assert (found.sentences, found.mean_length) == (4, pytest.approx(1.8, rel=1e-3))
    assert found.perplexity == pytest.approx(math.exp(entropy / 2.8), rel=1e-3)


def test_a_phrase_list_is_sampled_evenly(read):
    drawn = Counter(map(tuple, islice(sample(read("a\na b\na b c\nd\n", ".txt").acceptor, seed=0), 4000)))
    assert sorted(drawn.values()) == pytest.approx([1000] * 4, abs=90)


def test_a_loop_has_about_the_perplexity_of_its_vocabulary(read):
    found = measure(read(" ".join(f"w{number}" for number in range(50)), ".loop").acceptor)
    assert (found.sentences, found.perplexity) == (math.inf, pytest.approx(51, abs=0.1))


def test_a_loop_without_weights_is_sampled_too(read):
    acceptor = read("0 0 a\n0 0 b\n0\n", ".att").acceptor
    assert (measure(acceptor).perplexity, measure(acceptor).mean_length) == pytest.approx((3, 2))


@pytest.mark.parametrize("most", [1000, 8])
def test_only_what_sounds_alike_and_means_otherwise_is_reported(read, monkeypatch, most):
    monkeypatch.setattr(confusion, "MOST_SENTENCES", most)
    sounds = {"go": "go", "to": "tu", "two": "tu", "bed": "bed", "bad": "bad", "cot": "kot", "cott": "kot"}
    lexicon = {word: (Pronunciation(tuple(phones)),) for word, phones in sounds.items()}
    grammar = read(
        "public <s> = go (to | two) {way} (bed {a=1} | bad {a=2} | cot {a=3} | cott {a=3} | go {a=4});"
    )
    found = [(distance, *sorted(parts)) for distance, *parts, _ in confusion.confusions(grammar, lexicon)]
    assert {(0, "to", "two"), (1, "bad", "bed")} <= set(found)
    assert not any(parts == ["cot", "cott"] or "go" in parts for _, *parts in found)


def test_a_drawing_keeps_words_as_text(read, tmp_path):
    acceptor = read('a"]; x->y\n<b>&amp;\\N\n', ".txt").acceptor
    draw(acceptor, tmp_path / "graph.dot")
    assert r'[label="a\"];"]' in (tmp_path / "graph.dot").read_text()
    with pytest.raises(NevisaError, match="must end in"):
        draw(acceptor, tmp_path / "graph.gif")
    if shutil.which("dot") is None:
        pytest.skip("Graphviz is not installed")
    draw(acceptor, tmp_path / "graph.svg")
    picture = (tmp_path / "graph.svg").read_text()
    assert picture.count('class="edge"') == 3
    assert "&lt;b&gt;&amp;amp;\\N" in picture
