"""Where the project's own data and the user's cache are."""

import os
from contextlib import suppress
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent.parent

DEFAULT_MODEL = _PACKAGE / "models" / "fa"


def shipped(name: str) -> Path:
    """A top-level data folder such as `lexicon`: inside the package in a wheel, beside it in a checkout."""
    installed = _PACKAGE / "data" / name
    return installed if installed.exists() else _PACKAGE.parent / name


def cache_folder() -> Path:
    """Where compiled graphs are kept: `$NEVISA_CACHE`, or the platform's cache folder."""
    if named := os.environ.get("NEVISA_CACHE"):
        return Path(named)
    with suppress(RuntimeError):
        if (usual := Path(platformdirs.user_cache_dir("nevisa-fst"))).is_absolute():
            return usual
    return Path(os.devnull, "no-home-folder")  # Writing there fails, as for any cache that is unusable.
