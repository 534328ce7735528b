"""From a corpus to a model folder."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from nevisa_fst.acoustic import FILLERS, AcousticModel
from nevisa_fst.acoustic.hmms import check_phone_count
from nevisa_fst.audio import read_audio
from nevisa_fst.corpus import Corpus, Problem
from nevisa_fst.corpus.transcripts import prepare_transcripts
from nevisa_fst.errors import NevisaError
from nevisa_fst.lexicon import GENERIC, Language, is_tag
from nevisa_fst.lm import NgramModel, estimate, prune
from nevisa_fst.model import MODEL_FORMAT, Confidence, Model
from nevisa_fst.progress import log, report
from nevisa_fst.training.checkpoints import remove_checkpoints
from nevisa_fst.training.network.labelling import AlignedCorpus
from nevisa_fst.training.network.rounds import NetworkTrainer
from nevisa_fst.training.network.settings import NetworkRecipe
from nevisa_fst.training.network.surroundings import read_room
from nevisa_fst.training.recipe import Recipe, Stage
from nevisa_fst.training.shards import Shard, make_shards
from nevisa_fst.training.stages import UNALIGNABLE, Trainer

# A borrowed language's mixtures only have to align it.
_BORROWED_STAGES = (
    Stage("monophone", gaussians=4, passes=8, iterations=2, minutes=20),
    Stage("tree", senones=600, gaussians=6, passes=3, iterations=3, minutes=60),
)


_FEWEST_HELD_OUT, _CALIBRATION_NGRAMS, _BRIEF_HOURS = 60, 110_000, 8.0

Calibrate = Callable[[Model, Corpus, NgramModel, int], Confidence]
"""From a model, speech that it has not learned from, an LM and a number of clips. It needs a recognizer."""


class Extras(NamedTuple):
    """What a network can learn from besides its own corpus."""

    borrowed: Sequence[tuple[Corpus, Language]] = ()
    noises: Sequence[Path] = ()
    rooms: Sequence[Path] = ()


class Mixtures(NamedTuple):
    """A GMM, and the speech that it was trained on."""

    language: Language
    acoustic: AcousticModel
    shards: list[Shard]
    skipped: list[Problem]


@dataclass(frozen=True)
class Pipeline:
    """The steps of `train`, for recipes that need what lies between them."""

    recipe: Recipe
    work: Path
    executor: Executor
    jobs: int | None = None

    def shards(self, corpus: Corpus, language: Language) -> tuple[list[Shard], list[Problem]]:
        check_phone_count(language.phones)
        recipe, transcripts = self.recipe, prepare_transcripts(corpus, language)
        shards, unreadable = make_shards(
            transcripts.corpus.utterances,
            transcripts.lexicon,
            recipe.front_end,
            self.work,
            self.executor,
            keep_samples=recipe.network.wanted or any(stage.vtln for stage in recipe.stages),
        )
        skipped = [*transcripts.corpus.problems, *unreadable]
        if not shards:
            raise NevisaError(f"none of the utterances can be trained on (the first: {skipped[0]})")
        return shards, skipped

    def mixtures(self, corpus: Corpus, language: Language) -> Mixtures:
        recipe, (shards, skipped) = self.recipe, self.shards(corpus, language)
        minutes = sum(shard.bounds[-1] for shard in shards) * recipe.front_end.frame_seconds / 60
        report(f"training on {sum(len(shard.ids) for shard in shards)} utterances, {minutes:.1f} minutes")
        if unheard := _unheard_phones(language, shards):
            log.warning("no transcript has these phones, so they stay untrained: %s", " ".join(unheard))
        acoustic, unaligned = Trainer(recipe, language, shards, self.work, self.executor).run()
        return Mixtures(language, acoustic, shards, skipped + unaligned)

    def network_trainer(self, own: Mixtures, extras: Extras) -> NetworkTrainer:
        noises, rooms = list(map(read_audio, extras.noises)), list(map(read_room, extras.rooms))
        light = replace(self, recipe=replace(self.recipe, stages=_BORROWED_STAGES))
        borrowed = []
        for corpus, language in extras.borrowed:
            borrowed.append(self.aligned(mixtures := light.mixtures(corpus, language)))
            if skipped := mixtures.skipped:
                log.warning("skipped %d borrowed utterances (the first: %s)", len(skipped), skipped[0])
        return NetworkTrainer(self.aligned(own), borrowed, noises, rooms, self.work, self.executor, self.jobs)

    def aligned(self, mixtures: Mixtures) -> AlignedCorpus:
        language, acoustic, shards, _ = mixtures
        settings = self.recipe.decoding.graph
        return AlignedCorpus.by_mixtures(language, acoustic, settings, shards, self.work, self.executor)


def train(
    corpus: Corpus,
    language: Language,
    output: Path,
    recipe: Recipe,
    executor: Executor,
    *,
    lm: NgramModel | None = None,
    work: Path | None = None,
    extras: Extras | None = None,
    jobs: int | None = None,
    calibrate: Calibrate | None = None,
) -> list[Problem]:
    """Train a model into `output`, and return the skipped utterances, which its `skipped.txt` lists too.

    Without `lm`, dictation uses a trigram of the transcripts. Features and checkpoints go into `work`; by
    default that is a folder beside `output`, which a stopped run resumes from and a finished run removes.
    `jobs` threads train a network. `calibrate` fits the weights of confidence, once the model is written.
    """
    MODEL_FORMAT.check_replaceable(output)
    scratch = work or output.resolve().with_name(f"{output.resolve().name}.checkpoints")
    if scratch.resolve().is_relative_to(output.resolve()):
        raise NevisaError(f"{scratch}: is inside the model's folder; keep the work beside it")
    _check_extras(extras := extras or Extras(), recipe)
    if recipe.network.encoder.name:
        recipe.network.encoder.front_end().weights.fetch()  # Before the mixtures take their time.
    pipeline = Pipeline(recipe, scratch, executor, jobs)
    mixtures = pipeline.mixtures(corpus, language)
    if language.name == GENERIC and any("no pronunciation" in cause for _, cause in mixtures.skipped):
        log.warning("the lexicon alone defines the language; to add it to Persian's own, pass --language fa")
    trainer = pipeline.network_trainer(mixtures, extras) if recipe.network.wanted else None
    if trainer:
        model = Model(output, language, trainer.run(recipe.network), recipe.network.decoding)
        # The mixtures' last stage may have seen only a part of the corpus, but all of it has been labelled.
        skipped = [problem for problem in mixtures.skipped if problem.cause != UNALIGNABLE]
        skipped += [Problem(id, UNALIGNABLE) for id in trainer.own.unaligned()]
    else:
        model, skipped = Model(output, language, mixtures.acoustic, recipe.decoding), mixtures.skipped
    ngrams = lm or _transcripts_model(mixtures.shards)
    model.save(ngrams, skipped=list(map(str, skipped)))
    if calibrate and (held_out := _held_out(mixtures.shards, recipe.calibration_clips)):
        ids = frozenset(id for shard in held_out for id in shard.ids)
        stranger = model  # Mixtures have too few weights to learn their speech by heart.
        if trainer:
            report("training a short-lived network without some speakers, to fit confidence on those")
            stranger = replace(model, acoustic=replace(trainer, held_out=ids).run(_brief(recipe.network)))
        small = (
            prune(lm, size=_CALIBRATION_NGRAMS)
            if lm
            else _transcripts_model(mixtures.shards[: -len(held_out)])
        )
        own = Corpus(tuple(it for it in corpus.utterances if it.id in ids))
        confidence = calibrate(stranger, own, small, recipe.calibration_clips)
        model = replace(model, decoding=replace(model.decoding, confidence=confidence))
        model.save(ngrams, skipped=list(map(str, skipped)))
    elif calibrate and recipe.calibration_clips:
        report("confidence keeps its default weights: the corpus is too small to hold a part of it out")
    if work is None:
        remove_checkpoints(scratch)
    return skipped


def _transcripts_model(shards: Sequence[Shard]) -> NgramModel:
    transcripts = (words for shard in shards for words in shard.transcripts)
    return estimate(
        ([word for word in words if not is_tag(word)] for words in transcripts), smoothing="witten-bell"
    )


def _held_out(shards: Sequence[Shard], clips: int) -> Sequence[Shard]:
    """The last shards, which have the last speakers: enough for `clips`, but at most a quarter."""
    counts = list(accumulate(len(shard.ids) for shard in reversed(shards)))
    most = sum(count <= counts[-1] / 4 for count in counts)
    count = min(most, 1 + sum(count < clips for count in counts))
    return shards[-count:] if clips and count and counts[count - 1] >= _FEWEST_HELD_OUT else ()


def _brief(recipe: NetworkRecipe) -> NetworkRecipe:
    encoder = replace(recipe.encoder, epochs=recipe.encoder.epochs / 3)
    return replace(recipe, hours=min(recipe.hours / 3, _BRIEF_HOURS), rounds=1, encoder=encoder)


def _check_extras(extras: Extras, recipe: Recipe) -> None:
    """Before the mixtures are trained, so that a bad file is not found an hour later."""
    if any(extras) and not recipe.network.wanted:
        raise NevisaError(
            "only a network uses other languages, noises and rooms; "
            "give --encoder, or set network.hours in a recipe"
        )
    for number, (corpus, language) in enumerate(extras.borrowed, 1):
        check_phone_count(language.phones)
        if not (usable := prepare_transcripts(corpus, language).corpus).utterances:
            raise NevisaError(f"borrowed corpus {number} has nothing to train on ({usable.problems[0]})")
    for noise in extras.noises:
        read_audio(noise)
    for room in extras.rooms:
        read_room(room)


def _unheard_phones(language: Language, shards: Sequence[Shard]) -> list[str]:
    variants = (variant for shard in shards for entry in shard.lexicon.values() for variant in entry)
    heard = {phone for variant in variants for phone in variant.phones}
    return [phone for phone in language.phones if phone not in heard and phone not in FILLERS]
