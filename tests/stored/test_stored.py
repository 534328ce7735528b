"""Folders of every format version, as the code of their time wrote them. Never write them again."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from nevisa_fst import ModelError, Recognizer
from nevisa_fst.adaptation.profile import PROFILE_FORMAT
from nevisa_fst.encoder.weights import PART_FORMAT
from nevisa_fst.graph import GRAPH_FORMAT
from nevisa_fst.lexicon.stored import LEXICON_FORMAT, with_stored_guesses
from nevisa_fst.model import MODEL_FORMAT, Model
from tests import hums
from tests.ctc import networks

HERE = Path(__file__).parent
CLIP = HERE / "lights.flac"  # Synthetic. The stored scores are of this very file.
WORDS = ["Ab", "Cad", "Ceb", "Dace"]


def heard(model, **options):
    samples = hums.speak(WORDS, np.random.default_rng(5))[0]
    return Recognizer(HERE / model, **options).transcribe(samples, hums.RATE, nbest=1)


@pytest.mark.parametrize(
    "stored",
    [MODEL_FORMAT, GRAPH_FORMAT, PROFILE_FORMAT, PART_FORMAT, LEXICON_FORMAT],
    ids=lambda it: it.kind,
)
def test_every_version_has_a_folder(stored):
    assert {int(it.name.split("-")[1]) for it in HERE.glob(f"{stored.kind}-*")} == set(
        range(1, stored.version + 1)
    )


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_model_decodes_with_its_own_and_with_stored_graphs(version):
    model, version = f"model-{version}", min(version, GRAPH_FORMAT.version)
    ngram = HERE / f"graph-{version}-ngram"
    assert heard(model).text.split() == WORDS
    assert heard(model, graph=HERE / f"graph-{version}-grammar").slots == {"who": "Cad"}
    rescored, plain = heard(model, graph=ngram), heard(model, graph=ngram, rescore=False)
    assert rescored.text.split() == plain.text.split() == WORDS
    assert rescored.alternatives[0].lm_score != pytest.approx(plain.alternatives[0].lm_score)


def test_a_graph_that_is_composed_while_searching_scores_as_the_compiled_one():
    lazy, compiled = (heard("model-3", graph=HERE / f"graph-3-{kind}") for kind in ("lazy", "ngram"))
    assert lazy.text.split() == WORDS
    assert lazy.alternatives[0].acoustic_score == pytest.approx(compiled.alternatives[0].acoustic_score)


def test_stored_pronunciations_keep_their_variants_and_weights():
    language = replace(Model.load(HERE / "model-3").language, name="hums", revision="1")
    variants = with_stored_guesses(language, HERE / "pronunciations-1").guess(["Bad"])["Bad"]
    assert [("".join(it.phones), it.weight) for it in variants] == [("bad", 1.0), ("bed", 0.5)]


def test_a_graph_keeps_its_authors_rivals():
    assert list(
        Recognizer(HERE / "model-3", graph=HERE / "graph-3-grammar").graph.rivals.opposites["Cad"]
    ) == ["Ed"]


def test_a_profile_changes_the_scores():
    adapted, plain = heard("model-2", profile=HERE / "profile-1"), heard("model-2")
    assert adapted.text.split() == WORDS
    assert adapted.alternatives[0].acoustic_score != pytest.approx(plain.alternatives[0].acoustic_score)


def test_a_model_over_an_encoder_decodes_with_the_stored_cache(tmp_path, monkeypatch):
    """The encoder is one of `tests.random_whisper`."""
    shutil.copytree(HERE / "encoder-1", tmp_path / "encoders")
    monkeypatch.setenv("NEVISA_CACHE", str(tmp_path))
    assert heard("model-3-encoder").text.split() == WORDS


def test_an_imported_model_decodes():
    """The network is that of `tests.ctc.networks.write_chords`."""
    pytest.importorskip("onnxruntime", reason="needs the extra onnx")
    samples = networks.speak("▁در ▁را ▁ب ا ز ▁ ن ک ن")
    assert Recognizer(HERE / "model-3-ctc").transcribe(samples, networks.RATE).text == "در را باز نکن"


def test_a_graph_for_the_first_default_model_needs_no_flag():
    assert (
        Recognizer(graph=HERE / "graph-2-default", reject_below=0).transcribe(CLIP).text
        == "چراغ آشپزخانه را روشن کنید"
    )


def test_a_profile_of_the_first_default_model_needs_no_flag_and_scores_as_it_did():
    recognizer = Recognizer(graph=HERE / "graph-2-default", profile=HERE / "profile-1-default")
    (best,) = recognizer.transcribe(CLIP, nbest=1).alternatives
    assert (best.text, best.acoustic_score) == ("چراغ آشپزخانه را روشن کنید", pytest.approx(279.7, abs=0.05))


def test_that_profile_names_its_model_to_another():
    with pytest.raises(ModelError, match="was made for the model fa; give --model fa,"):
        Recognizer("fa-large", profile=HERE / "profile-1-default")
