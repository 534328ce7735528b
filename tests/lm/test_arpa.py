import gzip
import math

import kenlm
import numpy as np
import pytest

from nevisa_fst.errors import FormatError
from nevisa_fst.lm import estimate, read_arpa, write_arpa

ARPA = """\\data\\
ngram 1=5
ngram 2=3
ngram 3=1

\\1-grams:
-0.5\tب\t-0.25
-99\t<s>\t-0.1
-0.7\t</s>
-0.6\ta\t-0.2
-1.5\t<unk>

\\2-grams:
-0.3\t<s> a\t-0.15
-0.4\ta ب\t-0.05
-0.2\tب </s>

\\3-grams:
-0.1\t<s> a ب

\\end\\
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "x.arpa").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_arpa(tmp_path / "x.arpa")

    return read


def log10_scores(model, sentence):
    return model.score_words([sentence.split(" ")]) / math.log(10)


@pytest.mark.parametrize(
    "content",
    [
        ARPA,
        gzip.compress(ARPA.encode()),
        ARPA.replace("\n", " \r\n").encode("utf-16"),
        ARPA.replace("\t", "   ").replace("ngram ", "ngram  ").replace("=", "=   "),
        ARPA.replace("\n\n", "\n").rstrip(),
        "Beginning of data mark: \\data\\\nngram 1=nr\n\\1-grams:\nend of data mark: \\end\\\n"
        + ARPA
        + "notes",
        ARPA.replace("<unk>", "<UNK>").replace("s>", "S>"),
        ARPA.replace("-99", "-inf").replace("-0.5", "-5E-1"),
        ARPA.replace("ngram 2=3", "ngram 2=5").replace("\\2-grams:", "\\2-grams:\n0 </s> <s>\n-1 <s> <s> -1"),
        ARPA.replace("<s> a ب", "<s> a ب\t-3"),
        ARPA.replace("ngram 3=1", "ngram 3=1\nngram 4=0"),
    ],
    ids=[
        "plain",
        "gzip",
        "windows",
        "spaces",
        "tight",
        "preamble",
        "capitals",
        "numbers",
        "boundaries",
        "top-backoff",
        "empty-order",
    ],
)
def test_scores_as_worked_out_by_hand(read, content):
    model = read(content)
    assert model.words == ("<s>", "</s>", "<unk>", "a", "ب")
    assert log10_scores(model, "a ب") == pytest.approx([-0.3, -0.1, -0.05 - 0.2])
    assert log10_scores(model, "ب a other") == pytest.approx([-0.1 - 0.5, -0.25 - 0.6, -0.2 - 1.5, -0.7])


def test_an_ngram_without_its_history_or_suffix_is_reached(read):
    model = read(ARPA.replace("<s> a ب", "ب a a"))
    assert model.sizes == (5, 5, 1)
    assert log10_scores(model, "ب a a a") == pytest.approx([-0.6, -0.85, -0.1, -0.8, -0.9])


def test_a_history_with_only_a_backoff_weight_keeps_its_state(read):
    assert np.isclose(read(ARPA).automaton().backoff_cost, 0.05 * math.log(10)).sum() == 1


def test_a_word_may_hold_a_no_break_space_or_look_like_a_number(read):
    for word in ("x\u00a0y", "-1", "\\end\\"):
        assert log10_scores(read(ARPA.replace("ب", word)), f"a {word}") == pytest.approx([-0.3, -0.1, -0.25])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "", "x.arpa: not an ARPA language model"),
        ("\\end\\", "", "x.arpa: the file is cut off"),
        ("ngram 2=3", "ngram 2=many", "x.arpa:3: expected 'ngram 2=COUNT'"),
        ("ngram 2=3", "ngram 2=4", "x.arpa:3: 4 2-grams are announced, but 3 are listed"),
        ("ngram 3=1\n", "", r"x.arpa:17: expected \\end\\, found \\3-grams:"),
        ("\\2-grams:", "\\4-grams:", r"x.arpa:13: expected \\2-grams:"),
        ("-0.4\t", "-0,4\t", "x.arpa:15: expected a log probability, 2 words"),
        ("ب </s>", "ب", "x.arpa:16: expected a log probability, 2 words"),
        ("ب </s>", "ب a </s>", "x.arpa:16: expected a log probability, 2 words"),
        ("ب </s>", "c </s>", "x.arpa:16: the word 'c' is not among the 1-grams"),
        ("ب </s>", "a ب", "x.arpa:16: this n-gram is listed twice"),
        ("<unk>", "a", "x.arpa:11: this n-gram is listed twice"),
        ("-0.4\t", "0.4\t", "x.arpa:15: a log probability cannot be above 0"),
        ("-0.05", "nan", "x.arpa:15: a weight is not a finite number"),
        ("ngram 2=3", "ngram 2=" + "3" * 5000, "x.arpa:3: expected 'ngram 2=COUNT'"),
        ("\\2-grams:", f"\\{'2' * 5000}-grams:", r"x.arpa:13: expected \\2-grams:"),
        ("ngram 3=1\n", "".join(f"ngram {n}=0\n" for n in range(3, 102)), "x.arpa:102: the order passes"),
        ("</s>", "end", "x.arpa: </s> is not among the 1-grams"),
    ],
    ids=lambda text: text[:30],
)
def test_errors_name_the_line(read, old, new, message):
    with pytest.raises(FormatError, match=message):
        read(ARPA.replace(old, new))


def test_a_file_cut_anywhere_is_a_format_error(read):
    for length in range(len(ARPA) - 1):
        with pytest.raises(FormatError):
            read(ARPA[:length])


def test_what_cannot_be_written_is_a_format_error(tmp_path):
    with pytest.raises(FormatError, match="cannot hold the word 'a b'"):
        write_arpa(estimate([["a b"]]), tmp_path / "x.arpa")
    with pytest.raises(FormatError, match="cannot be written"):
        write_arpa(estimate([["a"]]), tmp_path)


def test_the_an4_model_is_a_flat_word_loop(data):
    model = read_arpa(data / "tasks" / "an4.arpa")
    assert model.sizes == (107, 1)
    assert "<unk>" in model.words
    assert log10_scores(model, "YES ZERO") == pytest.approx([-2.0253] * 3)
    assert len(model.automaton().final_cost) == 2


def test_kenlm_agrees_on_real_text(data, tmp_path):
    with gzip.open(data / "text" / "tatoeba.txt.gz", "rt", encoding="utf-8") as file:
        sentences = [line.split() for line in file]
    train, test = sentences[::2], sentences[1::2]
    model = estimate(train, order=4, vocabulary={word for sentence in train[:900] for word in sentence})
    write_arpa(model, tmp_path / "x.arpa")
    peer = kenlm.Model(str(tmp_path / "x.arpa"))
    theirs = [score for sentence in test for score, _, _ in peer.full_scores(" ".join(sentence))]
    np.testing.assert_allclose(model.score_words(test) / math.log(10), theirs, atol=1e-5)


def test_an_intermediate_file_of_irstlm_is_interpolated(read):
    unigram = 10**-0.5
    bigram = 10**-0.4 + 10**-0.2 * unigram
    trigram = 10**-0.3 + 10**-0.15 * bigram
    scores = log10_scores(read("iARPA\n\n" + ARPA.replace("-0.1\t<s> a ب", "-0.3\t<s> a ب")), "a ب")
    first, last = 10**-0.3 + 10**-0.1 * 10**-0.6, 10**-0.05 * (10**-0.2 + 10**-0.25 * 10**-0.7)
    assert 10**scores == pytest.approx([first, trigram, last])


def test_a_quantized_file_of_irstlm_is_refused(read):
    with pytest.raises(FormatError, match=r"x.arpa:1: is a quantized model"):
        read("qARPA 3 256 256 256\n" + ARPA)
