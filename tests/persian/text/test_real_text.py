"""The normaliser on text that people wrote. Run with -s to see the figures."""

import re
import runpy
from collections import Counter

import pytest

from nevisa_fst.persian.text import ZWNJ, normalize
from nevisa_fst.store import read_text


@pytest.fixture(scope="module")
def lines(data):
    return [line for path in sorted(data.glob("text/*.gz")) for line in read_text(path).split("\n")]


def test_real_lines_settle_in_one_pass(lines):
    for once in map(normalize, lines[::20]):
        assert normalize(once) == once


@pytest.mark.parametrize(
    ("affix", "pattern", "least"),
    [
        ("prefix", f"ن?می{ZWNJ}[آ-ی]+", 0.99),
        ("plural", f"[آ-ی]+[^ادذرزژو]{ZWNJ}ها(ی|یی)?", 0.98),
        ("degree", f"[آ-ی]+[^ادذرزژو]{ZWNJ}تر(ین)?", 0.9),
    ],
)
def test_half_spaces_that_writers_typed_are_restored(lines, affix, pattern, least):
    half_spaced = Counter(word for line in lines[::3] for word in line.split() if ZWNJ in word)
    counts = {word: n for word, n in half_spaced.items() if re.fullmatch(pattern, word)}
    for gap in ("", " "):
        restored = sum(
            n for word, n in counts.items() if normalize(word.replace(ZWNJ, gap)) == normalize(word)
        )
        print(f"{affix}, gap {gap!r}: {restored / sum(counts.values()):.2%} of {sum(counts.values())}")
        assert restored >= least * sum(counts.values())


def test_the_reference_scorer_finds_little_changed(data):
    if not (path := data.parent / "tools" / "score.py").is_file():
        pytest.skip(f"needs the reference scorer, {path}")
    scorer = runpy.run_path(str(path))
    prompts = read_text(data / "text" / "commonvoice-prompts.txt.gz").split("\n")[::4]
    pairs = [(scorer["words"](p), scorer["words"](normalize(p))) for p in prompts if not re.search(r"\d", p)]
    errors = sum(scorer["distance"](raw, normal) for raw, normal in pairs if raw != normal)
    rate = errors / sum(len(raw) for raw, _ in pairs)
    print(f"WER of normalised against raw prompts without digits: {rate:.3%}")
    assert rate < 0.003


@pytest.mark.parametrize("corpus", ["fa-lessons", "fa-pear-train"])
def test_latin_transcripts_keep_their_letters(data, corpus):
    for line in read_text(data / "speech" / corpus / "text").splitlines():
        transcript = line.partition(" ")[2]
        assert re.findall(r"\w+", normalize(transcript)) == re.findall(r"\w+", transcript.lower())
