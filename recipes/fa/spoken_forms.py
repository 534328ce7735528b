"""Which pronunciations alignment picks in `fa-pear-train`, whose transcripts give standard forms.

`python -m recipes.fa.spoken_forms DATA [MODEL]` prints the share that are not as written, and the commonest.
"""

import sys
from collections import Counter
from pathlib import Path

from nevisa_fst import Recognizer
from nevisa_fst.cli.terminal import prepare_terminal
from nevisa_fst.corpus import read_corpus
from nevisa_fst.persian.latin import as_transcribed
from nevisa_fst.progress import track

_FORMS_LISTED = 25


def count_forms(data: Path, model: Path | None = None) -> Counter[tuple[str, str]]:
    """How often each word was said with each string of phones, which is empty where it was not matched."""
    recognizer, counts = Recognizer(model), Counter[tuple[str, str]]()
    for utterance in track(read_corpus(data / "speech/fa-pear-train").utterances, "aligning"):
        words = recognizer.align_recording(utterance.recording.path, utterance.text or "").words
        counts.update((word.spoken, "".join(phone.label for phone in word.phones)) for word in words)
    return counts


def _print_forms(counts: Counter[tuple[str, str]]) -> None:
    matched = Counter({(word, phones): count for (word, phones), count in counts.items() if phones})
    other = Counter(
        {form: count for form, count in matched.items() if form[1] not in as_transcribed(form[0])}
    )
    print(f"matched {matched.total():,} of {counts.total():,} words")
    print(f"not as written: {other.total():,} ({other.total() / matched.total():.1%})")
    for (word, phones), count in other.most_common(_FORMS_LISTED):
        print(
            word, phones, f"{count} of {sum(n for form, n in matched.items() if form[0] == word)}", sep="\t"
        )


if __name__ == "__main__":
    prepare_terminal()
    _print_forms(count_forms(*map(Path, sys.argv[1:3])))
