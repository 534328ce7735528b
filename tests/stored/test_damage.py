"""A damaged folder is refused with a reason, or else decodes. It never gives another kind of error.

Set NEVISA_DAMAGE_STRIDE=1 and NUMBA_BOUNDSCHECK=1 to try every kind of damage; that takes some minutes.
"""

import json
import math
import os
import shutil
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from nevisa_fst import FormatError, ModelError, Recognizer
from nevisa_fst.graph import Graph
from nevisa_fst.model import Model
from tests import hums
from tests.stored import variety
from tests.stored.damage import damaged_files

STRIDE = int(os.environ.get("NEVISA_DAMAGE_STRIDE", "41"))
WORDS = ["Ab", "Cad", "Ceb", "Dace"]
SAMPLES = hums.speak(WORDS, np.random.default_rng(5))[0]


@pytest.fixture
def folders(tmp_path):
    """The stored folders, their graphs as they are saved today, and the models of `variety`."""
    shutil.copytree(Path(__file__).parent, tmp_path, dirs_exist_ok=True)
    for kind in ("ngram", "grammar"):
        Graph.load(tmp_path / f"graph-3-{kind}").save(tmp_path / f"graph-{kind}")
    model = Model.load(tmp_path / "model-2")
    for name, changed in (("parts", variety.with_every_part), ("network", variety.as_network)):
        other = replace(model, path=tmp_path / f"model-{name}", acoustic=changed(model.acoustic))
        other.save(model.language_model(), model.language_model())
    return tmp_path


def heard(folder):
    kind, model = folder.name.split("-")[0], folder.with_name("model-2")
    recognizer = Recognizer(folder) if kind == "model" else Recognizer(model, **{kind: folder})
    return recognizer.transcribe(SAMPLES, hums.RATE, nbest=2)


def outcomes(folder):
    """Pairs of some damage and what was heard in spite of it."""
    files = sorted(folder.iterdir())
    cases = [(file, *case) for file in files for case in damaged_files(file, sorted(folder.parent.iterdir()))]
    for file, name, damaged in islice(cases, 0, None, STRIDE):
        whole = file.read_bytes()
        file.unlink()  # An earlier graph may still map it.
        with np.errstate(all="ignore"):
            data = damaged()
        if data is not None:
            file.write_bytes(data)
        try:
            yield f"{file.name}: {name}", heard(folder)
        except (ModelError, FormatError) as error:
            named = str(folder) in str(error) or "the model has no phone" in str(error)
            assert named or file.name == "lexicon.txt", f"{file.name}: {name}"
        file.unlink(missing_ok=True)
        file.write_bytes(whole)


@pytest.mark.parametrize("name", ["graph-ngram", "graph-grammar"])
def test_a_damaged_graph_is_refused_or_gives_what_it_gave(folders, name):
    whole = heard(folders / name)
    assert whole.text.split() == WORDS
    for damage, result in outcomes(folders / name):
        assert result == whole, damage


@pytest.mark.parametrize("name", ["graph-2-ngram", "model-parts", "model-network", "profile-1"])
def test_without_checksums_damage_gives_no_other_error(folders, name):
    for damage, result in outcomes(folders / name):
        assert math.isfinite(result.confidence), damage


@pytest.mark.parametrize(
    ("file", "key", "value", "reason"),
    [
        ("hmms", "tying", -1, "does not fit its topology"),
        ("hmms", "tying", 999, "different numbers of senones"),
        ("hmms", "transitions", 2, "transitions are not probabilities"),
        ("gmm", "weights", np.nan, "`weights` in gmm.npz holds impossible values"),
        ("gmm", "means", 1e30, "`means` in gmm.npz holds impossible values"),
        ("canonical", "variances", 0, "mixtures hold impossible values"),
        ("lm", "order", 1 << 62, "impossible order"),
        ("rescoring", "log_backoff", 1e38, "impossible probabilities"),
    ],
)
def test_one_wrong_number_in_a_model_is_named(folders, file, key, value, reason):
    with np.load(path := folders / "model-parts" / f"{file}.npz") as archive:
        arrays = dict(archive)
    arrays[key].flat[0] = value
    np.savez(path, **arrays)
    with pytest.raises(ModelError, match=reason):
        heard(path.parent)


@pytest.mark.parametrize(
    ("name", "reason"), [("graph-ngram", "not what was saved: arcs"), ("graph-2-ngram", "consumes no frame")]
)
def test_an_epsilon_cycle_never_reaches_the_search(folders, name, reason):
    graph = Graph.load(folders / name)
    arcs, arc = graph.arcs.copy(), np.flatnonzero(~graph.emitting)[0]
    arcs["target"][arc] = (np.searchsorted(graph.bounds, arc, "right") - 1) // 2
    np.save(folders / name / "arcs.npy", arcs)
    with pytest.raises(ModelError, match=reason):
        heard(folders / name)


@pytest.mark.parametrize("name", ["model-2", "graph-ngram", "profile-1"])
def test_a_newer_format_asks_for_an_upgrade(folders, name):
    (header,) = (folders / name).glob("*.json")
    header.write_text(json.dumps(json.loads(header.read_text()) | {"version": 99}))
    with pytest.raises(ModelError, match=r"format 99 is newer .* upgrade"):
        heard(folders / name)


def test_nothing_of_another_kind_of_model_or_graph_outlives_it(folders):
    model = Model.load(folders / "model-2")
    (folders / "model-network" / "mine.npz").touch()
    replace(model, path=folders / "model-network").save(model.language_model())
    arrays = {file.stem for file in (folders / "model-network").glob("*.npz")}
    assert arrays == {"gmm", "hmms", "origin", "lm", "mine"}
    Graph.load(folders / "graph-grammar").save(folders / "graph-ngram")
    assert not list((folders / "graph-ngram").glob("rescoring*"))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda it: it.update(layers=[2, 1]), "layers must rise"),
        (lambda it: it.update(layers=[2]), "scaling does not fit"),
        (lambda it: it["weights"].update(digests=["../../x"] * 3), "SHA-256"),
        (lambda it: it["weights"].update(width=128), "scaling does not fit"),
        (lambda it: it.update(warp="1"), "must be of type float"),
    ],
)
def test_a_damaged_description_of_an_encoder_is_named(folders, change, reason):
    header = json.loads((path := folders / "model-3-encoder/model.json").read_text())
    change(header["encoder"])
    path.write_text(json.dumps(header))
    with pytest.raises(ModelError, match=reason):
        Model.load(path.parent)
