"""The stored form of class models and mixtures, and reading a model of any kind."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import FormatError, NevisaError
from nevisa_fst.lm.arpa import is_archive, read_arpa
from nevisa_fst.lm.classes import ClassModel
from nevisa_fst.lm.mixture import LanguageModel, Mixture, Part, weighted_parts
from nevisa_fst.lm.model import NgramModel
from nevisa_fst.store import DAMAGE, replacing_file

_FORMAT, _VERSION = "nevisa-fst language model", 1
_KINDS: dict[str, type[NgramModel] | type[ClassModel]] = {"words": NgramModel, "classes": ClassModel}
_DAMAGE = (*DAMAGE, NevisaError)


def write_model(model: LanguageModel, path: Path) -> None:
    """One NumPy archive, whatever the suffix: a JSON `header`, and the arrays of part k as `k.name`."""
    parts, arrays = [], dict[str, NDArray[Any]]()
    for number, (part, weight) in enumerate(weighted_parts(model)):
        parts.append({"kind": "classes" if isinstance(part, ClassModel) else "words", "weight": weight})
        arrays |= {f"{number}.{name}": array for name, array in part.to_arrays().items()}
    header = json.dumps({"format": _FORMAT, "version": _VERSION, "parts": parts})
    with replacing_file(path) as draft, draft.open("wb") as file:
        np.savez_compressed(file, allow_pickle=False, header=np.array(header), **arrays)


def read_model(path: Path, spell: Callable[[str], str] = str) -> LanguageModel:
    """What `write_model` wrote, or an ARPA file as `read_arpa` reads it."""
    if not is_archive(path):
        return read_arpa(path, spell)
    try:
        with path.open("rb") as file, np.load(file) as archive:
            header = json.loads(str(archive["header"])) if "header" in archive else None
            if not isinstance(header, dict) or header.get("format") != _FORMAT:
                raise FormatError(f"{path}: is a zip archive, but not one that `nevisa lm` wrote")
            if header["version"] > _VERSION:
                raise FormatError(
                    f"{path}: format {header['version']} is newer than this release reads ({_VERSION}); "
                    "upgrade nevisa-fst"
                )
            parts: list[Part] = []
            for number, part in enumerate(header["parts"]):
                own = [name for name in archive if name.startswith(f"{number}.")]
                arrays = {name.partition(".")[2]: archive[name] for name in own}
                parts.append(_KINDS[part["kind"]].from_arrays(arrays))
        return (
            parts[0] if len(parts) == 1 else Mixture.of(parts, [part["weight"] for part in header["parts"]])
        )
    except FormatError:
        raise
    except _DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise FormatError(f"{path}: the language model is damaged or cut off: {cause}") from error
