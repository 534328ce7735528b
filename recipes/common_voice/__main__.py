"""`make common-voice DOWNLOAD=...`: from the Persian download of Common Voice to a model."""

import argparse
from pathlib import Path

from nevisa_fst import Recognizer
from nevisa_fst.audio import Audio
from nevisa_fst.calibration.fitting import fitted_confidence
from nevisa_fst.cli.terminal import quiet_codecs
from nevisa_fst.corpus import Corpus, load_audio
from nevisa_fst.corpus.scoring import score
from nevisa_fst.model import MODEL_FORMAT, Model
from nevisa_fst.parallel import workers
from nevisa_fst.persian import normalize
from nevisa_fst.progress import report, track
from nevisa_fst.store import DEFAULT_MODEL
from nevisa_fst.training.pipeline import train
from nevisa_fst.training.recipe import read_recipe
from recipes.common_voice.download import divided, unpacked
from recipes.running import as_command


def build(download: Path, output: Path, recipe: Path, work: Path, jobs: int | None) -> Corpus:
    """Train a model that dictates with the default model's n-grams. Returns the clips to test it on."""
    steps, default = read_recipe(recipe), Model.load(DEFAULT_MODEL)
    MODEL_FORMAT.check_replaceable(output)
    training, test = divided(unpacked(download, work))
    lm = default.language_model()
    with quiet_codecs(), workers(jobs) as pool:
        skipped = train(
            training,
            default.language,
            output,
            steps,
            pool,
            lm=lm,
            work=work,
            jobs=jobs,
            calibrate=fitted_confidence,
        )
    Model.load(output).save(lm, default.rescoring_mixture())
    report(
        f"{output}: written, with the {len(skipped)} skipped clips in its skipped.txt; {work} may be deleted"
    )
    return test


def compare(output: Path, test: Corpus) -> None:
    for name, recognizer in ((output, Recognizer(output)), ("the embedded model", Recognizer(DEFAULT_MODEL))):
        said, heard = {}, {}
        for utterance, audio in track(load_audio(test.utterances), "testing", len(test.utterances)):
            if isinstance(audio, Audio) and utterance.text:
                said[utterance.id], heard[utterance.id] = utterance.text, recognizer.transcribe(audio).text
        if said:
            print(f"{name}: {score(said, heard, normalize).wer:.1f}% WER on {len(said)} held-out clips")


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m recipes.common_voice", description=__doc__)
    parser.add_argument("download", type=Path, help="the archive, or the folder that it was unpacked to")
    parser.add_argument("--output", "-o", type=Path, default=Path("build/_common-voice/model"))
    parser.add_argument("--work", type=Path, default=Path("build/_common-voice/work"))
    parser.add_argument("--recipe", type=Path, default=Path(__file__).with_name("recipe.toml"))
    parser.add_argument("--jobs", type=int, help="by default one for each core")
    given = parser.parse_args()
    if given.jobs is not None and given.jobs < 1:
        parser.error("--jobs must be at least 1")
    with as_command(hint=""):
        compare(given.output, build(given.download, given.output, given.recipe, given.work, given.jobs))
