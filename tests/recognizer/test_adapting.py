import json
import logging
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from nevisa_fst import ModelError, NevisaError, Recognizer
from nevisa_fst.adaptation import methods
from nevisa_fst.adaptation.methods import chain_of
from nevisa_fst.adaptation.profile import with_profile
from nevisa_fst.corpus.scoring import score
from nevisa_fst.model import Model
from nevisa_fst.recognizer.adapting import Adapter, read_takes
from tests import hums


def shifted(words, rng):
    """A voice whose every chord is a seventh higher."""
    samples = hums.speak(words, rng)[0]
    return np.interp(np.arange(0, len(samples) - 1, 1.14), np.arange(len(samples)), samples)


@pytest.fixture(scope="module")
def voice(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("voice"), np.random.default_rng(1)
    for number in range(12):
        words = hums.sentence(rng)
        soundfile.write(folder / f"{number:02}.wav", shifted(words, rng), hums.RATE)
        (folder / f"{number:02}.txt").write_text(" ".join(words))
    return folder


def error_rate(recognizer):
    rng = np.random.default_rng(2)
    said = {str(number): hums.sentence(rng) for number in range(12)}
    heard = {id: recognizer.transcribe(shifted(words, rng), hums.RATE).text for id, words in said.items()}
    return score({id: " ".join(words) for id, words in said.items()}, heard, str).wer


@pytest.mark.parametrize("method", ["vtln", "vtln+mllr", "fmllr", "pc-pmc mllr map", ()])
def test_a_profile_halves_the_errors_on_new_sentences(hum_model, voice, tmp_path, method):
    plain = Recognizer(hum_model)
    assert plain.adapt(voice, tmp_path / "me", method)
    before, after = error_rate(plain), error_rate(Recognizer(hum_model, profile=tmp_path / "me"))
    assert after < before / 2


def test_a_stored_profile_scores_as_the_adapted_model_did(hum_model, voice, tmp_path):
    model, takes = Model.load(hum_model), read_takes(voice)
    chain = Recognizer(hum_model).adapt(voice, tmp_path / "me", "mllr,wiener,fmllr,vtln")
    assert chain == ("wiener", "vtln", "fmllr", "mllr")
    kept, stored = Adapter(model, None).adapted(takes, chain), with_profile(model, tmp_path / "me")
    first, second = (it.acoustic.score(it.acoustic.analyse(takes[0].audio).features) for it in (kept, stored))
    np.testing.assert_allclose(first, second, rtol=1e-5)
    assert not any(name.startswith("hmms") for name in np.load(tmp_path / "me/changes.npz"))


def test_the_command_needs_no_transcripts_and_no_new_graph(hum_model, voice, tmp_path, nevisa):
    bare = shutil.copytree(voice, tmp_path / "bare", ignore=shutil.ignore_patterns("*.txt"))
    assert nevisa("compile", "--model", hum_model, "-o", tmp_path / "graph").returncode == 0
    options = ["--model", hum_model, "--graph", tmp_path / "graph"]
    done = nevisa("adapt", bare, "-o", tmp_path / "me", "--method", "vtln", "mllr", *options)
    assert "adapted by vtln+mllr" in done.stderr
    assert "vtln+mllr" in nevisa("info", tmp_path / "me").stdout
    heard = nevisa("transcribe", bare, "--profile", tmp_path / "me", *options).stdout.splitlines()
    assert (
        sum(line == file.read_text() for line, file in zip(heard, sorted(voice.glob("*.txt")), strict=True))
        > 8
    )


def test_methods_that_harm_are_never_chosen(hum_model, voice, tmp_path, monkeypatch):
    def harm(model, samples):
        gmm = model.acoustic.gmm
        return replace(model.acoustic, gmm=replace(gmm, means=gmm.means[::-1]))

    for name in methods.METHODS:
        monkeypatch.setitem(methods.METHODS, name, harm)
    monkeypatch.setattr("nevisa_fst.recognizer.adapting.candidates", lambda *_, **__: [("mllr",), ("map",)])
    plain = Recognizer(hum_model)
    assert plain.adapt(voice, tmp_path / "me") == ()
    assert error_rate(Recognizer(hum_model, profile=tmp_path / "me")) == error_rate(plain)


def test_little_and_bad_data_is_reported(hum_model, voice, tmp_path, caplog):
    (corpus := tmp_path / "few").mkdir()
    for name in ("00.wav", "00.txt", "01.wav"):
        shutil.copy(voice / name, corpus)
    (corpus / "01.txt").write_text("Ab Zed")
    (corpus / "02.wav").write_text("not audio")
    soundfile.write(corpus / "03.wav", np.zeros(8000), 8000)
    with caplog.at_level(logging.WARNING):
        assert Recognizer(hum_model).adapt(corpus, tmp_path / "me") == ("vtln",)
    for cause in (
        "01: a word has no pronunciation",
        "skipped 02",
        "03: it holds no speech",
        "simplest methods",
    ):
        assert cause in caplog.text
    assert Recognizer(hum_model).adapt(corpus / "00.wav", tmp_path / "me") == ("vtln",)
    (corpus / "00.wav").unlink()
    with pytest.raises(NevisaError, match="no recording to adapt to"):
        Recognizer(hum_model).adapt(corpus, tmp_path / "me")


@pytest.mark.parametrize(
    ("names", "network", "reason"),
    [
        ("wiener+subtraction", False, "two forms"),
        ("pmc+pc-pmc", False, "two forms"),
        ("wiener+pc-pmc", False, "takes the noise out"),
        ("pmc", False, "use pc-pmc"),
        ("network", False, "no network"),
        ("mllr", True, "is a network"),
        ("cms", False, "in a recipe"),
        ("mlr", False, "choose from"),
    ],
)
def test_senseless_combinations_are_refused(hum_model, names, network, reason):
    with pytest.raises(NevisaError, match=reason):
        chain_of([names], Model.load(None if network else hum_model).acoustic)


def test_a_foreign_damaged_or_newer_profile_is_refused(hum_model, voice, tmp_path):
    Recognizer(hum_model).adapt(voice, profile := tmp_path / "me", "mllr")
    with pytest.raises(ModelError, match="another model"):
        Recognizer(profile=profile)
    np.savez(profile / "changes.npz", **{"gmm.means": np.zeros((2, 2, 2), np.float32)})
    with pytest.raises(ModelError, match="damaged"):
        Recognizer(hum_model, profile=profile)
    header = json.loads((profile / "profile.json").read_text())
    (profile / "profile.json").write_text(json.dumps(header | {"version": 99}))
    with pytest.raises(ModelError, match="newer"):
        Recognizer(hum_model, profile=profile)
