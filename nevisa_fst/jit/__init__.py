"""The one way that this project compiles a function with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

from nevisa_fst.jit.cache import KernelCache
from nevisa_fst.jit.prefetching import prefetch

__all__ = ["inline", "kernel", "prefetch", "read_only"]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, cache the machine code on disk, and run without the GIL."""
    dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    dispatcher._cache = KernelCache(function)
    return cast("Function", dispatcher)


def inline(function: Function) -> Function:
    """Compile a few lines into each kernel that calls them."""
    return cast("Function", numba.njit(forceinline=True, error_model="numpy")(function))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """A view typed as a mapped array is, since numba would compile a kernel once for each kind."""
    view = array.view()
    view.flags.writeable = False
    return view
