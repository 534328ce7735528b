"""Models that `nevisa train` makes of English and Arabic, each from its own small corpus alone."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.accuracy import error_rates, own_phrases, recognize, share_right
from benchmarks.figures import OUTPUT, Figure
from nevisa_fst import Recognizer
from nevisa_fst.corpus import Corpus, read_corpus, write_kaldi
from nevisa_fst.languages import choose_language
from nevisa_fst.parallel import workers
from nevisa_fst.training.pipeline import train
from nevisa_fst.training.recipe import read_recipe

_LM_WEIGHTS = (0.4, 0.7, 1.0, 1.4)
_ONE_SPEAKER_IN = 12


def an4(data: Path, recipe: str = "recipe") -> Iterator[Figure]:
    model = _trained(
        read_corpus(data / "speech/en-an4-train"), data / "pronunciations/an4.dic", f"an4/{recipe}"
    )
    run = recognize(Recognizer(model, grammar=data / "tasks/an4.arpa"), data / "speech/en-an4-test")
    yield Figure(f"AN4 WER with its own data, by `{recipe}.toml`", error_rates(run.score), "6%")


def an4_over_an_encoder(data: Path) -> Iterator[Figure]:
    """Some training speakers are left out, to choose the LM weight on. Ties go to the weight nearest 1."""
    utterances, lm = read_corpus(data / "speech/en-an4-train").utterances, data / "tasks/an4.arpa"
    apart = sorted({it.speaker or "" for it in utterances})[::_ONE_SPEAKER_IN]
    write_kaldi(
        Corpus(tuple(it for it in utterances if it.speaker in apart)), tuning := OUTPUT / "an4-tuning"
    )
    training = Corpus(tuple(it for it in utterances if it.speaker not in apart))
    model = _trained(training, data / "pronunciations/an4.dic", "an4/encoder")
    errors = {
        it: recognize(Recognizer(model, grammar=lm, lm_weight=it), tuning).score.wer for it in _LM_WEIGHTS
    }
    weight = min(errors, key=lambda it: (errors[it], abs(it - 1)))
    tried = ", ".join(f"{wer:.1f}% at {it:g}" for it, wer in errors.items())
    yield Figure(f"AN4's LM weight, on {len(apart)} training speakers", tried)
    run = recognize(Recognizer(model, grammar=lm, lm_weight=weight), data / "speech/en-an4-test")
    yield Figure(f"AN4 WER over whisper-small, at weight {weight:g}", error_rates(run.score), "2.5%")


def arabic_commands(data: Path) -> Iterator[Figure]:
    """The same speech and lexicon, as mixtures and as a network over an encoder."""
    training, test = read_corpus(data / "speech/ar-commands-train"), data / "speech/ar-commands-test"
    for recipe in ("recipe", "encoder"):
        model = _trained(training, data / "pronunciations/ar-commands.tsv", f"arabic_commands/{recipe}")
        run = recognize(Recognizer(model, grammar=own_phrases(test), reject_below=0), test, f"-{recipe}")
        yield Figure(f"40 Arabic commands, by `{recipe}.toml`, right", share_right(run.score))


def _trained(corpus: Corpus, lexicon: Path, recipe: str) -> Path:
    steps, model = read_recipe(Path(__file__).parents[1] / f"recipes/{recipe}.toml"), OUTPUT / recipe
    with workers() as pool:
        train(corpus, choose_language(None, lexicon), model, steps, pool, work=model.with_name("work"))
    return model
