import numpy as np
import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.grammar import EPSILON, phrases, read_grammar
from nevisa_fst.lm import estimate, write_arpa
from nevisa_fst.persian import normalize


def language_of(grammar, state=0, said=()):
    if np.isfinite(grammar.final_cost[state]):
        yield " ".join(said), float(np.exp(-grammar.final_cost[state]))
    for arc in np.flatnonzero(grammar.source == state):
        yield from language_of(grammar, grammar.target[arc], (*said, grammar.words[grammar.word[arc]]))


def test_phrases_are_normalised_and_equally_likely(tmp_path):
    text = "# a comment\n۲۵\n25\n بیست و پنج. \n\nبیست\n؟!\nكتاب ها را بده\n"
    (tmp_path / "list.txt").write_text(text, encoding="utf-16")
    found = dict(language_of(read_grammar(tmp_path / "list.txt", normalize)))
    assert found == pytest.approx({"بیست و پنج": 1 / 3, "بیست": 1 / 3, "کتاب\u200cها را بده": 1 / 3})


@pytest.mark.parametrize(
    ("text", "message"),
    [("\n# nothing\n", "holds no phrases"), ("a b\nc d e\n", r"list.txt:2: .* may hold 4 words")],
)
def test_a_list_that_cannot_be_used_says_why(tmp_path, monkeypatch, text, message):
    monkeypatch.setattr(phrases, "MOST_WORDS", 4)
    (tmp_path / "list.txt").write_text(text)
    with pytest.raises(FormatError, match=message):
        read_grammar(tmp_path / "list.txt", str)


def test_an_arpa_model_is_known_by_its_contents_and_respelled(tmp_path):
    write_arpa(
        estimate([["كتاب", "25", "،"], ["کتاب", "<unk>"]], order=2, smoothing="witten-bell"),
        tmp_path / "lm.gz",
    )
    grammar = read_grammar(tmp_path / "lm.gz", normalize)
    assert not grammar.closed
    assert sorted(grammar.words) == ["بیست و پنج", "کتاب", "کتاب"]
    assert set(grammar.word) == {EPSILON, 0, 1, 2}
