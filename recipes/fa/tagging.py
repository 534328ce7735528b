"""The part-of-speech tagger. `python -m recipes.fa.tagging DATA` measures it on held-out treebanks."""

import sys
from collections.abc import Iterable
from pathlib import Path

from nevisa_fst.lm.tagger_training import TaggedSentence, train_tagger
from nevisa_fst.persian import normalize
from nevisa_fst.progress import report
from nevisa_fst.store import numbered_lines
from recipes.fa.tag_set import tagged_sentences
from recipes.running import as_command

_TRAINING = ("fa_seraji-ud-dev", "iperudt_train", "iperudt_dev")
_HELD_OUT = ("fa_seraji-ud-test", "iperudt_test")
_LILAK_TAGS = {
    "noun_singular": ("N", "N_INF"),
    "noun_plural": ("N_PL",),
    "adjective": ("ADJ",),
    "adjective_comparative": ("ADJ_CMP",),
    "adjective_superlative": ("ADJ_SUP",),
    "adverb": ("ADV", "ADV_TIME", "ADV_WH", "ADJ"),
    "numeral": ("NUM", "ADJ", "ADJ_SUP"),
    "verb": ("V_PAST", "V_PRES", "V_SUBJ", "V_IMP", "V_PART", "V_PERF", "V_FUT", "COP", "MODAL", "N_INF"),
}
# Most of Lilak is the paradigms of rare verbs, which would make a verb of every unseen word.
_VERB_STRIDE = 12


def build(data: Path, folder: Path) -> None:
    """Train on every treebank that is not a test set."""
    train_tagger(_sentences(data, _TRAINING + _HELD_OUT), _listed(data)).save(folder)


def measure(data: Path) -> None:
    """Report the accuracy on each held-out treebank of a tagger that is trained without them."""
    training = _sentences(data, _TRAINING)
    tagger = train_tagger(training, _listed(data))
    seen = {word for sentence in training for word, _ in sentence}
    for name in _HELD_OUT:
        marks = [
            (word, guess == tag)
            for sentence in _sentences(data, [name])
            for (word, tag), guess in zip(sentence, tagger.tag([word for word, _ in sentence]), strict=True)
        ]
        unseen = [right for word, right in marks if word not in seen]
        report(
            f"{name}: {sum(right for _, right in marks) / len(marks):.1%} of {len(marks)} words, "
            f"{sum(unseen) / len(unseen):.1%} of the {len(unseen)} that are in no training sentence"
        )


def _sentences(data: Path, names: Iterable[str]) -> list[TaggedSentence]:
    files = (data / "treebanks" / f"{name}.conllu.gz" for name in names)
    return [sentence for file in files for sentence in tagged_sentences(file)]


def _listed(data: Path) -> dict[str, set[str]]:
    listed: dict[str, set[str]] = {}
    for number, line in numbered_lines(data / "pronunciations" / "lilak-words.csv.gz"):
        spelling, kind, *_ = *line.split(","), ""
        if line.startswith("#") or kind not in _LILAK_TAGS or (kind == "verb" and number % _VERB_STRIDE):
            continue
        if len(words := normalize(spelling).split()) == 1:
            listed.setdefault(words[0], set()).update(_LILAK_TAGS[kind])
    return listed


if __name__ == "__main__":
    with as_command():
        measure(Path(sys.argv[1]))
