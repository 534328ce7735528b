import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from nevisa_fst.errors import DownloadError
from nevisa_fst.model import Model
from tests import hums

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real speech and text, which is not part of the repository."""
    folder = Path(os.environ.get("NEVISA_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not folder.is_dir():
        pytest.skip(f"needs real speech and text, and {folder} is absent (NEVISA_DATA names another place)")
    return folder.resolve()  # Some tests change the working folder.


@pytest.fixture(scope="session", autouse=True)
def graph_cache(tmp_path_factory, pytestconfig):
    """Tests never touch the user's cache. Encoders are kept in pytest's own, to be downloaded only once."""
    cache = tmp_path_factory.mktemp("cache")
    if kept := getattr(pytestconfig, "cache", None):
        (cache / "encoders").symlink_to(kept.mkdir("encoders"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NEVISA_CACHE", str(cache))
        patch.delenv("NEVISA_MODEL", raising=False)
        yield


@pytest.fixture(scope="session")
def downloaded(graph_cache):
    """Fetches a named model's encoder and gives the name, or skips where the hub cannot be reached."""

    def fetch(name):
        try:
            Model.load(Path(name)).prepare()
        except DownloadError as error:
            pytest.skip(str(error))
        return name

    return fetch


@pytest.fixture(scope="session")
def nevisa():
    """Runs the command in a process of its own."""

    def run(*arguments, stdin=b"", **environment):
        command = [sys.executable, "-m", "nevisa_fst", *map(str, arguments)]
        done = subprocess.run(command, input=stdin, capture_output=True, env=os.environ | environment)
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def hum_model(tmp_path_factory, nevisa):
    """A model of the language in `hums`, trained by the command on two cores."""
    folder = tmp_path_factory.mktemp("hums")
    corpus = hums.write_corpus(folder / "corpus", 80, seed=0)
    options = ["--lexicon", folder / "lexicon.dic", "--recipe", folder / "recipe.toml", "--jobs", 2]
    done = nevisa("train", corpus, "-o", folder / "model", *options)
    assert done.returncode == 0, done.stderr
    return folder / "model"
