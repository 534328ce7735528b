"""The results as Markdown tables."""

from collections.abc import Iterator

from nevisa_fst.corpus.scoring import Score
from recipes.ahadi.experiment import Results
from recipes.ahadi.tasks import NO_GRAMMAR, WORD_PAIRS
from recipes.markdown import table

_PAPER = {
    NO_GRAMMAR: {1: "34.5", 2: "47.4", 3: "55.7", 4: "61.6", 5: "65.1", 6: "68.0"},
    WORD_PAIRS: {1: "94.3", 2: "98.2", 3: "98.8", 4: "99.2", 5: "99.4", 6: "99.5"},
}


def markdown(results: Results) -> Iterator[str]:
    counts = list(next(iter(results.scores.values())))
    for grammar, printed in _PAPER.items():
        yield f"Table 2, {grammar.lower()}: word accuracy in percent, by the number of components.\n"
        rows = [
            [
                test.speech,
                *(f"{100 - own[n].wer:.1f}" for n in counts[:-1]),
                _accuracy(own[counts[-1]]),
                _accuracy(results.controls[test]),
            ]
            for test, own in results.scores.items()
            if test.grammar == grammar
        ]
        rows.append(["Farsdat, in the paper", *(printed.get(n, "") for n in counts), ""])
        yield from table(["Test", *map(str, counts), f"{counts[-1]}, by k-means"], rows)

    yield "The tasks. Each list of sentences holds those of its test.\n"
    sizes = [
        [*test, f"{size.sentences:,}", f"{size.vocabulary:,}", f"{size.perplexity:,.1f}"]
        for test, size in results.sizes.items()
    ]
    yield from table(["Test", "Grammar", "Sentences", "Vocabulary", "Perplexity of the test"], sizes)


def _accuracy(score: Score) -> str:
    low, high = score.wer_interval()
    return f"{100 - score.wer:.1f} ({100 - high:.1f} to {100 - low:.1f})"
