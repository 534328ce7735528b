"""All of `fa-lessons` as a training corpus, from the book's text of each whole recording.

`python -m recipes.fa.lessons DATA OUTPUT` does it with the default model.
"""

import re
import sys
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

from nevisa_fst import Alignment, Recognizer
from nevisa_fst.alignment.segments import as_corpus
from nevisa_fst.cli.terminal import prepare_terminal
from nevisa_fst.corpus import Corpus, read_corpus, write_kaldi
from nevisa_fst.errors import FormatError
from nevisa_fst.parallel import workers
from nevisa_fst.progress import report, track
from nevisa_fst.store import DEFAULT_MODEL, read_text, write_lines

# What is announced before each kind of lesson. The lesson's own title follows, and is written nowhere.
_HEADINGS = {"dialog": "Goftogu.", "matn": "Dars-e {number}.\nMatn.", "reading": "Irān-o irāni."}
_LOST_LINE_END = re.compile(r"(?<=[a-zā])(?=[A-ZĀŠ][a-zā])")


def recover(data: Path, model: Path, output: Path, executor: Executor) -> Corpus:
    """Write a Kaldi directory to `output`, with `unmatched.txt` to say what was left out, and read it."""
    folder = data / "speech/fa-lessons/audio"
    if not (recordings := sorted(folder.glob("*.opus"))):
        raise FormatError(f"{folder}: holds no recordings")
    aligned = executor.map(partial(align_lesson, model), recordings)
    alignments = dict(zip(recordings, track(aligned, "aligning the lessons", len(recordings)), strict=True))
    corpus = sum((as_corpus(alignment, audio) for audio, alignment in alignments.items()), Corpus(()))
    write_kaldi(corpus, output)
    write_lines(
        output / "unmatched.txt",
        (
            f"{audio.stem} {start:.2f} {end:.2f} {text}".rstrip()
            for audio, alignment in alignments.items()
            for start, end, text in sorted([*alignment.unsaid, *alignment.untranscribed])
        ),
    )
    report(_summary(corpus, list(alignments.values())))
    return read_corpus(output)


def align_lesson(model: Path, audio: Path) -> Alignment:
    kind, _, number = audio.stem.partition("-")
    text = _LOST_LINE_END.sub("\n", read_text(audio.with_suffix(".txt")))
    return Recognizer(model).align_recording(audio, f"{_HEADINGS[kind].format(number=number)}\n{text}")


def _summary(corpus: Corpus, alignments: list[Alignment]) -> str:
    kept = sum((utterance.end or 0) - utterance.start for utterance in corpus.utterances) / 60
    whole = sum(alignment.seconds for alignment in alignments) / 60
    other = sum(end - start for alignment in alignments for start, end, _ in alignment.untranscribed) / 60
    matched = [word.matched for alignment in alignments for word in alignment.words]
    return (
        f"fa-lessons: {len(corpus.utterances):,} utterances hold {kept:.1f} of {whole:.1f} minutes and "
        f"{sum(matched):,} of {len(matched):,} words; {other:.1f} minutes of speech have no text"
    )


if __name__ == "__main__":
    prepare_terminal()
    with workers() as pool:
        recover(Path(sys.argv[1]), DEFAULT_MODEL, Path(sys.argv[2]), pool)
