"""An encoder's weights in the user's cache: fetched once, checked, and quantized.

Each part is a folder named by the digest of its published tensors, so it does not matter where it came from.
"""

import os
import threading
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.encoder.catalogue import PUBLISHED, Published
from nevisa_fst.encoder.checkpoint import FILE_NAME, Checkpoint, Tensors, digest_of
from nevisa_fst.errors import DownloadError, ModelError
from nevisa_fst.progress import report, track
from nevisa_fst.store import DAMAGE, FolderFormat, cache_folder, discard, remove_leftovers
from nevisa_fst.store.locks import locked

if TYPE_CHECKING:
    from nevisa_fst.encoder.whisper import Encoder

PART_FORMAT = FolderFormat("encoder", 1)

_loading = threading.Lock()


@dataclass(frozen=True)
class EncoderWeights:
    """What a model stores in place of the weights."""

    source: str = ""
    """The name of a published encoder, or the folder that it was trained with."""
    digests: tuple[str, ...] = ()
    """Of the stem, and of each layer that is used."""
    width: int = 0

    def __post_init__(self) -> None:
        if any(len(digest) != 64 or digest.strip("0123456789abcdef") for digest in self.digests):
            raise ValueError("an encoder's digests must be SHA-256 sums")

    @classmethod
    def named(cls, source: str, layers: int) -> "EncoderWeights":
        """The first `layers` of a published encoder or of a folder. Nothing is downloaded."""
        if layers > (depth := cls.depth(source)):
            raise ModelError(f"{source}: has {depth} layers, so it has no layer {layers}")
        if known := _published(source):
            return cls(known.name, known.digests[: layers + 1], known.width)
        checkpoint = Checkpoint.in_folder(folder := Path(source).resolve())
        digests = tuple(digest_of(checkpoint.tensors(part)) for part in range(layers + 1))
        return cls(str(folder), digests, len(_quantized(checkpoint, 0, checkpoint.tensors(0))["first.bias"]))

    @staticmethod
    def depth(source: str) -> int:
        if known := _published(source):
            return len(known.digests) - 1
        if not Path(source).exists():
            raise ModelError(f"{source}: no such encoder or folder; choose from {', '.join(PUBLISHED)}")
        return Checkpoint.in_folder(Path(source)).layers

    @property
    def is_cached(self) -> bool:
        return all(PART_FORMAT.holds(_path(digest)) for digest in self.digests)

    def load(self) -> "Encoder":
        """Once in a process. What the cache lacks is fetched."""
        with _loading:
            return _load(self, cache_folder())

    def fetch(self, folder: Path | None = None) -> list[dict[str, NDArray[Any]]]:
        """The arrays of each part. One that is missing or damaged comes from `folder`, or from its source."""
        parts = [_cached(digest) for digest in self.digests]
        if not all(parts):
            with locked(_writable_cache() / ".fetching"):
                parts = [part or _cached(digest) for part, digest in zip(parts, self.digests, strict=True)]
                self._store([number for number, part in enumerate(parts) if not part], folder)
        return [part or _read(digest) for part, digest in zip(parts, self.digests, strict=True)]

    def _store(self, missing: Sequence[int], folder: Path | None) -> None:
        if not missing:
            return
        remove_leftovers(_writable_cache())
        checkpoint = self._checkpoint(folder)
        megabytes = sum(map(checkpoint.blocks, missing))
        report(f"fetching about {megabytes} MB of the encoder from {checkpoint.place}; this is done once")
        with closing(track(range(megabytes), "encoder, MB")) as progress:
            for part in missing:
                tensors = checkpoint.tensors(part, lambda: next(progress, None))
                if digest_of(tensors) != self.digests[part]:
                    what = f"layer {part}" if part else "the stem"
                    if folder or self.source not in PUBLISHED:
                        raise ModelError(f"{checkpoint.place}: {what} is not that of {self.source}")
                    raise DownloadError(checkpoint.place, f"{what} came damaged: its SHA-256 is wrong")
                arrays = _quantized(checkpoint, part, tensors)
                discard(path := _path(self.digests[part]))
                with PART_FORMAT.writing(path, {"source": self.source, "part": part}) as draft:
                    np.savez(draft / "weights.npz", allow_pickle=False, **arrays)

    def _checkpoint(self, folder: Path | None) -> Checkpoint:
        if folder is None and (known := PUBLISHED.get(self.source)):
            from nevisa_fst.encoder.hub import on_hub  # urllib is slow to import.

            return on_hub(known.repository, known.revision)
        if folder is None and not Path(self.source).exists():
            raise ModelError(
                f"{self.source}: the model's encoder was in this folder, which is gone; "
                "give a copy of it to `nevisa download MODEL --from FOLDER`"
            )
        return Checkpoint.in_folder(folder or Path(self.source))


def _published(source: str) -> Published | None:
    """`small` and `openai/whisper-small` will do for `whisper-small`. A folder of such a name comes first."""
    name = source.lower().removeprefix("openai/").removeprefix("whisper-")
    return None if (Path(source) / FILE_NAME).exists() else PUBLISHED.get(f"whisper-{name}")


@cache
def _load(weights: EncoderWeights, _cache: Path) -> "Encoder":
    from nevisa_fst.encoder.quantized import quantized_encoder

    parts = weights.fetch()
    try:
        return quantized_encoder(parts, weights.width)
    except DAMAGE as error:
        raise ModelError(f"{weights.source}: does not fit the model: {error}") from error


def _quantized(checkpoint: Checkpoint, part: int, tensors: Tensors) -> dict[str, NDArray[Any]]:
    from nevisa_fst.encoder.quantized import quantized_part

    try:
        return quantized_part(tensors, stem=part == 0)
    except DAMAGE as error:
        raise ModelError(f"{checkpoint.place}: is not laid out as Whisper's encoder is: {error}") from error


def _path(digest: str) -> Path:
    return cache_folder() / "encoders" / digest[:24]


def _read(digest: str) -> dict[str, NDArray[Any]]:
    """The archive's checksums find any damage."""
    return PART_FORMAT.read(_path(digest), lambda folder: folder.arrays("weights"))


def _cached(digest: str) -> dict[str, NDArray[Any]]:
    with suppress(ModelError):
        return _read(digest) if _path(digest).exists() else {}
    return {}


def _writable_cache() -> Path:
    with suppress(OSError):
        (cache_folder() / "encoders").mkdir(parents=True, exist_ok=True)
    if not os.access(folder := cache_folder() / "encoders", os.W_OK):
        raise ModelError(f"{folder}: the encoder cannot be kept here; set NEVISA_CACHE to a writable folder")
    return folder
