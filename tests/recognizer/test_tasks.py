"""Grammars, slots, rejection and alternatives, from audio in the made-up language."""

import time

import numpy as np
import pytest

from nevisa_fst import FormatError, NevisaError, Recognizer
from nevisa_fst.audio import Audio
from nevisa_fst.graph import Mark
from nevisa_fst.lm import estimate, estimate_classes, write_arpa, write_model
from nevisa_fst.recognizer import cache, decoding
from nevisa_fst.search import search
from tests import hums

COMMANDS = """
<thing> = Cad {=1} | Ceb {=2};
<name> = <VOID>;
public <take> = Dace Ab <thing> {thing} [Ab {twice=true}];
public <call> = Be Ab <name> {name};
"""


def speech(text, seed=0):
    return hums.speak(text.split(), np.random.default_rng(seed))[0], hums.RATE


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


def test_speech_and_typing_give_the_same_slots(hum_model, write):
    recognizer = Recognizer(hum_model, grammar=write("commands.jsgf", COMMANDS))
    result = recognizer.transcribe(*speech("Dace Ab Ceb Ab"))
    assert (result.text, result.slots, result.rejected) == (
        "Dace Ab Ceb Ab",
        {"thing": 2, "twice": True},
        False,
    )
    assert min(result.confidence, *(word.confidence for word in result.words)) > 0.5
    assert recognizer.parse("Dace Ab Ceb Ab") == result.slots
    assert recognizer.parse("Dace Ab") is None


def test_speech_outside_the_grammar_is_rejected_unless_forced(hum_model, write):
    grammar, outside = write("commands.jsgf", COMMANDS), speech("Ed Be Cad Ed")
    result = Recognizer(hum_model, grammar=grammar).transcribe(*outside)
    assert (result.text, result.slots, result.rejected) == ("", {}, True)
    forced = Recognizer(hum_model, grammar=grammar, reject_below=0).transcribe(*outside)
    assert (forced.text[:7], forced.rejected) == ("Dace Ab", False)
    assert forced.confidence < 0.1


def test_lists_fill_rules_and_recognizers_switch_grammars(hum_model, write):
    grammar, calling = write("commands.jsgf", COMMANDS), speech("Be Ab Ed Cad")
    plain = Recognizer(hum_model, grammar=grammar)
    contact = {"phone": "0912"}
    filled = plain.with_grammar(grammar, lists={"name": {"Ed Cad": contact, "Dace": None}})
    assert filled.transcribe(*calling).slots == {"name": contact}
    assert plain.transcribe(*calling).rejected
    assert filled.with_grammar(grammar, rule="take", lists={"name": ["Ed Cad"]}).transcribe(*calling).rejected
    assert plain.with_grammar(["Ab", "Be Ab Ed Cad"]).transcribe(*calling).text == "Be Ab Ed Cad"
    assert plain.with_grammar().transcribe(*calling).text == "Be Ab Ed Cad"
    with pytest.raises(NevisaError, match="only a JSGF grammar"):
        plain.with_grammar(["Ab"], lists={"name": ["Ed"]})


def test_garbage_absorbs_the_speech_around_a_keyword(hum_model, write):
    grammar = write("spot.jsgf", "public <s> = <GARBAGE> (Dace Ab | Ceb Cad) {key} <GARBAGE>;")
    recognizer, words = Recognizer(hum_model, grammar=grammar), ["Be", "Ab", "Ed", "Ceb", "Cad", "Ed", "Be"]
    samples, times = hums.speak(words, np.random.default_rng(0))
    result = recognizer.transcribe(samples, hums.RATE)
    assert (result.text, result.slots) == ("Ceb Cad", {"key": "Ceb Cad"})
    np.testing.assert_allclose([(word.start, word.end) for word in result.words], times[3:5], atol=0.1)
    assert recognizer.transcribe(*speech("Dace Ab")).text == "Dace Ab"
    assert recognizer.transcribe(*speech("Be Ab Ed Be")).rejected


def test_changing_an_import_or_its_lexicon_recompiles(hum_model, write):
    main, said = write("main.jsgf", "import <part.*>; public <s> = Dace Ab <x> {x};"), speech("Dace Ab Cad")

    def heard():
        return Recognizer(hum_model, grammar=main).transcribe(*said).slots

    write("part.jsgf", "public <x> = Cad {=1};")
    assert heard() == {"x": 1}
    write("part.jsgf", "public <x> = Cad {=2} | New {=3};")
    with pytest.raises(FormatError, match=r"part.jsgf:1: no pronunciation for New"):
        heard()
    write("part.dic", "New e d\n")
    assert heard() == {"x": 2}
    write("part.dic", "New c a d\nCad e d\n")
    assert heard() == {"x": 3}


def test_homophones_share_their_posterior_and_differ_in_lm_score_alone(hum_model, write):
    write("same.dic", "Kad c a d\n")
    recognizer = Recognizer(
        hum_model, grammar=write("same.jsgf", "public <s> = Dace Ab (/3/ Cad | /1/ Kad) {x};")
    )
    result = recognizer.transcribe(*speech("Dace Ab Cad"), nbest=5, lattice=True)
    first, second = result.alternatives
    assert [(a.text, a.slots["x"]) for a in result.alternatives] == [
        ("Dace Ab Cad", "Cad"),
        ("Dace Ab Kad", "Kad"),
    ]
    assert first.acoustic_score == pytest.approx(second.acoustic_score, abs=0.01)
    assert first.lm_score - second.lm_score == pytest.approx(np.log(3), abs=0.01)
    assert result.words[2].confidence < result.words[0].confidence

    best = {0: (0.0, 0.0)}
    for source, target, word, acoustic, lm in result.lattice:
        if word != "Kad" and source in best:
            best[target] = best[source][0] + acoustic, best[source][1] + lm
    assert best[max(best)] == pytest.approx((first.acoustic_score, first.lm_score), abs=0.01)


def test_the_acoustic_score_is_the_log_likelihood_of_the_path(hum_model):
    recognizer, (samples, rate) = Recognizer(hum_model, grammar=["Dace Ab"]), speech("Dace Ab")
    decoder = recognizer._own_decoder()
    acoustic = decoder.model.acoustic
    scores = acoustic.gmm.score(acoustic.front_end(Audio.from_array(samples, rate)).features)
    senones, _ = search(decoder.graph, scores, decoder.settings, trace=Mark.NONE).best_path().alignment
    (best,) = recognizer.transcribe(samples, rate, nbest=1).alternatives
    assert best.acoustic_score == pytest.approx(scores[np.arange(len(scores)), senones].sum(), rel=1e-4)


def test_rescoring_lets_the_larger_model_decide(hum_model, write, tmp_path):
    lexicon = write("same.lex", "Kad c a d\n")
    for name, liked, other in (("small", "Cad", "Kad"), ("large", "Kad", "Cad")):
        text = [["Dace", "Ab", liked]] * 5 + [["Dace", "Ab", other]]
        write_arpa(estimate(text, smoothing="witten-bell"), tmp_path / f"{name}.arpa")
    options = {"grammar": tmp_path / "small.arpa", "lexicon": lexicon}
    assert Recognizer(hum_model, **options).transcribe(*speech("Dace Ab Cad")).text == "Dace Ab Cad"
    for _ in range(2):  # The second time from the cache.
        rescoring = Recognizer(hum_model, rescore=tmp_path / "large.arpa", **options)
        assert rescoring.transcribe(*speech("Dace Ab Cad")).text == "Dace Ab Kad"


def test_a_class_model_serves_as_a_grammar_and_for_rescoring(hum_model, write, tmp_path):
    lexicon, classes = write("same.lex", "Kad c a d\n"), {"Dace": 0, "Ab": 1, "Cad": 2, "Kad": 2}
    for liked, other in (("Cad", "Kad"), ("Kad", "Cad")):
        text = [["Dace", "Ab", liked]] * 5 + [["Dace", "Ab", other]]
        write_model(estimate_classes(text, classes), tmp_path / f"{liked}.npz")
    options = {"grammar": tmp_path / "Cad.npz", "lexicon": lexicon}
    assert Recognizer(hum_model, **options).transcribe(*speech("Dace Ab Cad")).text == "Dace Ab Cad"
    for _ in range(2):  # The second time from the cache.
        rescoring = Recognizer(hum_model, rescore=tmp_path / "Kad.npz", **options)
        assert rescoring.transcribe(*speech("Dace Ab Cad")).text == "Dace Ab Kad"


def test_long_dictation_is_cut_in_its_pauses(hum_model, monkeypatch):
    monkeypatch.setattr(decoding, "_LONGEST_SECONDS", 4)
    rng = np.random.default_rng(3)
    sentences = [hums.sentence(rng) for _ in range(6)]
    spoken = [hums.speak(words, rng) for words in sentences]
    offsets = np.cumsum([0, *(len(samples) / hums.RATE for samples, _ in spoken)])
    result = Recognizer(hum_model).transcribe(np.concatenate([s for s, _ in spoken]), hums.RATE, nbest=3)
    assert result.text == result.alternatives[0].text == " ".join(map(" ".join, sentences))
    starts = [
        offset + start for offset, (_, times) in zip(offsets, spoken, strict=False) for start, _ in times
    ]
    np.testing.assert_allclose([word.start for word in result.words], starts, atol=0.08)


def test_a_list_gives_one_value_to_each_phrase(hum_model, write):
    grammar = write("commands.jsgf", COMMANDS)
    with pytest.raises(FormatError, match="«Ed Cad» has two values"):
        Recognizer(hum_model, grammar=grammar, lists={"name": {"Ed Cad": 1, "Ed  Cad": 2}})


def test_a_grammar_saved_while_it_compiles_is_not_cached_as_the_old_one(hum_model, write, monkeypatch):
    grammar, compile_task = write("g.jsgf", "public <s> = Ab {v=1};"), cache.compile_task

    def overtaken(*arguments, lazy):
        compiled = compile_task(*arguments, lazy=lazy)
        time.sleep(0.02)  # File times are coarser than the clock.
        write("g.jsgf", "public <s> = Ab {v=2};")
        return compiled

    with monkeypatch.context() as patch:
        patch.setattr(cache, "compile_task", overtaken)
        Recognizer(hum_model, grammar=grammar)
    assert Recognizer(hum_model, grammar=grammar).parse("Ab") == {"v": 2}
