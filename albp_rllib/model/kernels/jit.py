"""How the kernels are compiled and cached."""

import gc
import hashlib
import logging
from collections.abc import Callable
from functools import cache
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
_NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


@cache
def _digest(*folders: str) -> str:
    paths = (
        path for own in folders for path in sorted((Path(__file__).parents[2] / own).glob("*.py"))
    )
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:8]


def _compile(function: Function, **options: Any) -> Function:
    # Kernels allocate nothing, so reference counting, which would dominate their time, is off.
    compiled = numba.njit(_nrt=False, error_model="numpy", **options)(function)
    template_for = compiled.get_call_template
    # Numba would compile a kernel again for each constant that some caller passes to it.
    compiled.get_call_template = lambda args, keywords: template_for(
        [numba.types.unliteral(argument) for argument in args], keywords
    )
    return cast(Function, compiled)


def entry(function: Function) -> Function:
    """A kernel that Python calls. Its machine code is kept on disk."""
    own = [name for name in _KERNELS_ON_TOP if name.replace("/", ".") in function.__module__]
    own += [called for name in own for called in _KERNELS_ON_TOP[name]]
    function.__qualname__ += f"_{_digest(*_SHARED_KERNELS, *own)}"
    compiled: Any = _compile(
        function, nogil=True, forceinline=False, no_cfunc_wrapper=True, pipeline_class=OUTER
    )
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call. Left unset, `forceinline` would be its caller's."""
    return _compile(function, forceinline=False, pipeline_class=CALLED, **_NO_WRAPPERS)


def inline(function: Function) -> Function:
    """A kernel so small that passing its arguments would cost more than its work."""
    return _compile(function, forceinline=True, pipeline_class=INLINED, **_NO_WRAPPERS)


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
