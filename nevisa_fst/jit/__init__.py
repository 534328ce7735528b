"""The one way that this project compiles a function with numba."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core.options import DefaultOptions
from numpy.typing import NDArray

from nevisa_fst.jit.prefetching import prefetch

__all__ = ["inline", "kernel", "lean_routine", "prefetch", "read_only", "routine"]

Function = TypeVar("Function", bound=Callable[..., Any])


_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_UNCALLED = _OPTIONS | {
    "no_cpython_wrapper": True
}  # The code that Python would call it by takes long to compile.


def kernel(function: Function) -> Function:
    """Compile on first call, cache the machine code on disk, and run without the GIL."""
    return cast("Function", _cached(numba.njit(**_OPTIONS)(function), function))


def routine(function: Function) -> Function:
    """A part of a kernel, which Python cannot call. It is cached with its callers."""
    return cast("Function", numba.njit(**_UNCALLED)(function))


def lean_routine(function: Function) -> Function:
    """A routine that makes no array, so it can pass many on without counting references to each.

    It takes numbers as 64 bits, or it would be compiled again for each width and each constant.
    """
    dispatcher = numba.njit(**_UNCALLED, **{"_nrt": False} if hasattr(DefaultOptions, "_nrt") else {})(
        function
    )
    if template := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda kinds, named: template(tuple(map(_widened, kinds)), named)
    return cast("Function", dispatcher)


def _widened(kind: Any) -> Any:
    wide = {types.Integer: types.int64, types.Float: types.float64, types.Boolean: types.boolean}
    return next((own for family, own in wide.items() if isinstance(kind, family)), kind)


def _cached(dispatcher: Any, function: Callable[..., Any]) -> Any:
    """The cache leans on numba's private names. Where those have changed, every process compiles anew."""
    with suppress(ImportError, AttributeError, TypeError):
        from nevisa_fst.jit.cache import KernelCache

        if hasattr(dispatcher, "_cache"):
            dispatcher._cache = KernelCache(function)
    return dispatcher


def inline(function: Function) -> Function:
    """Compile a few lines into each kernel that calls them."""
    return cast("Function", numba.njit(forceinline=True, **_UNCALLED)(function))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """A view typed as a mapped array is, since numba would compile a kernel once for each kind."""
    view = array.view()
    view.flags.writeable = False
    return view
