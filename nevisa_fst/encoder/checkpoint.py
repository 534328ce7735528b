"""The encoder's tensors in a safetensors file, read a part at a time by ranges of bytes.

Part 0 is the stem, and part n is layer n. The file begins with the length of a JSON header, in eight bytes.
The header gives each tensor's type and shape, and its place among the bytes that follow.
"""

import hashlib
import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import ModelError
from nevisa_fst.store import DAMAGE

FILE_NAME = "model.safetensors"
BLOCK_BYTES = 1_000_000

Tensors = dict[str, NDArray[np.float32]]

_NAME = re.compile(r"(?:model\.)?encoder\.(?:layers\.(\d+)\.(.+)|((?:conv[12]|embed_positions)\.\w+))")
_TYPES = {"F32": "<f4", "F16": "<f2", "BF16": "<u2"}
_MOST_HEADER_BYTES = 10_000_000


class _Entry(NamedTuple):
    start: int
    end: int
    name: str
    type: str
    shape: tuple[int, ...]


@dataclass(frozen=True)
class Checkpoint:
    place: str
    """What errors call it."""
    read: Callable[[int, int], Iterator[bytes]]
    """The bytes from one offset up to another, in blocks."""

    @classmethod
    def in_folder(cls, folder: Path) -> "Checkpoint":
        """The file itself may be named too."""
        if not (file := folder if folder.is_file() else folder / FILE_NAME).is_file():
            cause = f"it has no {FILE_NAME}" if folder.exists() else "no such folder"
            raise ModelError(f"{folder}: not a Whisper model as huggingface.co publishes them: {cause}")
        return cls(str(file), partial(_read_file, file))

    @property
    def layers(self) -> int:
        return len(self._parts) - 1

    def blocks(self, part: int) -> int:
        """How many blocks of `BLOCK_BYTES` a part is read in."""
        return sum(-(-(run[-1].end - run[0].start) // BLOCK_BYTES) for run in self._runs(part))

    def tensors(self, part: int, on_block: Callable[[], object] = lambda: None) -> Tensors:
        """In single precision, by their names within the part."""
        found = {}
        for run in self._runs(part):
            data = bytearray()
            for block in self.read(run[0].start, run[-1].end):
                data += block
                on_block()
            if len(data) < run[-1].end - run[0].start:
                raise ModelError(f"{self.place}: is cut off; fetch it again")
            for start, end, name, kind, shape in run:
                values = np.frombuffer(data[start - run[0].start : end - run[0].start], _TYPES[kind])
                values = (values.astype(np.uint32) << 16).view(np.float32) if kind == "BF16" else values
                found[name] = values.astype(np.float32, copy=False).reshape(shape)
        return found

    def _runs(self, part: int) -> list[list[_Entry]]:
        """A part's tensors, grouped where one begins at the end of another."""
        if part > self.layers:
            raise ModelError(
                f"{self.place}: its encoder has {self.layers} layers, and layer {part} is needed"
            )
        runs: list[list[_Entry]] = []
        for entry in sorted(self._parts[part]):
            if not runs or runs[-1][-1].end != entry.start:
                runs.append([])
            runs[-1].append(entry)
        return runs

    @cached_property
    def _parts(self) -> dict[int, list[_Entry]]:
        length = int.from_bytes(b"".join(self.read(0, 8)), "little")
        text = b"".join(self.read(8, 8 + length)) if 0 < length <= _MOST_HEADER_BYTES else b""
        parts: dict[int, list[_Entry]] = {}
        try:
            for key, tensor in json.loads(text).items():
                if match := _NAME.fullmatch(key):
                    start, end = (8 + length + offset for offset in tensor["data_offsets"])
                    entry = _Entry(start, end, match[2] or match[3], tensor["dtype"], tuple(tensor["shape"]))
                    if not 0 < end - start == np.prod(entry.shape) * np.dtype(_TYPES[entry.type]).itemsize:
                        raise ValueError(key)
                    parts.setdefault(int(match[1]) + 1 if match[1] else 0, []).append(entry)
        except DAMAGE as error:
            raise ModelError(
                f"{self.place}: is not a safetensors file of floats; a Git clone needs Git LFS"
            ) from error
        if len(parts) < 2 or sorted(parts) != list(range(len(parts))):
            raise ModelError(f"{self.place}: holds no Whisper encoder")
        return parts


def digest_of(tensors: Mapping[str, NDArray[np.float32]]) -> str:
    """The SHA-256 of a part, whatever the order and the place of its tensors in a file."""
    digest = hashlib.sha256()
    for name in sorted(tensors):
        digest.update(f"{name}{tensors[name].shape}".encode())
        digest.update(tensors[name].astype("<f4", copy=False).data)
    return digest.hexdigest()


def _read_file(path: Path, start: int, end: int) -> Iterator[bytes]:
    with path.open("rb") as file:
        file.seek(start)
        while start < end and (block := file.read(min(BLOCK_BYTES, end - start))):
            start += len(block)
            yield block
