"""Random files are read as they were written, and damaged ones are read or refused in one line.

tests/grammar/test_mutations.py damages the closed grammars.
"""

import csv
import math
import random
import subprocess
import sys
from io import StringIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nevisa_fst.corpus import load_audio, read_corpus, read_table
from nevisa_fst.corpus.conllu import read_conllu
from nevisa_fst.errors import AudioError, FormatError
from nevisa_fst.grammar.gpsg import Parser, read_syntax
from nevisa_fst.grammar.lists import read_list
from nevisa_fst.grammar.tags import Action, parse_tag
from nevisa_fst.lm import perplexity, read_arpa
from nevisa_fst.store import decode_text
from tests.mutation import mutated
from tests.test_saved_text import FORMATS, LANGUAGE, WAYS

SYNTAX = """features PLU: + -
features PER: 1 2 3
head: PLU
order: D < N
embedded: R
depth: 1
S -> (D[PER]), *N[PER], {R} / 1.5
> یک کیک
R -> D S D
words D[PER=1|2]: یک
words N[PLU-]: کیک چای # x
"""
BIGRAMS = (
    "\\data\\\nngram 1=3\nngram 2=2\n\\1-grams:\n-99 <s> -0.3\n-1 </s>\n-0.5 a -0.2\n"
    "\\2-grams:\n-0.2 <s> a\n-0.4 a </s>\n\\end\\\n"
)
DAMAGED = {
    "gpsg": ("g.gpsg", SYNTAX, {}, lambda path: Parser(read_syntax(path, LANGUAGE)).parse(["یک", "کیک"])),
    "arpa": ("m.arpa", BIGRAMS, {}, read_arpa),
    "list": (*FORMATS["list"][:3], read_list),
} | {
    form: FORMATS[form][:4]
    for form in (
        "lexicon",
        "wav.scp",
        "kaldi text",
        "segments",
        "common voice",
        "conllu",
        "hot words",
        "recipe",
    )
}

words = st.text("ابپکگی", min_size=3, max_size=6)
phrases = st.lists(words, min_size=1, max_size=4).map(" ".join)
quickly = settings(max_examples=40)


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    folder = tmp_path_factory.mktemp("random")

    def saved(name, text):
        (folder / name).write_text(text, "utf-8", newline="")
        return folder / name

    return saved


@pytest.mark.parametrize("form", DAMAGED)
def test_a_damaged_file_is_read_or_refused(tmp_path, form):
    name, text, beside, read = DAMAGED[form]
    for file, content in (beside | {name: text}).items():
        (tmp_path / file).parent.mkdir(exist_ok=True)
        (tmp_path / file).write_text(content, "utf-8")
    read(tmp_path / name)
    draw = random.Random(form)
    for _ in range(300):
        (tmp_path / name).write_bytes(mutated(text.encode(), draw))
        try:
            read(tmp_path / name)
        except FormatError as error:
            assert str(error).startswith(str(tmp_path)) and "\n" not in str(error)


@pytest.mark.parametrize(
    ("name", "text"), [("wav.scp", "a {}.wav"), ("t.tsv", "path\tsentence\n{}.mp3\tبله")]
)
def test_a_name_too_long_for_a_file_is_one_unreadable_recording(tmp_path, name, text):
    (tmp_path / "clips").mkdir()
    (tmp_path / name).write_text(text.format("ی" * 200), "utf-8")
    ((utterance, audio),) = load_audio(read_corpus(tmp_path).utterances)
    assert isinstance(audio, AudioError) and not utterance.recording.files


@given(
    st.lists(phrases, min_size=1).map("\n".join),
    st.sampled_from(["bom", "utf-16", "utf-16 le unmarked", "utf-16 be unmarked", "windows-1256", "cr"]),
)
def test_persian_text_is_decoded_as_it_was_typed(text, way):
    assert decode_text(WAYS[way](text), "text") == text


@quickly
@given(st.lists(st.tuples(words, st.sampled_from([" ", '"', ' "a" ', ",", "\t", "\n"]), words), min_size=1))
def test_a_table_from_the_csv_module_is_read(save, sentences):
    texts = list(map("".join, sentences))
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL):
        rows = [("sentence", "path"), *((text, f"{number}.mp3") for number, text in enumerate(texts))]
        csv.writer(table := StringIO(), "excel-tab", quoting=quoting).writerows(rows)
        corpus = read_corpus(save("t.tsv", table.getvalue()))
        assert [it.text for it in corpus.utterances] == [" ".join(text.split()) for text in texts]


@quickly
@given(st.dictionaries(phrases, st.integers(-(10**9), 10**9) | phrases, min_size=1))
def test_a_list_from_the_csv_module_is_read(save, values):
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL):
        csv.writer(table := StringIO(), "excel-tab", quoting=quoting).writerows(values.items())
        assert read_list(save("l.tsv", table.getvalue())) == values


@quickly
@given(st.dictionaries(words, phrases | st.just("")), st.text(" \t", min_size=1))
def test_a_kaldi_table_is_read_with_any_gaps(save, table, gap):
    text = "".join(f"{key}{gap}{value}{gap}\n" for key, value in table.items())
    assert read_table(save("text", text)) == table


@quickly
@given(st.lists(st.lists(st.tuples(words, st.lists(words, min_size=1, max_size=3)), min_size=1, max_size=4)))
def test_a_treebank_keeps_its_tokens_and_their_words(save, treebank):
    lines, expected = [], []
    for tokens in treebank:
        first = 1
        for form, parts in tokens:
            lines += [f"{first}-{first + len(parts) - 1}\t{form}" + "\t_" * 8] * (len(parts) > 1)
            lines += [f"{n}\t{part}\t_\tX\t_\t_\t{n - 1}\tdep\t_\t_" for n, part in enumerate(parts, first)]
            first += len(parts)
        lines.append("")
        expected.append([(form if len(parts) > 1 else parts[0], parts) for form, parts in tokens])
    assert [
        [(token.form, [word.form for word in token.parts]) for token in sentence.tokens]
        for sentence in read_conllu(save("t.conllu", "\n".join(lines)))
    ] == expected


@quickly
@given(st.randoms(use_true_random=False))
def test_an_arpa_file_scores_by_the_backoff_formula(save, draw):
    vocabulary = ["<s>", "a", "b", "c", "</s>"]
    unigrams = {word: (-draw.uniform(0.1, 3), draw.uniform(-1, 0)) for word in vocabulary}
    pairs = [(first, second) for first in vocabulary[:-1] for second in vocabulary[1:]]
    bigrams = {pair: -draw.uniform(0.1, 3) for pair in draw.sample(pairs, draw.randint(1, len(pairs)))}
    lines = ["\\data\\", "ngram 1=5", f"ngram 2={len(bigrams)}", "\\1-grams:"]
    lines += [f"{score} {word} {backoff}" for word, (score, backoff) in unigrams.items()]
    lines += ["\\2-grams:", *(f"{score} {' '.join(pair)}" for pair, score in bigrams.items()), "\\end\\"]
    said = [draw.choice("abc") for _ in range(6)]
    total = sum(
        bigrams.get((first, second), unigrams[first][1] + unigrams[second][0])
        for first, second in zip(["<s>", *said], [*said, "</s>"], strict=True)
    )
    found = perplexity(read_arpa(save("m.arpa", "\n".join(lines))), [said])
    assert math.log10(found.value) == pytest.approx(-total / 7)


@quickly
@given(st.lists(st.tuples(words, st.sampled_from(["=", "+=", "*=", ".="]), st.integers(-999, 999) | phrases)))
def test_a_tag_holds_its_statements(statements):
    tag = " ; ".join(f"{name} {operator} {constant}" for name, operator, constant in statements)
    assert parse_tag(tag) == tuple(Action(*statement) for statement in statements)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
def test_a_text_too_large_to_count_ends_in_a_message(tmp_path):
    (text := tmp_path / "t.txt").write_bytes(b"ab cd ef gh\n" * 2_000_000)
    code = (
        "import resource, nevisa_fst.cli, nevisa_fst.lm, nevisa_fst.model\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (used + 300_000_000,) * 2)\n"
        "nevisa_fst.cli.main()"
    )
    arguments = ["lm", "train", "--language", "generic", text, "-o", tmp_path / "m.arpa"]
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1) and "out of memory" in done.stderr
