"""`nevisa syllables`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nevisa_fst.cli.inputs import gather_inputs
from nevisa_fst.cli.options import LanguageOption, LexiconOption, PipesOption
from nevisa_fst.cli.terminal import complain, die_on_interrupt, quiet_codecs
from nevisa_fst.errors import AudioError, FormatError
from nevisa_fst.progress import log, report, track

if TYPE_CHECKING:
    from nevisa_fst.lexicon import Language
    from nevisa_fst.syllables.model import SyllableModel

app = typer.Typer(help="Isolated words in your own voice, by their syllables.", no_args_is_help=True)


@app.command()
def train(
    corpora: Annotated[list[Path], typer.Argument(metavar="CORPUS...", help="One word a recording.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The model to write.")],
    recipe: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Changes to the settings, in TOML.")
    ] = None,
    words: Annotated[
        Path | None, typer.Option(metavar="FILE", help="More words, one a line, made of recorded syllables.")
    ] = None,
    language: LanguageOption = None,
    lexicon: LexiconOption = None,
    allow_pipes: PipesOption = False,
) -> None:
    """Train an HMM for each syllable of your words. Bad recordings are skipped and listed."""
    from nevisa_fst.corpus import Corpus, read_corpus
    from nevisa_fst.languages import choose_language
    from nevisa_fst.syllables import training
    from nevisa_fst.syllables.model import SYLLABLES_FORMAT
    from nevisa_fst.syllables.settings import SyllableSettings, read_settings
    from nevisa_fst.syllables.takes import read_takes

    die_on_interrupt()
    SYLLABLES_FORMAT.check_replaceable(output)
    settings = read_settings(recipe) if recipe else SyllableSettings()
    spoken = choose_language(language, lexicon)
    corpus = sum((read_corpus(path, allow_pipes=allow_pipes) for path in corpora), Corpus(()))
    with quiet_codecs():
        takes, skipped = read_takes(corpus, spoken, settings)
    for problem in skipped:
        log.warning("skipped %s", problem)
    model = training.train(takes, settings)
    model = _with_words(model, words, spoken) if words else model
    model.save(output, skipped)
    report(
        f"{output}: {len(model.vocabulary):,} words of {len(model.syllables):,} syllables, "
        f"from {len(takes):,} takes"
        + (f"; the {len(skipped)} skipped are in its skipped.txt" if skipped else "")
    )


def _with_words(model: "SyllableModel", path: Path, language: "Language") -> "SyllableModel":
    from nevisa_fst.store import numbered_lines
    from nevisa_fst.syllables.takes import spell

    lines = {language.normalize(line): number for number, line in numbered_lines(path)}
    further = spell(lines, language)
    for text in filter(None, lines):
        if text not in further:
            raise FormatError(f"{path}:{lines[text]}: no pronunciation for {text}; give one with --lexicon")
        if unheard := [syllable for syllable in further[text] if syllable not in model.syllables]:
            raise FormatError(
                f"{path}:{lines[text]}: {text} has the syllable {unheard[0]}; record a take of it"
            )
    return replace(model, vocabulary={**model.vocabulary, **further})


@app.command()
def recognize(
    inputs: Annotated[list[Path], typer.Argument(metavar="AUDIO...|CORPUS", help="One word a recording.")],
    model: Annotated[Path, typer.Option(metavar="DIR", help="A model from `nevisa syllables train`.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the syllables and candidates too.")] = False,
    allow_pipes: PipesOption = False,
) -> None:
    """Print each recording's id and word. A bad file is reported, and the others are still done."""
    from nevisa_fst.audio.faults import audio_warnings
    from nevisa_fst.corpus import table_key
    from nevisa_fst.corpus.lengths import load_short_audio
    from nevisa_fst.syllables.model import SyllableModel
    from nevisa_fst.syllables.recognizer import SyllableRecognizer

    die_on_interrupt()
    recognizer = SyllableRecognizer(SyllableModel.load(model))
    utterances, complaints = gather_inputs(inputs, allow_pipes)
    with quiet_codecs():
        for utterance, audio in track(load_short_audio(utterances), "recognizing", len(utterances)):
            try:
                if isinstance(audio, AudioError):
                    raise audio
                for warning in audio_warnings(audio):
                    log.warning("%s: %s", utterance.id, warning)
                heard = recognizer.recognize(audio)
            except AudioError as error:
                complaints.append(f"{utterance.id}: {error}")
                complain(complaints[-1])
                continue
            if heard.word is None:
                report(f"{utterance.id}: {'-'.join(heard.syllables)} is not a word of the model")
            if as_json:
                print(json.dumps({"id": utterance.id, **heard._asdict()}, ensure_ascii=False), flush=True)
            else:
                print(f"{table_key(utterance.id)} {heard.word or ''}".rstrip(), flush=True)
    if complaints:
        raise typer.Exit(1)
