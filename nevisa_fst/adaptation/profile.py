"""A profile: what adaptation changed in a model's acoustics, whatever the method was."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.acoustic.acoustics import Acoustics
from nevisa_fst.errors import ModelError
from nevisa_fst.model import MODEL_FORMAT, Model
from nevisa_fst.store import Folder, FolderFormat, fingerprint
from nevisa_fst.store.named_models import EARLIER_DEFAULTS, NAMED_MODELS, named_folder

PROFILE_FORMAT = FolderFormat("profile", 1)


def save_profile(path: Path, model: Model, adapted: Acoustics, methods: Sequence[str]) -> None:
    """Only the arrays that differ from those in the model's folder are kept."""
    with tempfile.TemporaryDirectory() as scratch:
        try:
            adapted.write_arrays(Path(scratch))
        except OSError as error:
            cause = f"{error.strerror}; make room there, or set TMPDIR to another folder"
            raise OSError(error.errno, cause, tempfile.gettempdir()) from error
        own = Folder(Path(scratch), adapted.header())
        with PROFILE_FORMAT.checking(path):
            type(adapted).read(own)
        files = {file.stem: own.arrays(file.stem) for file in sorted(own.path.glob("*.npz"))}
    changed: dict[str, Any] = {}
    with MODEL_FORMAT.reading(model.path) as base:
        for name, arrays in files.items():
            before = base.arrays(name) if (base.path / f"{name}.npz").is_file() else {}
            changed |= {
                f"{name}.{key}": array
                for key, array in arrays.items()
                if key not in before or not np.array_equal(array, before[key])
            }
    header = {"methods": list(methods), "model": _digest(model), "acoustics": own.header}
    header["arrays"] = {name: list(arrays) for name, arrays in files.items()}
    with PROFILE_FORMAT.writing(path, header) as folder:
        np.savez_compressed(folder / "changes.npz", allow_pickle=False, **changed)


def with_profile(model: Model, path: Path) -> Model:
    """A profile of an earlier default model brings that model back, in place of the present default."""

    def adapted(profile: Folder) -> Model:
        base = _made_for(model, profile)
        header, names = profile.header["acoustics"], profile.header["arrays"]
        acoustic = type(base.acoustic).read(_Overlay(base.path, header, names, profile.arrays("changes")))
        if acoustic.hmms.fingerprint != base.acoustic.hmms.fingerprint:
            raise ValueError("it changes the model's HMMs")
        return replace(base, acoustic=acoustic)

    return PROFILE_FORMAT.read(path, adapted)


def _made_for(model: Model, profile: Folder) -> Model:
    if _digest(model) == (digest := profile.header["model"]):
        return model
    for name in (*EARLIER_DEFAULTS, *NAMED_MODELS):
        if _digest(other := Model.load(named_folder(name))) == digest:
            if name in EARLIER_DEFAULTS and model.path.resolve() == named_folder():
                return other
            name = named_folder().name if name in EARLIER_DEFAULTS else name
            raise ModelError(
                f"{profile.path}: was made for the model {name}; give --model {name}, or adapt anew"
            )
    raise ModelError(f"{profile.path}: was made for another model than {model.path}; adapt this one anew")


@dataclass(frozen=True)
class _Overlay(Folder):
    """The model's folder, as if the changes had been written into it."""

    names: dict[str, list[str]]
    changes: dict[str, NDArray[Any]]

    def arrays(self, name: str) -> dict[str, NDArray[Any]]:
        keys = {key: f"{name}.{key}" for key in self.names[name]}
        before = {} if set(keys.values()) <= self.changes.keys() else super().arrays(name)
        return {
            key: self.changes[full] if full in self.changes else before[key] for key, full in keys.items()
        }


def _digest(model: Model) -> str:
    """Of the weights, so that a profile outlives a change of the language model."""
    files = (model.path / f"{name}.npz" for name in ("gmm", "network"))
    return fingerprint(model.acoustic.hmms.fingerprint, *filter(Path.is_file, files))
