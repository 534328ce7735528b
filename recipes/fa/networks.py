"""The three networks that ship. They have the first network's HMMs, so one graph serves them all."""

from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

from nevisa_fst.adaptation.samples import as_network
from nevisa_fst.audio import read_audio
from nevisa_fst.corpus import Corpus, read_corpus
from nevisa_fst.model import Model
from nevisa_fst.progress import report
from nevisa_fst.store import DEFAULT_MODEL
from nevisa_fst.store.named_models import named_folder
from nevisa_fst.training.network.distillation import TaughtSpeech
from nevisa_fst.training.network.labelling import AlignedCorpus
from nevisa_fst.training.network.rounds import NetworkTrainer
from nevisa_fst.training.network.settings import NetworkRecipe
from nevisa_fst.training.network.surroundings import read_room
from nevisa_fst.training.recipe import read_recipe
from recipes.fa.lessons import recover
from recipes.fa.recordings import noises_and_rooms
from recipes.fa.speech import default_pipeline

FIRST = named_folder("fa-first")
TEACHER = "fa-large"
TRANSCRIBED = ("fa-pear-train", "fa-volunteers")
UNTRANSCRIBED = "multi-commonvoice"


def build(name: str, data: Path, pool: Executor) -> None:
    """Write one model into the package. The embedded one starts from the first network, with a teacher."""
    recipe, first = network_recipe(name), Model.load(FIRST)
    trainer, path = persian_trainer(first, data, pool), named_folder(name)
    if path == DEFAULT_MODEL:
        teacher = as_network(Model.load(named_folder(TEACHER)).acoustic)
        half = Corpus(read_corpus(data / "speech" / UNTRANSCRIBED).utterances[::2])
        taught = TaughtSpeech.of(half, teacher, trainer.work, pool)
        trainer = replace(trainer, start=as_network(first.acoustic), taught=taught)
    decoding = replace(recipe.decoding, confidence=Model.load(path).decoding.confidence)
    save(replace(first, path=path, acoustic=trainer.run(recipe), decoding=decoding))


def network_recipe(name: str) -> NetworkRecipe:
    return read_recipe(Path(__file__).with_name(f"{name}.toml")).network


def save(model: Model) -> None:
    """The embedded model's folder holds the n-grams of all."""
    own = model.path == DEFAULT_MODEL
    model.save(*((model.language_model(), model.rescoring_mixture()) if own else (None, None)))
    report(f"{model.path}: written")


def persian_trainer(first: Model, data: Path, pool: Executor) -> NetworkTrainer:
    """On all the Persian speech, as the first network aligns it."""
    pipeline, (noises, rooms) = default_pipeline(pool), noises_and_rooms(data)
    if not ((lessons := pipeline.work / "lessons") / "unmatched.txt").exists():
        recover(data, first.path, lessons, pool)
    folders = [lessons, *(data / "speech" / name for name in TRANSCRIBED)]
    shards = [
        shard for folder in folders for shard in pipeline.shards(read_corpus(folder), first.language)[0]
    ]
    corpus = AlignedCorpus.by_network(first.language, as_network(first.acoustic), shards, pipeline.work, pool)
    sounds = list(map(read_audio, noises)), list(map(read_room, rooms))
    return NetworkTrainer(corpus, (), *sounds, pipeline.work, pool, hmms=first.acoustic.hmms)
