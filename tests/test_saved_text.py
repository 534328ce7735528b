"""Every text format gives the same, known result however its files were saved and named."""

import gzip
import json
import math
import os
import re
import subprocess
import sys
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import pytest

from nevisa_fst.alignment.script import Script
from nevisa_fst.cli.corpora import score
from nevisa_fst.cli.lm.ngrams import perplexity
from nevisa_fst.corpus import read_corpus
from nevisa_fst.corpus.conllu import read_conllu
from nevisa_fst.grammar import read_grammar
from nevisa_fst.grammar.gpsg import Parser, read_syntax
from nevisa_fst.grammar.lists import read_list
from nevisa_fst.lexicon import Language, read_lexicon
from nevisa_fst.persian import normalize
from nevisa_fst.recognizer.hot_words import read_hot_words
from nevisa_fst.store import read_text
from nevisa_fst.training.recipe import read_recipe
from tests.grammar.enumeration import costs

LANGUAGE = Language("fa", (), normalize=normalize)
C_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def short_sentences(path):
    return sorted(costs(read_grammar(path, normalize), 2))


def slots(path):
    return read_grammar(path, normalize).matcher.match(["یک", "کیک"]).slots


def tree(path):
    return Parser(read_syntax(path, LANGUAGE)).parse(["یک", "کیک"]).brackets()


def entries(path):
    return {word: [" ".join(it.phones) for it in own] for word, own in read_lexicon(path, normalize).items()}


def utterances(path):
    corpus = read_corpus(path.parent)
    return [
        [normalize(it.id), normalize(it.text or ""), normalize(it.speaker or ""), bool(it.recording.files)]
        for it in corpus.utterances
    ] + list(corpus.problems)


def hot_words(path):
    return {" ".join(words): boost for words, boost in read_hot_words(path, normalize)}


def listed_values(path):
    return {normalize(phrase): value for phrase, value in read_list(path).items()}


def script(path):
    return [token.written for token in Script.of_text(normalize(read_text(path)), LANGUAGE).tokens]


def treebank(path):
    return [[normalize(word.form), word.head] for it in read_conllu(path) for word in it.words]


def printed(command, pattern, *arguments):
    with redirect_stdout(StringIO()) as output:
        command(*arguments)
    return re.search(pattern, output.getvalue())[0]


def text_perplexity(path):
    return printed(perplexity, r"perplexity \d.*", path.with_name("m.arpa"), [path])


def model_perplexity(path):
    return printed(perplexity, r"perplexity \d.*", path, [path.with_name("t.txt")])


def error_rate(path):
    return printed(score, r"[\d.]+%", path.with_name("r.txt"), path)


QUARTER = f"{math.log10(1 / 4):.7f}"
ARPA = f"\\data\\\nngram 1=4\n\\1-grams:\n-99 <s>\n{QUARTER} </s>\n{QUARTER} یک\n{QUARTER} کیک\n\\end\\\n"
PERPLEXITY = "perplexity 4.00, 2 sentences, 3 words, 0 out of vocabulary (0.00%)"
PHRASES = ["چای", "یک کیک"]
UTTERANCE = [["یکی", "یک کیک", "علی", True]]

# By format: the file that is saved anew, its text, the files beside it, a reader, and the right answer.
FORMATS = {
    "jsgf": (
        "g.jsgf",
        "#JSGF V1.0 UTF-8;\nimport <خوراکی.*>;\npublic <s> = یک {اندکی=کمی} <کیک> {چیز}; // پایان\n",
        {"خوراکی.jsgf": "public <کیک> = کیک;"},
        slots,
        {"اندکی": "کمی", "چیز": "کیک"},
    ),
    "jsgf import": (
        "خوراکی.jsgf",
        'grammar خوراکی;\npublic <کیک> = یک کیک {نام="کیک"};\n',
        {"g.jsgf": "public <s> = <خوراکی.کیک>;"},
        lambda path: slots(path.with_name("g.jsgf")),
        {"نام": "کیک"},
    ),
    "jsgf by its first line": (
        "g",
        "#JSGF V1.0;\npublic <s> = چای | یک کیک;\n",
        {},
        short_sentences,
        PHRASES,
    ),
    "phrases": ("g.txt", "# یادداشت\nیک کیک\nچای\n", {}, short_sentences, PHRASES),
    "loop": ("g.loop", "کیک\nکیک\n", {}, short_sentences, ["کیک", "کیک کیک"]),
    "pairs": ("g.pairs", "یک کیک\nچای\n", {}, short_sentences, PHRASES),
    "fsg": (
        "g.fsg",
        "FSG_BEGIN g\nN 3\nS 0\nF 2\nT 0 1 0.5 یک\nT 1 2 1 کیک\nT 0 2 0.5 چای\nFSG_END\n",
        {},
        short_sentences,
        PHRASES,
    ),
    "openfst": ("g.att", "0 1 یک 0.5\n1 2 کیک\n0 2 چای\n2\n", {}, short_sentences, PHRASES),
    "symbols": (
        "words.txt",
        "<eps> 0\nیک 1\nکیک 2\nچای 3\n",
        {"g.att": "0 1 1\n1 2 2\n0 2 3\n2\n"},
        lambda path: short_sentences(path.with_name("g.att")),
        PHRASES,
    ),
    "gpsg": (
        "g.gpsg",
        "S -> D *N\n> یک کیک\nwords D: یک\nwords N: کیک چای\n",
        {},
        tree,
        "(S (D یک) (N کیک))",
    ),
    "arpa": ("m.arpa", ARPA, {"t.txt": "یک کیک. کیک"}, model_perplexity, PERPLEXITY),
    "lm text": ("t.txt", "یک کیک\nکیک\n", {"m.arpa": ARPA}, text_perplexity, PERPLEXITY),
    "lexicon": (
        "l.dic",
        "یک y e k\nیک(2) y e\nکیک k e y k\n",
        {},
        entries,
        {"یک": ["y e k", "y e"], "کیک": ["k e y k"]},
    ),
    "wav.scp": (
        "wav.scp",
        "یکی صدای/کیک.wav\n",
        {"صدای/کیک.wav": "", "text": "یکی یک کیک", "utt2spk": "یکی علی"},
        utterances,
        UTTERANCE,
    ),
    "kaldi text": (
        "text",
        "یکی یک کیک\n",
        {"a.wav": "", "wav.scp": "یکی a.wav", "utt2spk": "یکی علی"},
        utterances,
        UTTERANCE,
    ),
    "segments": (
        "segments",
        "یکی کیک 0.5 1\n",
        {"a.wav": "", "wav.scp": "کیک a.wav", "text": "یکی یک کیک", "utt2spk": "یکی علی"},
        utterances,
        UTTERANCE,
    ),
    "common voice": (
        "train.tsv",
        "client_id\tpath\tsentence\tup_votes\nعلی\tیکی.mp3\tیک کیک\t2\n",
        {"clips/یکی.mp3": ""},
        utterances,
        UTTERANCE,
    ),
    "transcript": ("یکی.txt", "یک\nکیک\n", {"یکی.wav": ""}, utterances, [["یکی", "یک کیک", "", True]]),
    "hypotheses": (
        "h.txt",
        "یکی یک کیک\nدومی چای\n",
        {"r.txt": "یکی یک کیک\nدومی یک چای"},
        error_rate,
        "25.0%",
    ),
    "script": ("s.txt", "یک کیک\nچای\n", {}, script, ["یک", "کیک", "چای"]),
    "conllu": (
        "t.conllu",
        "# text = کیک\n1\tکیک\tکیک\tNOUN\tN\t_\t0\troot\t_\t_\n",
        {},
        treebank,
        [["کیک", 0]],
    ),
    "hot words": ("h.csv", "کیک,50\nچای\n", {}, hot_words, {"کیک": 50, "چای": 30}),
    "list": ("l.tsv", "یک کیک\t17\nچای\t42\n", {}, listed_values, {"یک کیک": 17, "چای": 42}),
    "recipe": (
        "r.toml",
        "[front_end.mfcc]\nsample_rate = 8000 # یک خط تلفن\n",
        {},
        lambda path: read_recipe(path).front_end.mfcc.sample_rate,
        8000,
    ),
}

WAYS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 le unmarked": lambda text: text.encode("utf-16-le"),
    "utf-16 be unmarked": lambda text: text.encode("utf-16-be"),
    "windows-1256": lambda text: text.replace("ی", "ي").replace("\n", "\r\n").encode("cp1256"),
    "arabic yeh and kaf": lambda text: text.replace("ی", "ي").replace("ک", "ك").encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n \t\n")).encode(),
    "tabs": lambda text: (text if "\t" in text else text.replace(" ", "\t")).encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t \n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


def saved(folder, form, way):
    name, text, beside, _, _ = FORMATS[form]
    folder = folder / "پوشهٔ من (2)"
    for file, data in {**{file: it.encode() for file, it in beside.items()}, name: WAYS[way](text)}.items():
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_bytes(data)
    return folder / name


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("form", FORMATS)
def test_a_format_reads_the_same_however_it_was_saved(tmp_path, form, way):
    *_, read, expected = FORMATS[form]
    assert read(saved(tmp_path, form, way)) == expected


def test_every_format_reads_the_same_in_a_c_locale(tmp_path):
    paths = {form: str(saved(tmp_path / form, form, "windows-1256")) for form in FORMATS}
    code = (
        "import json, sys, pathlib, tests.test_saved_text as t\n"
        "assert sys.getfilesystemencoding() == 'ascii' or sys.platform != 'linux'\n"
        "print(json.dumps([it[3](pathlib.Path(path)) for it, path in zip(t.FORMATS.values(), sys.argv[1:])]))"
    )
    command, root = [sys.executable, "-c", code, *paths.values()], Path(__file__).parents[1]
    done = subprocess.run(command, capture_output=True, cwd=root, env=os.environ | C_LOCALE)
    assert not done.returncode, done.stderr
    assert json.loads(done.stdout) == [expected for *_, expected in FORMATS.values()]


def test_commands_take_and_print_persian_in_a_c_locale(nevisa, tmp_path):
    assert nevisa("normalize", "يك كيك", **C_LOCALE).stdout == "یک کیک\n"
    assert (
        nevisa("normalize", stdin=WAYS["utf-16 le unmarked"]("يك\r\nكيك"), **C_LOCALE).stdout == "یک\nکیک\n"
    )
    (grammar := tmp_path / "دستور من.jsgf").write_text("<سفارش> = یک <چیز> {چیز};", "utf-8")
    (items := tmp_path / "فهرست.txt").write_text("کیک\n", "utf-8")
    done = nevisa(
        "grammar", "test", grammar, "یک کیک", "--rule", "سفارش", "--list", f"چیز={items}", **C_LOCALE
    )
    assert done.stdout == '{"چیز": "کیک"}\n', done.stderr


@pytest.mark.parametrize(("name", "shown"), [("متن من", "متن من"), ("a\udcff", "a\\udcff")])
def test_a_message_spells_out_a_file_name_in_a_c_locale(nevisa, name, shown):
    done = nevisa("pronounce", "a", "--lexicon", name, **C_LOCALE)
    assert done.stderr == f"nevisa: {shown}: no such file or directory\n"
