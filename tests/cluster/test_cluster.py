"""The commands on a real scheduler with two worker processes, whose current folder is another."""

import operator
import os
import re
import signal
import socket
import sys
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

import numpy as np
import pytest

from benchmarks.loopback import loopback
from nevisa_fst.cluster import connect
from nevisa_fst.cluster.needs import needs_of
from nevisa_fst.errors import NevisaError
from nevisa_fst.model import Model
from tests import hums

pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with loopback(tmp_path_factory.mktemp("cluster")) as started:
        yield started


@pytest.fixture
def cluster(scheduler):
    scheduler.staff(2, "--preload", str(Path(__file__).with_name("spy.py")))
    return scheduler


@pytest.fixture
def here(hum_model, tmp_path, monkeypatch):
    """The corpus and its model under relative paths."""
    for name in ("corpus", "model", "lexicon.dic", "recipe.toml"):
        (tmp_path / name).symlink_to(hum_model.parent / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    return tmp_path


def test_a_batch_has_the_same_transcripts_and_each_worker_loads_once(cluster, here, nevisa):
    hums.write_corpus(here / "new" / "clips", 24, seed=1)
    Path("broken.wav").write_text("not audio")
    command = "transcribe", "new/clips", "broken.wav", "--model", "model", "--format", "json", "--nbest", 2
    remote, local = nevisa(*command, "--scheduler", cluster.address), nevisa(*command)
    assert remote.stdout == local.stdout and len(remote.stdout.splitlines()) == 24
    assert remote.returncode == 1 and "broken.wav" in remote.stderr
    loads = (cluster.folder / "loads.txt").read_text().splitlines()
    assert len(loads) == len(set(loads)) and {line.split()[1] for line in loads} == {"Model", "Graph"}


def test_check_finds_the_same(cluster, here, nevisa):
    command = "check", "corpus", "--lexicon", "lexicon.dic"
    remote = nevisa(*command, "--scheduler", cluster.address)
    assert (remote.returncode, remote.stdout) == (0, nevisa(*command, "--jobs", 1).stdout)


@pytest.mark.parametrize("deaths", [0, 1])
def test_training_gives_the_local_model(cluster, here, nevisa, deaths):
    if deaths:
        (cluster.folder / "kill").touch()
    workers = [process for process in cluster.processes[1:] if process.poll() is None]
    options = "--lexicon", "lexicon.dic", "--recipe", "recipe.toml", "--scheduler", cluster.address
    done = nevisa("train", "corpus", "-o", "remote", *options, *(["--work", "work"] if deaths else []))
    assert done.returncode == 0, done.stderr
    assert [worker.poll() for worker in workers].count(-signal.SIGKILL) == deaths
    remote, local = (Model.load(Path(name)).acoustic for name in ("remote", "model"))
    np.testing.assert_array_equal(remote.hmms.tying, local.hmms.tying)
    np.testing.assert_allclose(remote.hmms.transitions, local.hmms.transitions, rtol=1e-5)
    for name in ("weights", "means", "variances"):
        np.testing.assert_allclose(getattr(remote.gmm, name), getattr(local.gmm, name), rtol=1e-4, atol=1e-5)
    assert not [*here.glob(".nevisa*"), *here.glob("*.checkpoints")]


def test_maps_keep_their_order_and_read_only_so_far_ahead(cluster):
    with connect(cluster.address) as pool:
        assert list(islice(pool.map(operator.neg, count()), 20)) == [-n for n in range(20)]
        assert list(pool.map(operator.neg, [])) == []
        subtotals = list(pool.subtotals(operator.mul, range(100), range(100)))
        assert sum(subtotals) == 99 * 100 * 199 // 6 and len(subtotals) < 10
        with pytest.raises(ZeroDivisionError):
            list(pool.map(operator.truediv, [1, 1], [1, 0]))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a path that differs between processes")
def test_workers_that_cannot_see_the_files_are_refused(cluster, here, nevisa):
    private = Path("/proc/self/cwd")
    done = nevisa("check", private / "corpus", "--lexicon", "lexicon.dic", "--scheduler", cluster.address)
    assert done.returncode == 1
    assert re.search(r"the worker tcp://\S+ cannot read \S+\.wav; .* shared file system", done.stderr)
    refusal = pytest.raises(NevisaError, match="does not see what is written")
    with refusal, connect(cluster.address, writes=private / "work"):
        pass


def test_a_worker_is_checked_again_before_it_works(cluster, tmp_path):
    (file := tmp_path / "clip.wav").write_text("one")
    with connect(cluster.address, reads=[file, tmp_path / "missing everywhere"]) as pool:
        file.write_text("another")
        with pytest.raises(NevisaError, match="has another file as"):
            list(pool.map(operator.neg, [1]))


def test_other_code_is_refused():
    with needs_of([], None) as needs:
        assert needs.unmet() is None
        assert "install the same" in replace(needs, code="other").unmet()


def test_a_cluster_that_falls_apart(cluster, monkeypatch):
    """The last to use the cluster."""
    monkeypatch.setattr("nevisa_fst.cluster.connecting._CONNECT_SECONDS", 1)
    with connect(cluster.address, patience_seconds=0) as pool:
        with pytest.raises(NevisaError, match="lost all its workers"):
            list(pool.map(os._exit, [1]))
        with pytest.raises(NevisaError, match="has no workers"), connect(cluster.address):
            pass
        cluster.processes[0].kill()
        with pytest.raises(NevisaError, match="scheduler is gone"):
            list(pool.map(operator.neg, [1]))


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr("nevisa_fst.cluster.connecting._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(NevisaError, match="no Dask scheduler answers"), connect(address):
            pass


@pytest.mark.parametrize("address", ["", "tcp://", "127.0.0.1:port", "smoke://127.0.0.1:1"])
def test_what_is_no_address(address):
    with pytest.raises(NevisaError, match="not a scheduler's address"), connect(address):
        pass


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(NevisaError, match=r"nevisa-fst\[dask\]"), connect(""):
        pass
