"""Kills, full disks and other processes, all of them real."""

import errno
import itertools
import resource
import shutil
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from nevisa_fst import Recognizer
from nevisa_fst.adaptation.profile import save_profile
from nevisa_fst.corpus import read_corpus
from nevisa_fst.graph import Graph
from nevisa_fst.languages import choose_language
from nevisa_fst.model import Model
from nevisa_fst.parallel import workers
from nevisa_fst.recognizer import cache
from nevisa_fst.recognizer.compiling import Task
from nevisa_fst.store import atomic, fingerprint, write_lines
from nevisa_fst.training.pipeline import train
from nevisa_fst.training.recipe import Stage, read_recipe
from tests import hums
from tests.killing import in_child, was_killed

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")

STORED = Path(__file__).parents[1] / "stored"
MODEL = Model.load(STORED / "model-2")
OLD, NEW = (Graph.load(STORED / f"graph-2-{kind}") for kind in ("grammar", "ngram"))
WORDS = ["Ab", "Cad", "Ceb", "Dace"]
SAMPLES = hums.speak(WORDS, np.random.default_rng(5))[0]


def names(folder):
    return sorted(entry.name for entry in folder.iterdir())


@contextmanager
def room_for(size):
    """Python ignores the signal of this limit, so a write past it fails as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture(params=["exchanged", "renamed twice"])
def either_way(request, monkeypatch):
    if request.param == "renamed twice":
        monkeypatch.setattr(atomic, "_exchange", lambda *_: False)


@pytest.fixture
def phrases(tmp_path, monkeypatch):
    monkeypatch.setenv("NEVISA_CACHE", str(tmp_path / "cache"))
    write_lines(tmp_path / "phrases.txt", [" ".join(WORDS), "Be Ed"])
    return tmp_path / "phrases.txt"


def test_a_kill_at_any_step_leaves_the_old_graph_or_the_new(tmp_path, either_way):
    path, found = tmp_path / "graph", []
    for change in itertools.count():
        OLD.save(path)
        assert names(tmp_path) == ["graph"]
        (path / "notes.txt").write_text("mine")
        killed = was_killed(lambda: NEW.save(path), change)
        found.append({it.arcs.tobytes(): it for it in (OLD, NEW)}[Graph.load(path).arcs.tobytes()])
        assert (path / "notes.txt").read_text() == "mine"
        if not killed:
            break
    assert 5 < found.count(OLD) == found.index(NEW) < len(found) - 5


def test_killed_training_resumes_to_the_model_of_an_unbroken_run(tmp_path):
    corpus = read_corpus(hums.write_corpus(tmp_path / "corpus", 6, seed=0))
    stages = Stage("monophone", gaussians=1, passes=2, iterations=1), Stage(senones=40, gaussians=1, passes=1)
    recipe = replace(read_recipe(tmp_path / "recipe.toml"), stages=stages)
    language, output = choose_language(None, tmp_path / "lexicon.dic"), tmp_path / "out" / "model"

    def run(output=output):
        with workers(1) as executor:
            train(corpus, language, output, recipe, executor)

    run(unbroken := tmp_path / "unbroken")
    for change in itertools.count(0, 7):
        shutil.rmtree(output.parent, ignore_errors=True)
        shutil.copytree(MODEL.path, output)
        if not was_killed(run, change):
            break
        assert fingerprint(output) in (fingerprint(MODEL.path), fingerprint(unbroken))
        run()
        assert fingerprint(output) == fingerprint(unbroken)
        assert names(output.parent) == ["model"]
    assert change > 50


SAVERS = {
    "graph": NEW.save,
    "model": lambda path: replace(MODEL, path=path).save(MODEL.language_model()),
    "profile": lambda path: save_profile(path, MODEL, MODEL.acoustic, ()),
    "file": lambda path: write_lines(path, ["line"] * 100),
}


@pytest.mark.parametrize("kind", SAVERS)
def test_a_full_disk_is_named_and_leaves_the_old_result(tmp_path, kind):
    SAVERS[kind](path := tmp_path / kind)
    before, largest = fingerprint(path), max(it.stat().st_size for it in tmp_path.rglob("*") if it.is_file())
    for size in (0, largest // 2, largest - 1):
        with pytest.raises(OSError, match="make room") as caught, room_for(size):
            SAVERS[kind](path)
        assert caught.value.errno == errno.EFBIG
        assert (names(tmp_path), fingerprint(path)) == ([kind], before)


def test_a_full_cache_only_costs_time(phrases, caplog):
    with room_for(2000):
        graph = cache.cached_graph(MODEL, Task(phrases))
    assert set(graph.words) == {*WORDS, "Be", "Ed"}
    assert "could not be cached" in caplog.text
    assert names(phrases.parent / "cache" / "graphs") == []


def test_readers_see_one_whole_graph_while_others_replace_it(tmp_path, either_way):
    OLD.save(path := tmp_path / "graph")
    writers = [in_child(lambda it=it: [it.save(path) for _ in range(30)]) for it in (OLD, NEW)]
    try:
        seen = {Graph.load(path).arcs.tobytes() for _ in range(200)}
    finally:
        assert [wait() for wait in writers] == [0, 0]
    assert seen <= {OLD.arcs.tobytes(), NEW.arcs.tobytes()}
    assert names(tmp_path) == ["graph"]


@pytest.mark.parametrize("size", [1 << 30, 1], ids=["roomy", "evicting"])
def test_processes_fill_one_cache_at_once(phrases, monkeypatch, caplog, size):
    monkeypatch.setattr(cache, "_CACHE_BYTES", size)
    files = [shutil.copy(phrases, phrases.with_stem(str(number))) for number in range(4)]

    def fill(files):
        for file in files:
            assert Recognizer(MODEL.path, grammar=file).transcribe(SAMPLES, hums.RATE).text.split() == WORDS
        assert "could not be cached" not in caplog.text

    fill([phrases])
    assert [wait() for wait in [in_child(lambda: fill(2 * files)) for _ in range(3)]] == [0, 0, 0]
    entries = list((phrases.parent / "cache" / "graphs").iterdir())
    assert len(entries) == 5 if size > 1 else len(entries) <= 3
    assert all(set(Graph.load(entry).words) > set(WORDS) for entry in entries)
