"""An ONNX file, run by onnxruntime. It is a graph of standard operators, and can bring no code."""

import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.errors import ModelError

_MOST_BYTES = 2**31 - 1  # Protobuf's limit.
_FATAL_ONLY = 4
_TYPES = {
    "tensor(float)": np.float32,
    "tensor(float16)": np.float16,
    "tensor(int64)": np.int64,
    "tensor(int32)": np.int32,
}
_opening = threading.Lock()


class Input(NamedTuple):
    name: str
    shape: list[int | str | None]


class Network(NamedTuple):
    """It is only a name, so it can go to other processes. Each opens the file once."""

    file: Path
    checksum: int

    @classmethod
    def of_file(cls, file: Path) -> "Network":
        return cls(file, zlib.crc32(_contents(file)))

    @property
    def metadata(self) -> dict[str, str]:
        return dict(self.session().get_modelmeta().custom_metadata_map)

    @property
    def inputs(self) -> list[Input]:
        return [Input(it.name, it.shape) for it in self.session().get_inputs()]

    def session(self) -> Any:
        with _opening:
            return _session(self)

    def __call__(self, *values: NDArray[Any]) -> NDArray[np.float32]:
        """The first output. Values beyond the network's inputs are not used."""
        session = self.session()
        feed = {
            it.name: value.astype(_TYPES.get(it.type, np.float32))
            for it, value in zip(session.get_inputs(), values, strict=False)
        }
        with _refusing(f"{self.file}: the network failed"):
            return np.asarray(session.run([session.get_outputs()[0].name], feed)[0], np.float32)


@lru_cache(maxsize=2)
def _session(network: Network) -> Any:
    try:
        import onnxruntime
    except ImportError:
        raise ModelError("an imported model needs onnxruntime: pip install onnxruntime") from None
    if zlib.crc32(data := _contents(network.file)) != network.checksum:
        raise ModelError(f"{network.file}: is not the file that was imported; import the model again")
    options = onnxruntime.SessionOptions()
    # The commands spread their own work over the cores.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = _FATAL_ONLY
    # A file is no folder, so weights that the network seeks outside itself are never found.
    options.add_session_config_entry(
        "session.model_external_initializers_file_folder_path", str(network.file)
    )
    with _refusing(f"{network.file}: is not an ONNX network with all its weights in one file"):
        return onnxruntime.InferenceSession(data, options, providers=["CPUExecutionProvider"])


def _contents(file: Path) -> bytes:
    try:
        if file.stat().st_size > _MOST_BYTES:
            raise ModelError(f"{file}: passes ONNX's limit of 2 GB; quantize the network")
        return file.read_bytes()
    except OSError as error:
        raise ModelError(f"{file}: {error.strerror}") from error


@contextmanager
def _refusing(what: str) -> Iterator[None]:
    """onnxruntime's errors have no base of their own."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        raise ModelError(f"{what}: {' '.join(str(error).split())[:300]}") from error
