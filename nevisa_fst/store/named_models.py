"""The models that ship in the package, and which folder a user means by a name."""

import os
import re
from pathlib import Path

from nevisa_fst.errors import ModelError
from nevisa_fst.store.places import DEFAULT_MODEL

NAMED_MODELS = {
    "fa": "embedded: the default, and the quickest",
    "fa-medium": "for servers and small machines",
    "fa-large": "the most accurate",
}

EARLIER_DEFAULTS = ("fa-first",)
"""Networks that `fa` has replaced. They stay for the profiles that users made of them."""


def named_folder(name: str = "fa") -> Path:
    return DEFAULT_MODEL.with_name(name)


def asked_model(given: Path | None = None) -> Path | None:
    """What the user names, or else what `$NEVISA_MODEL` does."""
    return given or (Path(named) if (named := os.environ.get("NEVISA_MODEL")) else None)


def model_folder(given: Path | None = None) -> Path:
    """A name stands for a model in the package, unless a model of the user's is in a folder of that name."""
    if (asked := asked_model(given)) is None:
        return named_folder()
    name = str(asked).lower().replace("_", "-")
    if name in NAMED_MODELS and not (asked / "model.json").exists():
        return named_folder(name)
    if re.fullmatch(r"fa-?\w+|large|medium|whisper-.+", name) and not asked.exists():
        place = asked if given else f"NEVISA_MODEL={asked}"
        raise ModelError(f"{place}: no such model or folder; choose from {', '.join(NAMED_MODELS)}")
    return asked
