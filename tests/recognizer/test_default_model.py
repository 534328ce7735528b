"""The model in the package. Its graph for dictation is compiled once, here."""

from dataclasses import replace
from pathlib import Path

import pytest

from nevisa_fst import Recognizer
from nevisa_fst.audio import read_audio
from nevisa_fst.corpus import read_corpus
from nevisa_fst.corpus.scoring import score
from nevisa_fst.lexicon import is_tag
from nevisa_fst.lexicon.stored import with_stored_guesses
from nevisa_fst.model import Model
from nevisa_fst.persian import normalize
from nevisa_fst.recognizer.compiling import STORED_GUESSES
from nevisa_fst.store import DEFAULT_MODEL

DEMO = Path(__file__).parents[2] / "demo"


def scored(recognizer, corpus):
    utterances = read_corpus(corpus).utterances
    heard = {u.id: recognizer.transcribe(u.recording.path).text for u in utterances}
    return score({u.id: u.text for u in utterances}, heard, normalize)


def test_it_is_small_and_has_a_large_vocabulary():
    lm = Model.load().language_model()
    assert (lm.order, sum(not is_tag(word) for word in lm.words) >= 20_000) == (3, True)
    assert sum(file.stat().st_size for file in DEFAULT_MODEL.parent.rglob("*")) < 45e6


def test_the_stored_pronunciations_are_those_of_todays_tables():
    """`make model STAGES=pronunciations` renews them."""
    language = Model.load().language
    stored = with_stored_guesses(replace(language, guess=lambda words: {}), STORED_GUESSES)
    words = [word for word in Model.load().language_model().words[::700] if not is_tag(word)]
    found = stored.pronounce(words)
    for word, variants in language.pronounce(words).items():
        assert found[word] == tuple((it, pytest.approx(own, rel=0.01)) for it, own in variants)


def test_the_synthetic_demo_clips_are_decoded():
    assert scored(Recognizer(grammar=DEMO / "phrases.txt"), DEMO / "synthetic").right == 100


def test_strangers_phrases_are_found_among_a_thousand(data):
    forced = Recognizer(grammar=data / "tasks/phrases-1000.txt", reject_below=0)
    assert scored(forced, data / "speech/fa-phrases").right >= 95


def test_dictation_of_strangers(data):
    assert scored(Recognizer(), data / "speech/fa-dev").wer < 48


@pytest.mark.parametrize(("grammar", "least"), [("digits", 85), ("numbers", 80)])
def test_single_words_in_the_telephone_band(data, grammar, least):
    assert scored(Recognizer(grammar=grammar, reject_below=0), data / f"speech/fa-{grammar}").right >= least


@pytest.mark.parametrize("number", range(5))
def test_a_recorded_pause_gives_no_dictation(data, number):
    """The digit recordings end in the room's own silence."""
    audio = read_corpus(data / "speech/fa-digits").utterances[120 * number].recording.read()
    assert Recognizer().transcribe(audio.cut(audio.seconds - 0.4, None)).text == ""


def test_a_task_grammar_gives_slots_from_synthetic_speech():
    result = Recognizer(grammar="smart_home").transcribe(DEMO / "synthetic/lights.flac")
    assert result.slots == {"device": "light", "room": "kitchen", "intent": "turn_on"}


def test_sentences_outside_the_list_are_rejected_and_those_in_it_are_not(data):
    utterances = read_corpus(data / "speech/fa-phrases").utterances
    phrases = (data / "tasks/phrases-1000.txt").read_text(encoding="utf-8").splitlines()
    spoken = {normalize(utterance.text) for utterance in utterances}
    with_them, without = (
        sum(recognizer.transcribe(utterance.recording.path).rejected for utterance in utterances)
        / len(utterances)
        for recognizer in (
            Recognizer(grammar=phrases),
            Recognizer(grammar=[phrase for phrase in phrases if normalize(phrase) not in spoken]),
        )
    )
    assert with_them <= 0.1
    assert without >= 0.9


@pytest.mark.parametrize("grammar", ["digits", "std.answers", "smart_home"])
def test_real_noise_is_not_taken_for_a_command(data, grammar):
    recognizer = Recognizer(grammar=grammar)
    noises = [read_audio(data / "noise" / f"{name}.opus") for name in ("car-1", "car-2", "coffee-shop")]
    clips = [noise.cut(start, start + 3) for noise in noises for start in range(0, 12, 3)]
    assert [recognizer.transcribe(clip).text for clip in clips] == [""] * 12
