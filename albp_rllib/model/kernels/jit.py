"""How the kernels are compiled and cached."""

import gc
import hashlib
import logging
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from albp_rllib.model.kernels.cache import KernelCache
from albp_rllib.model.kernels.linking import CALLED, INLINED, OUTER

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba notices a change only in a kernel's own file, not in the kernels that it calls.
_SHARED_KERNELS = ("model/kernels", "model/timing", "engine")
_KERNELS_ON_TOP = {
    "solvers/search": (),
    "solvers/lots": ("solvers/search",),
    "solvers/replanning/repair": ("solvers/search",),
    "engine/general": (),
    "engine/plant": (),
    "engine/floor": ("engine/plant",),
}
"""Each folder, with the others whose kernels it calls."""


@cache
def _digest(*folders: str) -> str:
    package = Path(__file__).parents[2]
    paths = (path for folder in folders for path in sorted((package / folder).glob("*.py")))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:8]


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    # Kernels allocate nothing, so reference counting, which would dominate their time, is off.
    dispatcher = numba.njit(_nrt=False, error_model="numpy", no_cfunc_wrapper=True, **options)(
        function
    )
    template_for = dispatcher.get_call_template
    # Numba would compile a kernel again for each constant that some caller passes to it.
    dispatcher.get_call_template = lambda arguments, keywords: template_for(
        [numba.types.unliteral(argument) for argument in arguments], keywords
    )
    return dispatcher


class _InnerKernel:
    """A kernel that Python cannot call. Its dispatcher is made only if a caller is compiled."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.__wrapped__, self._options = function, options

    @cached_property
    def _numba_type_(self) -> Any:
        self._kept = _dispatcher(self.__wrapped__, no_cpython_wrapper=True, **self._options)
        return numba.types.Dispatcher(self._kept)


def entry(function: Function) -> Function:
    """A kernel that Python calls, and no other kernel does. Its machine code is kept on disk."""
    folders = [name for name in _KERNELS_ON_TOP if name.replace("/", ".") in function.__module__]
    folders += [called for name in folders for called in _KERNELS_ON_TOP[name]]
    function.__qualname__ += f"_{_digest(*_SHARED_KERNELS, *folders)}"
    dispatcher = _dispatcher(function, nogil=True, pipeline_class=OUTER)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call. Left unset, `forceinline` would be its caller's."""
    return cast(Function, _InnerKernel(function, forceinline=False, pipeline_class=CALLED))


def inline(function: Function) -> Function:
    """A kernel so small that a call would cost more than its work."""
    return cast(Function, _InnerKernel(function, forceinline=True, pipeline_class=INLINED))


def view(function: Function) -> Function:
    """A kernel that is inlined as source, and never compiled by itself.

    Without reference counts, one that returns a slice must be.
    """
    return cast(Function, numba.njit(inline="always")(function))


@cache
def announce_compiling() -> None:
    logging.getLogger(__name__).info("compiling, which takes a while; later calls reuse the result")


class _WhileCompiling(event.Listener):
    """Tells the user, and pauses the garbage collector, which would take a tenth of the time."""

    depth, was_collecting = 0, False

    def on_start(self, _: event.Event) -> None:
        announce_compiling()
        if self.depth == 0:
            self.was_collecting = gc.isenabled()
            gc.disable()
        self.depth += 1

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1
        if self.depth == 0 and self.was_collecting:
            gc.enable()


event.register("numba:compile", _WhileCompiling())
