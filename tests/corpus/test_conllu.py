import pytest

from nevisa_fst.corpus.conllu import read_conllu
from nevisa_fst.errors import FormatError


def row(number, form, head="_", feats="_"):
    return f"{number}\t{form}\t{form}\tX\tx\t{feats}\t{head}\tdep\t_\t_\n"


def read(tmp_path, text):
    (tmp_path / "a.conllu").write_text(text, encoding="utf-8")
    return list(read_conllu(tmp_path / "a.conllu"))


def test_tokens_hold_their_words(tmp_path):
    first = "# text = Vámonos ya\n" + row("1-2", "Vámonos") + row(1, "vamos", 0, "Mood=Imp|Person=1")
    first += row(2, "nos", 1) + row("2.1", "empty") + row(3, "ya", 1)
    one, two = read(tmp_path, first + "\n" + row(1, "sí") + row(2, "no").rstrip())
    assert (one.text, two.text) == ("Vámonos ya", "sí no")
    assert [(token.form, [word.form for word in token.parts]) for token in one.tokens] == [
        ("Vámonos", ["vamos", "nos"]),
        ("ya", ["ya"]),
    ]
    assert [word.head for word in one.words] == [0, 1, 1]
    assert [word.feats for word in one.words] == [{"Mood": "Imp", "Person": "1"}, {}, {}]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("2 b\n", "columns"),
        (row(3, "b"), "word 2 is due"),
        (row("2-1", "b"), "word 2 is due"),
        (row(2, "b", "x"), "the head"),
        (row(2, "b", 7), "word 7"),
        (row("2-3", "b"), "word 3"),
    ],
)
def test_an_error_names_its_line(tmp_path, line, cause):
    with pytest.raises(FormatError, match=f"a.conllu:2: .*{cause}"):
        read(tmp_path, row(1, "a", 0) + line)
