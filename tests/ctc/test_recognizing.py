"""All that a recognizer does, with an imported model of Persian word pieces."""

import json

import numpy as np
import pytest
import soundfile

from nevisa_fst import FormatError, NevisaError, Recognizer
from nevisa_fst.audio import Audio
from nevisa_fst.features import Analysis
from nevisa_fst.model import Model
from nevisa_fst.recognizer.decoding import Decoder
from tests.ctc.networks import PIECES, RATE, speak

LIGHT_ON, LIGHT_OFF = "▁چ راغ ▁را ▁رو شن ▁کن", "▁چ راغ ▁را ▁خ ا م و ش ▁کن"
DOOR, STRANGE = "▁در ▁را ▁ب ا ز ▁کن", "▁ ژ ا ل ه ▁را ▁ پ ل ن گ ▁د ی د"
GRAMMAR = "public <s> = (چراغ {what=light} | در {what=door}) را (روشن {do=on} | باز {do=open}) کن;"


@pytest.fixture(scope="module")
def dictation(chords):
    return Recognizer(chords)


@pytest.fixture(scope="module")
def commands(dictation, tmp_path_factory):
    (path := tmp_path_factory.mktemp("grammar") / "home.jsgf").write_text(GRAMMAR, encoding="utf-8")
    return dictation.with_grammar(path)


def heard(recognizer, pieces, **options):
    return recognizer.transcribe(speak(pieces), RATE, **options)


def test_a_grammar_gives_slots_and_word_times(commands):
    result = heard(commands, LIGHT_ON)
    assert (result.text, result.slots) == ("چراغ را روشن کن", {"what": "light", "do": "on"})
    times = [(word.start, word.end) for word in result.words]
    assert np.array(times) == pytest.approx(np.array([(0.4, 0.6), (0.64, 0.72), (0.76, 0.96), (1.0, 1.08)]))


@pytest.mark.parametrize(
    ("pieces", "reason"),
    [
        (LIGHT_OFF, "outside_grammar"),
        ("▁ پ ل ن گ ▁را ▁رو شن ▁کن", "outside_grammar"),
        ("▁چ راغ ▁را ▁رو شن ▁ن کن", "rival"),
    ],
)
def test_what_the_grammar_lacks_is_rejected(commands, pieces, reason):
    result = heard(commands, pieces)
    assert result.rejected and not result.slots
    assert result.rejection.reason in (reason, "unsure_slot")


def test_a_wrong_first_piece_does_not_hide_in_the_pause_before_it(dictation):
    recognizer = dictation.with_grammar(["در را باز کن", "سر را باز کن"])
    assert heard(recognizer, "▁در _ _ _ _ _ _ _ _ ▁را ▁ب ا ز ▁کن").text == "در را باز کن"
    assert heard(recognizer, "▁در _ _ _ _ _ _ _ _ ▁و ▁ب ا ز ▁کن").rejected


def test_a_word_that_the_network_only_half_hears_in_noise_is_no_speech(dictation, chords):
    model, graph = Model.load(chords), dictation.with_grammar(["و"]).graph
    frames = np.full((50, len(PIECES)), -12, np.float32)
    frames[:, -1], frames[25, PIECES.index("▁و")] = 0, -1
    decoder = Decoder(model, graph, model.decoding.grammar)
    result = decoder.decode(Analysis(frames, np.ones(50, bool)), reject_below=model.decoding.reject_below)
    assert result.rejection.reason == "no_speech"


def test_a_denial_is_a_rival_and_politeness_is_passed_over(commands):
    assert heard(commands, f"▁ن ه {LIGHT_ON}").rejected
    assert heard(commands, f"{LIGHT_ON} ▁ م م ن و ن").slots == {"what": "light", "do": "on"}


@pytest.mark.parametrize(
    ("pieces", "text"),
    [
        *[(f"▁چ راغ {it}", "چراغ\u200cها") for it in ("\u200cها", "\u200c ها", "ها", "▁ ها", "▁ ه ا")],
        *[(f"{it} د", "می\u200cرود") for it in ("▁می ▁رو", "▁ م ي ر و", "▁می \u200c ر و")],
        *[(it, "در کن") for it in ("▁در ▁ ك ن", "▁د ر ، ▁کن", "▁در کن")],
    ],
)
def test_a_word_may_be_written_in_several_ways(dictation, pieces, text):
    recognizer = dictation.with_grammar(["چراغ\u200cها", "چراغ", "می\u200cرود", "در کن", "در"])
    assert heard(recognizer, pieces).text == text


def test_a_word_that_cannot_be_spelled_is_named_and_a_lexicon_spells_it(chords, tmp_path):
    with pytest.raises(FormatError, match="cannot spell صدا"):
        Recognizer(chords, grammar=["صدا", "در"])
    (lexicon := tmp_path / "words.dic").write_text("صدا س د ا\nدر د ا ر\n", encoding="utf-8")
    recognizer = Recognizer(chords, grammar=["صدا", "در"], lexicon=lexicon)
    assert [heard(recognizer, it).text for it in ("▁س د ا", "▁د ا ر", "▁در")] == ["صدا", "در", "در"]


def test_the_phones_beside_a_grammar_are_not_taken_for_letters(dictation, tmp_path):
    (tmp_path / "door.dic").write_text("در d a r\n", encoding="utf-8")
    (tmp_path / "door.txt").write_text("در\n", encoding="utf-8")
    assert heard(dictation.with_grammar(tmp_path / "door.txt"), "▁در").text == "در"


def test_a_keyword_is_found_only_as_a_whole_word(dictation, tmp_path):
    (path := tmp_path / "spot.jsgf").write_text("public <s> = <GARBAGE> روشن <GARBAGE>;", encoding="utf-8")
    recognizer = dictation.with_grammar(path)
    texts = [heard(recognizer, it).text for it in (LIGHT_ON, "▁رو شن", DOOR, "▁در ▁رو شن ف ک ر ▁کن")]
    assert texts == ["روشن", "روشن", "", ""]


def test_dictation_keeps_words_that_its_vocabulary_lacks(dictation):
    result = heard(dictation, f"{STRANGE} {LIGHT_ON}", nbest=5, lattice=True)
    assert result.text == "ژاله را پلنگ دید چراغ را روشن کن" == result.alternatives[0].text
    assert (result.words[0].start, result.words[0].end) == pytest.approx((0.52, 0.96))
    assert len({it.text for it in result.alternatives}) == len(result.alternatives)


def test_a_users_language_model_keeps_to_its_words(dictation, small_lm):
    recognizer = dictation.with_grammar(small_lm)
    assert heard(recognizer, "▁چ ر ا خ ▁را ▁رو شن ▁کن").text == "چراغ را روشن کن"


def test_a_hot_word_wins_over_its_other_spelling(dictation):
    pieces = "▁ پ ل ن گ ▁ ز ا ر"
    assert heard(dictation, pieces).text == "پلنگ زار"
    assert heard(dictation.with_grammar(hot_words={"پلنگ\u200cزار": 1000}), pieces).text == "پلنگ\u200cزار"


def test_a_stream_gives_partial_and_final_results(dictation):
    stream, partials, finals = dictation.stream(RATE), [], []
    for chunk in np.split(samples := speak(f"{STRANGE} _ _ _ {DOOR} _ _"), range(1600, len(samples), 1600)):
        finals += stream.feed(chunk)
        partials.append(stream.partial().text)
    assert [it.text for it in finals] == ["ژاله را پلنگ دید", "در را باز کن"]
    assert any(it.startswith("ژاله را") and "دید" not in it for it in partials)


def test_windows_join_without_a_seam(chords):
    acoustic, audio = Model.load(chords).acoustic, Audio(speak(" ".join([STRANGE] * 40)), RATE)
    whole = acoustic.front_end.hearing.outputs(acoustic.front_end.network, audio.samples)[0]
    assert audio.seconds > 60
    assert acoustic.analyse(audio).features == pytest.approx(whole, abs=1e-3)


@pytest.mark.parametrize("samples", [1, 700, 1700, 16000])
def test_silence_of_any_length_has_no_words(dictation, commands, samples):
    assert [it.transcribe(np.zeros(samples), RATE).text for it in (dictation, commands)] == ["", ""]


def test_a_long_file_is_transcribed(dictation, tmp_path):
    soundfile.write(path := tmp_path / "long.wav", speak(" _ _ _ _ _ ".join([LIGHT_ON, DOOR] * 12)), RATE)
    texts = [it.result.text for it in dictation.transcribe(path).utterances]
    assert texts == ["چراغ را روشن کن", "در را باز کن"] * 12


def test_a_long_text_is_aligned_and_what_was_not_said_is_left(dictation):
    samples = speak(f"{LIGHT_OFF} {DOOR} _ {STRANGE} {LIGHT_ON}")
    text = "چراغ را خاموش کن در را باز کن.\nسگ سفید جست.\nژاله را پلنگ دید چراغ را روشن کن."
    words = dictation.align_recording(samples, text, RATE).words
    assert [bool(it.phones) for it in words] == [True] * 8 + [False] * 3 + [True] * 8
    assert dictation.align(speak(DOOR), "در را باز کن", RATE).words[2].start == pytest.approx(0.64)


def test_a_compiled_graph_is_for_this_model_alone(commands, chords, tmp_path):
    commands.graph.save(tmp_path / "graph")
    assert heard(Recognizer(chords, graph=tmp_path / "graph"), DOOR).slots == {"what": "door", "do": "open"}
    with pytest.raises(NevisaError, match="another model"):
        Recognizer(graph=tmp_path / "graph")


def test_the_server_takes_an_upload(commands, chords, tmp_path):
    pytest.importorskip("aiohttp", reason="needs the extra server")
    from tests.serving import ask, running

    soundfile.write(path := tmp_path / "door.wav", speak(DOOR), RATE)
    with running(commands, chords) as url:
        (utterance,) = ask(url, "/transcribe", path.read_bytes()).json["utterances"]
    assert utterance["slots"] == {"what": "door", "do": "open"}


def test_the_commands_take_it(chords, nevisa, tmp_path):
    for name, pieces in (("a", DOOR), ("b", LIGHT_ON)):
        soundfile.write(tmp_path / f"{name}.wav", speak(pieces), RATE)
    done = nevisa(
        "transcribe", *sorted(tmp_path.iterdir()), "--model", chords, "--format", "json", "--jobs", 2
    )
    assert [json.loads(it)["text"] for it in done.stdout.splitlines()] == ["در را باز کن", "چراغ را روشن کن"]
    assert "imported CTC network" in nevisa("info", chords).stdout
    done = nevisa("adapt", tmp_path / "a.wav", "--model", chords, "-o", tmp_path / "profile")
    assert done.returncode == 1 and "--calibrate" in done.stderr
