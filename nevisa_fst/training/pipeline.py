"""From a corpus to a model folder."""

import re
import shutil
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from pathlib import Path

from nevisa_fst.acoustic import FILLERS
from nevisa_fst.corpus import Corpus, Problem
from nevisa_fst.corpus.transcripts import prepare_transcripts
from nevisa_fst.errors import NevisaError
from nevisa_fst.lexicon import GENERIC, Language, is_tag
from nevisa_fst.lm import NgramModel, estimate
from nevisa_fst.model import MODEL_FORMAT, Model
from nevisa_fst.progress import log, report
from nevisa_fst.store import write_lines
from nevisa_fst.training.recipe import Recipe
from nevisa_fst.training.shards import Shard, make_shards
from nevisa_fst.training.stages import Trainer


def train(
    corpus: Corpus,
    language: Language,
    output: Path,
    recipe: Recipe,
    executor: Executor,
    *,
    lm: NgramModel | None = None,
    work: Path | None = None,
) -> list[Problem]:
    """Train a model into `output`, and return the skipped utterances, which its `skipped.txt` lists too.

    Without `lm`, dictation uses a trigram of the transcripts. Features and checkpoints go into `work`; by
    default that is a folder beside `output`, which a stopped run resumes from and a finished run removes.
    """
    MODEL_FORMAT.check_replaceable(output)
    scratch = work or output.resolve().with_name(f"{output.resolve().name}.checkpoints")
    if scratch.resolve().is_relative_to(output.resolve()):
        raise NevisaError(f"{scratch}: is inside the model's folder; keep the work beside it")
    transcripts = prepare_transcripts(corpus, language)
    shards, unreadable = make_shards(
        transcripts.corpus.utterances, transcripts.lexicon, recipe.front_end, scratch, executor
    )
    skipped = [*transcripts.corpus.problems, *unreadable]
    if language.name == GENERIC and transcripts.unknown:
        log.warning("the lexicon alone defines the language; to add it to Persian's own, pass --language fa")
    if not shards:
        raise NevisaError(f"none of the utterances can be trained on (the first: {skipped[0]})")
    minutes = sum(shard.bounds[-1] for shard in shards) * recipe.front_end.frame_seconds / 60
    report(f"training on {sum(len(shard.ids) for shard in shards)} utterances, {minutes:.1f} minutes")
    if unheard := _unheard_phones(language, shards):
        log.warning("no transcript has these phones, so they stay untrained: %s", " ".join(unheard))

    acoustic, unaligned = Trainer(recipe, language, shards, scratch, executor).run()
    sentences = (
        [word for word in words if not is_tag(word)] for shard in shards for words in shard.transcripts
    )
    Model(output, language, acoustic, recipe.decoding).save(
        lm or estimate(sentences, smoothing="witten-bell")
    )
    write_lines(output / "skipped.txt", map(str, skipped + unaligned))
    if work is None:
        _remove_checkpoints(scratch)
    return skipped + unaligned


def _remove_checkpoints(scratch: Path) -> None:
    """Only what training wrote, with the hidden drafts of any run that was killed."""
    for entry in scratch.iterdir():
        if re.search(r"(features|pass)-[0-9a-f]{24}$", entry.name):
            shutil.rmtree(entry)
    with suppress(OSError):
        scratch.rmdir()


def _unheard_phones(language: Language, shards: Sequence[Shard]) -> list[str]:
    variants = (variant for shard in shards for entry in shard.lexicon.values() for variant in entry)
    heard = {phone for variant in variants for phone in variant.phones}
    return [phone for phone in language.phones if phone not in heard and phone not in FILLERS]
