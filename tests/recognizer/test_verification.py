"""Near misses, their reasons and the confidence of slots. Synthetic speech shows that the parts work."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from nevisa_fst import FormatError, Recognizer, Rejection
from nevisa_fst.audio import Audio
from nevisa_fst.corpus import read_corpus
from nevisa_fst.persian import normalize
from nevisa_fst.recognizer.result import result_json
from tests import hums

DEMO = Path(__file__).parents[2] / "demo/synthetic"
LIGHTS, THERMOSTAT = DEMO / "lights.flac", DEMO / "thermostat.flac"
SAID = "چراغ آشپزخانه را روشن کنید"
ORDERED, NEGATED = (f"دمای اتاق را روی بیست و دو درجه {verb}" for verb in ("بگذار", "نگذار"))


@pytest.fixture
def grammar(tmp_path):
    def write(body, rivals=None):
        (path := tmp_path / "task.jsgf").write_text(f"import <std.numbers.*>;\n{body}", encoding="utf-8")
        if rivals is not None:
            path.with_suffix(".rivals").write_text(rivals, encoding="utf-8")
        return path

    return write


def test_a_sentence_with_the_opposite_verb_is_rejected_for_its_rival():
    recognizer = Recognizer(grammar=[NEGATED])
    result = recognizer.transcribe(THERMOSTAT)
    assert (result.rejected, result.text) == (True, "")
    assert result_json(result)["rejection"] == {"reason": "rival", "rival": ORDERED}
    forced = recognizer.with_grammar([NEGATED], reject_below=0).transcribe(THERMOSTAT)
    assert (forced.text, forced.rejection, forced.confidence < 0.5) == (NEGATED, None, True)


def test_a_rival_that_the_grammar_has_is_none():
    assert Recognizer(grammar=[ORDERED, NEGATED]).transcribe(THERMOSTAT).text == ORDERED


def test_a_number_outside_the_range_is_rejected(grammar):
    rule = "public <a> = دمای اتاق را روی <{}> {{degrees}} درجه بگذار;"
    assert Recognizer(grammar=grammar(rule.format("number_1_99"))).transcribe(THERMOSTAT).slots == {
        "degrees": 22
    }
    rejection = Recognizer(grammar=grammar(rule.format("tens"))).transcribe(THERMOSTAT).rejection
    assert rejection.reason == "rival" and "بیست و دو" in rejection.rival


def test_an_unsure_slot_is_named_and_the_sure_ones_are_kept(grammar):
    path = grammar("public <a> = چراغ (پارکینگ | اتاق نشیمن) {room} را (روشن | خاموش) {turn} کنید;")
    result = Recognizer(grammar=path).transcribe(LIGHTS)
    assert (result.slots, result.rejection) == ({}, Rejection("unsure_slot", "", ("room",), {"turn": "روشن"}))
    assert result.slot_confidence["room"] < 0.5 < result.slot_confidence["turn"]


def test_a_sentence_is_no_surer_than_its_slots_and_they_than_their_words(grammar):
    path = grammar("public <a> = چراغ (آشپزخانه | حیاط) {room} را (روشن | خاموش) {turn} کنید;")
    result = Recognizer(grammar=path).transcribe(LIGHTS)
    words = {word.word: word.confidence for word in result.words}
    assert result.slot_confidence.keys() == result.slots.keys() == {"room", "turn"}
    assert all(
        result.confidence <= sure <= words[result.slots[it]] for it, sure in result.slot_confidence.items()
    )


def test_other_speech_and_noise_have_their_reasons():
    recognizer = Recognizer(grammar=["فردا باران می‌آید"])
    assert recognizer.transcribe(LIGHTS).rejection.reason == "outside_grammar"
    time = np.arange(32000) / 16000
    bursts = np.random.default_rng(0).normal(0, 0.1, len(time)) * (0.01 + (np.abs(time - 1) < 0.4))
    result = recognizer.transcribe(bursts, 16000)
    assert not result.text and result.rejection in (None, Rejection("no_speech"))


def test_a_stored_graph_has_its_rivals_and_an_older_one_takes_the_languages(tmp_path):
    negated = Recognizer(grammar=[NEGATED]).graph
    negated.save(tmp_path / "new")
    replace(negated, rivals=None).save(tmp_path / "old")
    for name in ("new", "old"):
        assert Recognizer(graph=tmp_path / name).transcribe(THERMOSTAT).rejection.reason == "rival"
    assert (
        "کنید"
        in Recognizer(graph=Path(__file__).parents[1] / "stored/graph-2-default").graph.rivals.opposites
    )


@pytest.mark.parametrize("change", ["opposites = off", "نکنید = off", "# None.\r\n\r\nOpposites=OFF\r\n"])
def test_an_author_turns_rivals_off(grammar, change):
    assert not Recognizer(grammar=grammar("public <a> = روشن نکنید;", change)).graph.rivals.opposites


@pytest.mark.parametrize("change", ["روغن = روشن | تاریک", "را روغن = را روشن", SAID])
def test_an_author_adds_rivals(grammar, change):
    path = grammar(f"public <a> = {SAID.replace('روشن', 'روغن')};", change)
    assert Recognizer(grammar=path).transcribe(LIGHTS).rejection == Rejection("rival", SAID)


@pytest.mark.parametrize("line", ["numbers = on", "= روشن", "روشن =", "a = b = c", "روشن = 漢"])
def test_a_bad_line_of_rivals_is_named(grammar, line):
    with pytest.raises(FormatError, match=r"task\.rivals:2: "):
        Recognizer(grammar=grammar("public <a> = روشن;", f"denials = off\n{line}"))


def test_rivals_are_shown_and_never_sampled(grammar, nevisa):
    path = grammar("public <a> = روشن کنید;")
    assert "نکنید" in nevisa("grammar", "info", path).stdout
    assert set(nevisa("grammar", "sample", path).stdout.splitlines()) == {"روشن کنید"}


def test_typed_asides_are_passed_over_at_the_ends_only(grammar):
    recognizer = Recognizer(grammar=grammar("public <a> = چراغ (روشن {on=true});"))
    assert recognizer.parse("سلام، ببخشید چراغ روشن، خیلی ممنون") == {"on": True}
    assert recognizer.parse("چراغ لطفا روشن") is recognizer.parse("نه چراغ روشن") is None
    assert recognizer.with_grammar(grammar("public <a> = روشن;", "asides = off")).parse("لطفا روشن") is None


def test_a_real_apology_after_a_sentence_is_passed_over(data, grammar):
    utterances = read_corpus(data / "speech/fa-volunteers").utterances
    clip = max((it for it in utterances if it.text.endswith("ببخشید.")), key=lambda it: len(it.text))
    sentence = normalize(clip.text).removesuffix(" ببخشید")
    rule = f"public <a> = {sentence};"
    assert Recognizer(grammar=grammar(rule)).transcribe(clip.recording.path).text == sentence
    assert Recognizer(grammar=grammar(rule, "asides = off")).transcribe(clip.recording.path).rejected


def test_another_language_has_the_rivals_that_its_author_gives(hum_model, tmp_path):
    (path := tmp_path / "task.txt").write_text("Ab Cad")
    path.with_suffix(".rivals").write_text("Cad = Dace")
    audio = Audio(hums.speak(["Ab", "Dace"], np.random.default_rng(0))[0].astype(np.float32), hums.RATE)
    assert Recognizer(hum_model, grammar=path).transcribe(audio).rejected
