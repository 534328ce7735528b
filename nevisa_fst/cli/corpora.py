"""`nevisa check` and `score`: is a corpus sound, and how well was it recognized?"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nevisa_fst.cli.executors import executor, refuse_both
from nevisa_fst.cli.options import JobsOption, LanguageOption, LexiconOption, PipesOption, SchedulerOption
from nevisa_fst.cli.terminal import print_table, quiet_codecs
from nevisa_fst.progress import log

if TYPE_CHECKING:
    from nevisa_fst.corpus.scoring import Comparison


def check(
    corpus: Annotated[
        Path, typer.Argument(help="A Kaldi directory, Common Voice, or audio with .txt files.")
    ],
    lexicon: LexiconOption = None,
    language: LanguageOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    allow_pipes: PipesOption = False,
) -> None:
    """Report a corpus's size, unreadable audio, unmatched ids and unknown words. Exits with 1 if any."""
    from nevisa_fst.corpus import read_corpus
    from nevisa_fst.corpus.checking import check_corpus
    from nevisa_fst.languages import choose_language

    refuse_both(jobs, scheduler)
    read, chosen = read_corpus(corpus, allow_pipes=allow_pipes), choose_language(language, lexicon)
    with quiet_codecs(), executor(jobs, scheduler, read.utterances) as pool:
        found = check_corpus(read, chosen, pool)
    print_table(
        {
            "utterances": f"{found.utterances} ({found.usable_utterances} usable for training)",
            "speakers": found.speakers or "not given",
            "hours": f"{found.hours:.3f} ({found.usable_hours:.3f} usable)",
            "sample rates": ", ".join(
                f"{rate} Hz ({count})" for rate, count in found.sample_rates.most_common()
            ),
            "unknown words": ", ".join(f"{word} ({n})" for word, n in found.unknown_words.most_common()) or 0,
            "clipped": f"{len(found.clipped)}, such as {found.clipped[0]}" if found.clipped else 0,
            "problems": len(found.problems),
        }
    )
    for problem in found.problems:
        print(f"  {problem}")
    if found.problems:
        raise typer.Exit(1)


def score(
    reference: Annotated[Path, typer.Argument(metavar="REF", help="Lines of `id words...`, or a corpus.")],
    hypothesis: Annotated[
        Path, typer.Argument(metavar="HYP", help="What `transcribe --format kaldi` printed.")
    ],
    alignment: Annotated[bool, typer.Option("--alignment", help="Show each utterance word by word.")] = False,
    language: Annotated[
        str,
        typer.Option(metavar="fa|ar|generic", help="Normalises both sides; generic leaves them as they are."),
    ] = "fa",
) -> None:
    """Word and character error rates, with a 95% bootstrap interval."""
    from nevisa_fst.corpus import is_corpus, read_corpus, read_table, scoring, table_key
    from nevisa_fst.errors import FormatError
    from nevisa_fst.languages import named_language
    from nevisa_fst.store.names import keyed_like

    if is_corpus(reference):
        utterances = read_corpus(reference, allow_pipes=True).utterances  # No recording is opened.
        references = {table_key(u.id): u.text for u in utterances if u.text is not None}
    else:
        references = read_table(reference)
    hypotheses = keyed_like(read_table(hypothesis), references)
    if references and hypotheses and not references.keys() & hypotheses.keys():
        raise FormatError(f"{hypothesis}: has none of the ids of {reference}; transcribe with --format kaldi")
    for ids, fate in (
        ([id for id in references if id not in hypotheses], "have no hypothesis and count as empty"),
        ([id for id in hypotheses if id not in references], "have no reference and are not scored"),
    ):
        if ids:
            log.warning("%d utterances %s (the first: %s)", len(ids), fate, ids[0])

    result = scoring.score(references, hypotheses, named_language(language).normalize)
    for comparison in result.utterances if alignment else ():
        print(*_alignment_lines(comparison), "", sep="\n")
    low, high = result.wer_interval()
    print_table(
        {
            "WER": f"{result.wer:.1f}%  (95% interval {low:.1f} to {high:.1f})",
            "CER": f"{result.cer:.1f}%",
            "right": f"{result.right:.1f}% of {len(result.utterances)} utterances",
            "words": f"{result.words}: {result.count('S')} substituted, {result.count('D')} deleted, "
            f"{result.count('I')} inserted",
        }
    )


def _alignment_lines(comparison: "Comparison") -> Iterator[str]:
    """One pair a line, since columns of right-to-left words do not line up in a terminal."""
    yield f"{comparison.id}  ({comparison.errors} errors in {comparison.words} words)"
    for edit, (said, heard) in zip(comparison.edits, comparison.pairs, strict=True):
        yield f"  {edit}\t{said or '*'}\t{heard or '*'}"
