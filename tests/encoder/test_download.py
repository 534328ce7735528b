"""Against a hub of the tests' own on loopback."""

import re
import subprocess
import sys
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise

import numpy as np
import pytest

from nevisa_fst import ModelError
from nevisa_fst.encoder import hub as client
from nevisa_fst.encoder.catalogue import PUBLISHED, Published
from nevisa_fst.encoder.checkpoint import Checkpoint
from nevisa_fst.encoder.weights import EncoderWeights
from nevisa_fst.errors import DownloadError
from tests import random_whisper

PATH = "/openai/whisper-random/resolve/abc/model.safetensors"


class Handler(BaseHTTPRequestHandler):
    """As the real one, it sends the client on to another address."""

    def do_GET(self):
        hub = self.server
        if self.path == PATH:
            return self.answer(302, b"", Location="/files/1")
        start, last = map(int, re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"]).groups())
        hub.asked.append((start, last + 1))
        body = hub.data[start : last + 1]
        if self.path != "/files/1" or start >= hub.refuses_from:
            return self.answer(404, b"")
        if hub.portal:
            return self.answer(200, b"<html>Please sign in</html>")
        return self.answer(206, body, **{"Content-Range": f"bytes {start}-{last}/{len(hub.data)}"})

    def answer(self, status, body, **headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        with suppress(OSError):
            self.wfile.write(body[: self.server.hangs_up_after])

    def log_message(self, *_):
        pass


@pytest.fixture
def folder(tmp_path):
    return random_whisper.write(tmp_path / "whisper", random_whisper.tensors(layers=3))


@pytest.fixture
def hub(folder, tmp_path, monkeypatch):
    published = Published("whisper-random", "abc", 64, EncoderWeights.named(str(folder), 3).digests)
    monkeypatch.setitem(PUBLISHED, published.name, published)
    monkeypatch.setattr(client, "_WAITS_SECONDS", (0.0, 0.0))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.data, server.asked = (folder / "model.safetensors").read_bytes(), []
        server.refuses_from, server.hangs_up_after, server.portal = len(server.data), None, False
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("NEVISA_CACHE", str(tmp_path / "cache"))
        monkeypatch.delenv("HF_HUB_OFFLINE", raising=False)
        yield server
        server.shutdown()


@pytest.fixture
def weights(hub):
    return EncoderWeights.named("whisper-random", 2)


def kept(tmp_path):
    return sorted(entry.name for entry in (tmp_path / "cache/encoders").iterdir())


def fetched_bytes(hub):
    return sum(end - start for start, end in hub.asked if start > 8)


def needed_bytes(*parts):
    return sum(
        it.nbytes for name, it in random_whisper.tensors(3).items() if re.search("|".join(parts), name)
    )


def test_only_the_needed_tensors_are_fetched_and_only_once(hub, weights):
    assert not weights.is_cached
    weights.fetch()
    weights.fetch()
    assert weights.is_cached
    assert fetched_bytes(hub) == needed_bytes("conv", "positions", r"layers\.[01]")


def test_a_connection_that_keeps_breaking_is_taken_up_where_it_broke(hub, weights):
    hub.hangs_up_after = 70_000
    weights.fetch()
    assert weights.is_cached and any(b[0] == a[0] + 70_000 for a, b in pairwise(hub.asked))


def test_a_failed_download_keeps_its_whole_parts_and_resumes(hub, weights, tmp_path):
    hub.refuses_from = len(hub.data) - needed_bytes(r"layers\.[12]")
    with pytest.raises(DownloadError, match=r"whisper-random: .* 404 .*--from") as caught:
        weights.fetch()
    assert "\n" not in str(caught.value)
    assert kept(tmp_path) == sorted(digest[:24] for digest in weights.digests[:2])
    hub.refuses_from, hub.asked = len(hub.data), []
    weights.fetch()
    assert fetched_bytes(hub) == needed_bytes(r"layers\.1")


def test_one_wrong_bit_is_refused_and_not_kept(hub, weights, tmp_path):
    data = bytearray(hub.data)
    data[-needed_bytes("layers") - 5] ^= 1
    hub.data = bytes(data)
    with pytest.raises(DownloadError, match="the stem came damaged"):
        weights.fetch()
    assert kept(tmp_path) == []


@pytest.mark.parametrize(
    ("fault", "cause"), [({"portal": True}, "not the range"), ({"hangs_up_after": 0}, "ended early")]
)
def test_a_hub_that_misbehaves_is_named(hub, weights, tmp_path, fault, cause):
    vars(hub).update(fault)
    with pytest.raises(DownloadError, match=cause):
        weights.fetch()
    assert kept(tmp_path) == []


def test_offline_nothing_is_asked_and_a_folder_serves(hub, weights, folder, monkeypatch):
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    with pytest.raises(DownloadError, match="HF_HUB_OFFLINE"):
        weights.fetch()
    weights.fetch(folder)
    assert len(weights.load().layers) == 2 and not hub.asked


@pytest.mark.parametrize("file", ["weights.npz", "encoder.json"])
def test_a_damaged_part_of_the_cache_is_fetched_again(hub, weights, tmp_path, file):
    whole, hub.asked = weights.fetch(), []
    path = tmp_path / "cache/encoders" / weights.digests[1][:24] / file
    data = bytearray(path.read_bytes())
    data[len(data) // 3 if file == "weights.npz" else 0] ^= 4
    path.write_bytes(data)
    np.testing.assert_equal(weights.fetch(), whole)
    assert fetched_bytes(hub) == needed_bytes(r"layers\.0")


def test_processes_that_start_together_fetch_it_once(hub, weights):
    program = f"""
from nevisa_fst.encoder.catalogue import PUBLISHED, Published
from nevisa_fst.encoder.weights import EncoderWeights
PUBLISHED["whisper-random"] = {PUBLISHED["whisper-random"]!r}
assert len({weights!r}.fetch()) == 3
"""
    running = [subprocess.Popen([sys.executable, "-c", program]) for _ in range(3)]
    assert [process.wait() for process in running] == [0, 0, 0]
    assert fetched_bytes(hub) == needed_bytes("conv", "positions", r"layers\.[01]")


def test_a_cache_that_cannot_be_written_is_named_before_anything_is_fetched(hub, weights, tmp_path):
    (tmp_path / "cache").write_text("a file")
    with pytest.raises(ModelError, match="set NEVISA_CACHE"):
        weights.fetch()
    assert not hub.asked


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data[: len(data) // 2], "is cut off"),
        (lambda data: b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (lambda data: b"", "not a safetensors file"),
        (lambda data: data.replace(b".encoder.", b".vision_."), "holds no Whisper encoder"),
        (lambda data: data.replace(b"conv1.bias", b"conv1.bins"), "the stem is not that of whisper-random"),
    ],
)
def test_a_folder_with_something_else_is_refused(weights, folder, change, cause):
    file = folder / "model.safetensors"
    file.write_bytes(change(file.read_bytes()))
    with pytest.raises(ModelError, match=cause):
        weights.fetch(folder)


def test_half_precision_and_the_bare_model_are_read(tmp_path):
    arrays = {
        name.removeprefix("model."): it.astype(np.float16) for name, it in random_whisper.tensors().items()
    }
    stem = Checkpoint.in_folder(random_whisper.write(tmp_path, arrays)).tensors(0)
    np.testing.assert_array_equal(stem["conv2.weight"], arrays["encoder.conv2.weight"].astype(np.float32))


@pytest.mark.parametrize("name", ["small", "whisper-small", "openai/whisper-small", "Whisper-Small"])
def test_an_encoder_is_known_by_the_names_that_people_use(name):
    assert EncoderWeights.named(name, 8).source == "whisper-small"


@pytest.mark.parametrize(
    ("name", "layers", "cause"),
    [("whisper-huge", 1, "choose from whisper-tiny"), ("tiny", 5, "has 4 layers")],
)
def test_what_is_not_published_is_refused(name, layers, cause):
    with pytest.raises(ModelError, match=cause):
        EncoderWeights.named(name, layers)
