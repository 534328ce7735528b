"""Machine code on disk.

This stands in for numba's own cache, which raises an error when no folder can be written, when the disk is
full and when a file is damaged. That one also misses a change to a function that a kernel calls in another
file, and imports the whole compiler before it loads anything.
"""

import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from nevisa_fst.store import cache_folder, fingerprint, replacing_file

_CHANGED = (AttributeError, TypeError)  # What comes of numba's changing its private names.


class KernelCache(NullCache):  # type: ignore[misc]
    """A file for each signature: a line with the digest of the sources and the code, and then the code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._package = Path(function.__code__.co_filename).parent

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        with suppress(*_CHANGED):
            for path in self._paths(signature, context):
                with suppress(OSError):
                    digest, _, code = path.read_bytes().partition(b"\n")
                    if digest == self._digest(code):
                        rtsys.initialize(context)
                        return CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: CompileResult) -> None:
        """In the first folder that takes it. With none, the next process compiles it again."""
        with suppress(*_CHANGED):
            self._save(signature, compiled)

    def _save(self, signature: Any, compiled: CompileResult) -> None:
        if compiled.library.has_dynamic_globals:  # It holds addresses in this process.
            return
        code = dumps(compiled._reduce())
        for path in self._paths(signature, compiled.target_context):
            with suppress(OSError):
                with replacing_file(path) as draft:
                    draft.write_bytes(self._digest(code) + b"\n" + code)
                return

    def _paths(self, signature: Any, context: Any) -> list[Path]:
        machine = context.codegen().magic_tuple(), sys.implementation.cache_tag, numba.config.BOUNDSCHECK
        name = f"{self._name}-{fingerprint(str(signature), machine)}.kernel"
        if numba.config.CACHE_DIR:
            return [Path(numba.config.CACHE_DIR) / name]
        return [self._package / "__pycache__" / name, cache_folder() / "kernels" / name]

    def _digest(self, code: bytes) -> bytes:
        return fingerprint(numba.__version__, _sources(self._package), np.frombuffer(code, np.uint8)).encode()


@cache
def _sources(package: Path) -> str:
    """Kernels call only those of their own package."""
    return fingerprint(*sorted(package.glob("*.py")))
