"""The results as Markdown tables, beside the paper's."""

from collections.abc import Iterator

import numpy as np

from nevisa_fst.adaptation.mapping import gain
from nevisa_fst.corpus.ranks import accuracy_at_ranks
from nevisa_fst.corpus.scoring import resampled_interval
from recipes.aldiri.experiment import Results
from recipes.aldiri.mappings import NETWORKS, UNMAPPED, Mismatch
from recipes.aldiri.speech import speakers
from recipes.aldiri.workshop import Ranks
from recipes.markdown import table

# Means over the six speakers of its Tables 3 and 4, at levels 1, 2 and 3.
_PAPER_LEVELS = {
    (13, False): "32.3 / 12.5 / 8.5",
    (39, False): "34.6 / 14.5 / 10.1",
    (39, True): "35.8 / 15.0 / 10.3",
}
_PAPER_SPEAKERS = (
    "The paper (Tables 5 and 6; triphones, levels summed): 56.1 to 63.9 of 69.3, a gain of 65.5%."
)
_PAPER_DISTORTIONS = (
    "The paper (Tables 7 and 8; triphones, levels summed): 18.9 to 46.4 and 17.3 to 44.5 of 68.1, "
    "gains of 57.5% and 55.1%."
)


def markdown(results: Results) -> Iterator[str]:
    nodes = results.dictionary.nodes
    yield f"The dictionary has {len(nodes)} triphones and {len(results.dictionary.links)} links.\n"
    yield "Table 1. Words on the held-out training speakers, in percent.\n"
    rows = [[name, _levels(ranks)] for name, _, ranks in results.attempts]
    rows.append(["The paper's, on text without vowel marks", _levels(results.unvowelled)])
    yield from table(["Settings", "Ranks 1 / 2 / 3"], rows)
    yield from _chosen(results)

    yield "Table 3. Front ends on the test speakers, in percent at ranks 1 / 2 / 3.\n"
    rows = [
        [str(size), "yes" if cmn else "no", *map(_levels, baseline), _PAPER_LEVELS.get((size, cmn), "")]
        for (size, cmn), baseline in results.baselines.items()
    ]
    titles = ["Coefficients", "CMN", "Words", "Triphones", "Triphones in the graph", "The paper's triphones"]
    yield from table(titles, rows)

    by_speaker = results.speakers.rows
    pooled = {
        name: [rank for row in by_speaker.values() for rank in row[name]] for name in (UNMAPPED, *NETWORKS)
    }
    everyone = Mismatch(results.speakers.matched, by_speaker | {"All": pooled})
    yield from _mismatch("Table 4. Mapping across speakers", "Speaker", everyone, _PAPER_SPEAKERS)
    yield from _mismatch(
        "Table 5. Mapping across distortions", "Distortion", results.distortions, _PAPER_DISTORTIONS
    )

    yield "Table 6. Words left out of training: the test speakers' takes at ranks 1 / 2 / 3.\n"
    rows = [
        [word, f"{shared} of {triphones}", *map(_counts, ranks.values())]
        for word, triphones, shared, ranks in results.unseen
    ]
    yield from table(["Word", "Triphones that other words train", *results.unseen[0].ranks], rows)


def _chosen(results: Results) -> Iterator[str]:
    name, _, ranks = results.chosen
    owners = np.array([utterance.speaker for utterance in results.test.utterances])
    own = {speaker: np.array(ranks)[owners == speaker].tolist() for speaker in speakers(results.test)}
    low, high = resampled_interval([(each.count(1), len(each)) for each in own.values()])
    yield f"Table 2. Words on the test speakers, with the settings chosen ({name}).\n"
    rows = [[speaker, _levels(each)] for speaker, each in (own | {"All": ranks}).items()]
    yield from table(["Speaker", "Ranks 1 / 2 / 3"], rows)
    yield f"{ranks.count(1)} of {len(ranks)} are right; 95% interval over speakers {low:.1f} to {high:.1f}.\n"


def _mismatch(title: str, kind: str, mismatch: Mismatch, paper: str) -> Iterator[str]:
    matched = _first(mismatch.matched)

    def cell(before: float, after: float) -> str:
        return f"{after:.1f} ({gain(matched, before, after):.0%})" if before < matched else f"{after:.1f}"

    yield f"{title}: words at rank 1, with the gain towards the matched {matched:.1f}%.\n"
    rows = []
    for name, row in mismatch.rows.items():
        before = _first(row[UNMAPPED])
        rows.append([name, f"{before:.1f}", *(cell(before, _first(row[network])) for network in NETWORKS)])
    yield from table([kind, UNMAPPED, *NETWORKS], rows)
    yield f"{paper}\n"


def _first(ranks: Ranks) -> float:
    return accuracy_at_ranks(ranks)[0]


def _counts(ranks: Ranks) -> str:
    return f"{ranks.count(1)} / {ranks.count(2)} / {ranks.count(3)} of {len(ranks)}"


def _levels(ranks: Ranks) -> str:
    return " / ".join(f"{share:.1f}" for share in accuracy_at_ranks(ranks))
