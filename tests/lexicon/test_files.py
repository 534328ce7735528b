import pytest
from hypothesis import given
from hypothesis import strategies as st

from nevisa_fst.errors import FormatError
from nevisa_fst.languages import choose_language
from nevisa_fst.lexicon import Pronunciation, read_lexicon, write_lexicon


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        path = tmp_path / "lexicon.txt"
        path.write_bytes(text.encode(encoding))
        lexicon = read_lexicon(path, **options)
        return {
            word: [(" ".join(v.phones), v.weight) for v in variants] for word, variants in lexicon.items()
        }

    return read


@pytest.mark.parametrize(
    "text",
    [
        "ra r A\nra r o\nva v a\n",
        "ra\tr A\nra\tr o\nva\tv a",
        "ra\tr A\tr o\nva\tv a\t\t\n",
        "ra\tr\tA\nra\tr\to\nva\tv\ta\n",
        "ra 1 r A\nra 1.0 r o\nva 1 v a\n",
        "ra\t1.0\t0.2\t1.1\t0.9\tr A\nra\tr o\nva\tv a\n",
        ";;; CMU\nra  r A\nra(2)  r o # colloquial\n\n## Sphinx\nva   v a\nva(2) v a\n",
        "ra r A #1\r\nra r o\r\nva v a\r\n",
        "\u200fra\t\u200er A\tr\u00a0o\nva\tv a\n",
        '"ra"\t"r A"\t"r o"\n"va"\t"v a"\n',
        "ra,r A,r o\nva,v a,\n,,\n",
        'sep=;\n"ra";1,0;"r A"\nra;1,0;r o\nva;1,0;v a\n',
        "ra، r A\nra، r o\nva، v a\n",
        "My words,\n,\nWord,Pronunciation\nra,r A\nra,r o\nva,v a\n",
        "واژه\tتلفظ\nra\tr A\nra r o\nva\tv a\n",
        "My words\n\nra\tr A\nra\tr o\nva\tv a\n",
        "word,notes,phones,variant\nra,object,r A,r o\nva,and,v a\n",
        "word phones\nra r A\nra r o\nva v a\n",
    ],
)
def test_formats_read_alike(read, text):
    assert read(text) == {"ra": [("r A", 1.0), ("r o", 1.0)], "va": [("v a", 1.0)]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1256"])
def test_encodings(read, encoding):
    assert read("سلام\ts a l A m\n", encoding) == {"سلام": [("s a l A m", 1.0)]}


def test_the_likeliest_variant_comes_first(read):
    assert read("va 0,25 o\nva 7.5e-1 v a\n") == {"va": [("v a", 0.75), ("o", 0.25)]}


def test_digits_can_be_phones(read):
    assert read("eux 2\nun 9 n\nou u\n")["un"] == [("9 n", 1.0)]


def test_words_may_begin_with_a_comment_mark(read):
    assert list(read("#HASH  HH AE SH\n;SEMI  S EH M IY\n")) == ["#HASH", ";SEMI"]


def test_a_comma_may_be_part_of_a_word(read):
    assert list(read(",COMMA  K AA M AH\n")) == [",COMMA"]


def test_other_toolkits_silence_and_noise_become_fillers(tmp_path):
    lines = "!SIL SIL\n<unk> spn\n[laughter] LAU\n<SPOKEN_NOISE>\t1.0\tSPN\n<s> sil\nآب A b\n"
    (path := tmp_path / "lexicon.txt").write_text(lines, "utf-8")
    lexicon = choose_language("fa", path).lexicon
    said = [" ".join(variants[0].phones) for variants in lexicon.values()]
    assert said == ["<silence>", "<noise>", "<noise>", "<noise>", "<silence>", "A b"]
    path.write_text("آب Ab\n", "utf-8")
    with pytest.raises(FormatError, match="unknown phone 'Ab'"):
        choose_language("fa", path)


def test_words_are_normalised_and_merged(read, caplog):
    assert read("A\te y\na\ta\nNew York\tn u\n", normalize=str.lower) == {"a": [("e y", 1.0), ("a", 1.0)]}
    assert "lexicon.txt:3: left out" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ab a b\n\nba b x\n", r"lexicon.txt:3: unknown phone 'x' in 'ba'.*: a b$"),
        ("ab a b\nba\n", "lexicon.txt:2: 'ba' has no phones"),
        ("ab 0.5\n", "lexicon.txt:1: 'ab' has a weight but no phones"),
        ("ab 0.0 a b\n", "lexicon.txt:1: the weight of 'ab' is 0.0"),
        ("ab -1.5 a b\n", "must be above zero"),
        ("ab,a b\nba b a\nb b\n", "lexicon.txt:1: .* tab or a space"),
        ("ab\ta b\n\tb a\n", "lexicon.txt:2: the first column is empty"),
        (";; nothing\n", "has no entries"),
    ],
)
def test_errors_name_the_place(read, text, message):
    with pytest.raises(FormatError, match=message):
        read(text, phones=("a", "b"))


variants = st.dictionaries(
    st.lists(st.sampled_from(["a", "?", "AH0", "2"]), min_size=1, max_size=4).map(tuple),
    st.floats(1e-9, 10),
    min_size=1,
).map(lambda weights: tuple(sorted(map(Pronunciation._make, weights.items()), key=lambda v: -v.weight)))


@given(st.dictionaries(st.text("abکتاب'", min_size=1), variants, min_size=1))
def test_what_is_written_reads_back(tmp_path_factory, lexicon):
    path = tmp_path_factory.getbasetemp() / "written.txt"
    write_lexicon(lexicon, path)
    assert read_lexicon(path) == lexicon


def test_an4_dictionary(data):
    lexicon = read_lexicon(data / "pronunciations" / "an4.dic")
    lines = (data / "pronunciations" / "an4.dic").read_text().splitlines()
    assert sum(map(len, lexicon.values())) == len(lines)
    assert len(lexicon) == sum("(" not in line for line in lines)
