"""The results as Markdown tables."""

from collections.abc import Iterator

from recipes.markdown import difference, rate, table
from recipes.triphones.experiment import Results

_PAPER = (
    ("Small Farsdat", "Phones", "25.77", "29.60"),
    ("Small Farsdat", "Triphones, 500 senones", "16.79", "20.51"),
    ("Large Farsdat", "Phones", "37.39", "6.10"),
    ("Large Farsdat", "Triphones, 4,000 senones", "26.85", "5.21"),
)


def markdown(results: Results) -> Iterator[str]:
    tests = list(results.minutes)
    phones = {row.corpus: row.scores for row in results.rows if row.tying == "monophone"}
    yield "Word error in percent, and its change from the phones of the same corpus, with 95% intervals.\n"
    titles = [title for test in tests for title in (f"Test on {test}", "Change")]
    rows = []
    for corpus, tying, senones, gaussians, scores in results.rows:
        rows.append([corpus, tying, f"{senones:,}", f"{gaussians:,}"])
        for test in tests:
            change = "" if tying == "monophone" else difference(scores[test], phones[corpus][test])
            rows[-1] += [rate(scores[test]), change]
    yield from table(["Trained on", "Tying", "Senones", "Gaussians", *titles], rows)

    yield "The paper's Table 8, on its own data.\n"
    yield from table(["Trained on", "Models", "Test on small Farsdat", "Test on large Farsdat"], _PAPER)

    words = {test: score.words for test, score in results.rows[0].scores.items()}
    sizes = [
        [name, f"{training:.1f}", f"{test:.1f}", str(words[name]), f"{results.perplexities[name]:.0f}"]
        for name, (training, test) in results.minutes.items()
    ]
    yield from table(["Corpus", "Training minutes", "Test minutes", "Test words", "Perplexity"], sizes)
