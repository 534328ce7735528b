"""The tables, as lines of Markdown."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nevisa_fst import Recognizer, lm
from nevisa_fst.corpus import read_corpus
from nevisa_fst.corpus.scoring import Score, score
from nevisa_fst.persian import normalize
from nevisa_fst.progress import report, track
from nevisa_fst.store import read_text, write_lines
from recipes import markdown
from recipes.fa.language_model import MEASURING_FOLD, compare_cutoffs
from recipes.language_models.models import Models

_WIDE_SEARCH = (20.0, 30_000)  # The beam, and the most tokens.
_PENALTY = 3.0
_SMOOTHINGS = ("add-one", "katz", "witten-bell")
_PAPER_CUTOFFS = ((134.54, 36), (134.76, 20), (135.82, 17), (143.18, 10), (143.26, 7.8))


class Row(NamedTuple):
    name: str
    paper_wer: float | None
    grammar: Path
    rescore: Path | None = None
    syntax_stage: str | None = None
    syntax_penalty: float | None = None


def rows(models: Models) -> list[Row]:
    """A class or POS trigram puts its own bigram into the graph, and rescores the lattice."""
    return [
        Row("No LM", 38.14, models.uniform()),
        Row("POS trigram", 24.68, models.pos()),
        Row("Class trigram", 23.40, models.classes()),
        Row("Word trigram", 21.76, models.pruned_words(), models.words()),
        Row("Word and class trigrams", None, models.pruned_words(), models.words_and_classes()),
        Row("POS and grammar, by parsing the N best", 18.2, models.pos(), None, "nbest"),
        Row("POS and grammar, on the lattice", None, models.pos(), None, "lattice"),
        Row("POS and grammar, on the lattice, softly", None, models.pos(), None, "lattice", _PENALTY),
        Row("POS after a unigram graph", None, models.unigram(), models.pos()),
        Row("POS and grammar, in that graph", None, models.unigram(), models.pos(), "graph"),
        Row("Words and grammar, on the lattice", None, models.pruned_words(), models.words(), "lattice"),
    ]


def error_rates(models: Models, *, wide: bool = False) -> Iterator[str]:
    """Table 5. Perplexity is on all the task's sentences, of which `fa-phrases` has 45."""
    compared, (beam, max_active) = rows(models), _WIDE_SEARCH if wide else (None, None)
    yield from markdown.heading("Language model", "WER, %", "95% interval", "Perplexity", "Paper: WER, %")
    for row in compared:
        recognizer = Recognizer(
            grammar=row.grammar,
            rescore=row.rescore or True,
            syntax=row.syntax_stage and "persian",
            syntax_stage=row.syntax_stage or "lattice",
            syntax_penalty=row.syntax_penalty,
            beam=beam,
            max_active=max_active,
        )
        result = recognize(recognizer, models.texts.data / "speech/fa-phrases")
        low, high = result.wer_interval()
        perplexity = "" if row.syntax_stage else _perplexity(models, row.rescore or row.grammar)
        paper = row.paper_wer
        yield markdown.line(
            row.name, f"{result.wer:.1f}", f"{low:.1f} to {high:.1f}", perplexity, paper or ""
        )


def recognize(recognizer: Recognizer, corpus: Path) -> Score:
    utterances = read_corpus(corpus).utterances
    heard = {u.id: recognizer.transcribe(u.recording.read()).text for u in track(utterances, corpus.name)}
    return score({u.id: u.text or "" for u in utterances}, heard, normalize)


def smoothings(models: Models) -> Iterator[str]:
    kinds: dict[str, Callable[[str], Path]] = {
        "POS bigram": partial(models.pos, 2),
        "POS trigram": partial(models.pos, 3),
        "POS trigram of the treebanks' tags": partial(models.pos, 3, treebanks=True),
        "Class trigram": models.classes,
        "Word trigram": models.words,
    }
    yield from markdown.heading("Perplexity", *_SMOOTHINGS)
    for name, model in kinds.items():
        yield markdown.line(name, *(_perplexity(models, model(smoothing)) for smoothing in _SMOOTHINGS))


def cutoffs(models: Models) -> Iterator[str]:
    """Table 6."""
    if not (path := models.folder / "cutoffs.md").is_file():
        report("Comparing cut-offs")
        write_lines(path, compare_cutoffs(*models.texts.corpora.hold_out(MEASURING_FOLD)))
    titles, rule, *lines = read_text(path).splitlines()
    yield f"{titles} Paper: perplexity | Paper: MB |"
    yield f"{rule}---|---|"
    for line, (perplexity, megabytes) in zip(lines, _PAPER_CUTOFFS, strict=True):
        yield f"{line} {perplexity} | {megabytes} |"


def _perplexity(models: Models, path: Path) -> str:
    return f"{lm.perplexity(lm.read_model(path), models.texts.task).value:.0f}"
