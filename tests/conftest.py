import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real speech and text, which is not part of the repository."""
    folder = Path(os.environ.get("NEVISA_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not folder.is_dir():
        pytest.skip(f"needs real speech and text, and {folder} is absent (NEVISA_DATA names another place)")
    return folder


@pytest.fixture(scope="session", autouse=True)
def graph_cache(tmp_path_factory):
    """Tests never touch the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NEVISA_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield
