"""Numba's cache of machine code, made so that no state of the disk can stop a solve."""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import Any

from numba.core import caching

_may_compile = ContextVar("may_compile", default=True)


class NotCompiled(Exception):
    """A kernel is not in the cache, and `only_from_cache` forbids compiling it."""


@contextmanager
def only_from_cache() -> Iterator[None]:
    token = _may_compile.set(False)
    try:
        yield
    finally:
        _may_compile.reset(token)


class _InTemporaryFolder(caching.UserProvidedCacheLocator):
    """For a read-only install and home. The folder is its user's alone, as it holds code."""

    def get_cache_path(self) -> str:
        return os.path.join(_private_folder(), self.get_suitable_cache_subpath(self._py_file))

    @classmethod
    def from_function(cls, function: Any, file: str) -> Any:
        with suppress(OSError):
            (locator := cls(function, file)).ensure_cache_path()
            return locator
        return None


class _BesideTheSource(caching.InTreeCacheLocator):
    """What was compiled at installation, whether or not it can be written now."""

    @classmethod
    def from_function(cls, function: Any, file: str) -> Any:
        return cls(function, file)


class _FirstWritable(caching.CompileResultCacheImpl):
    _locator_classes = [
        *caching.CompileResultCacheImpl._locator_classes[:3],
        _InTemporaryFolder,
        _BesideTheSource,
    ]


class _Installed(caching.FunctionCache):
    class _impl_class(caching.CompileResultCacheImpl):
        _locator_classes = [_BesideTheSource]


class KernelCache(caching.FunctionCache):
    _impl_class = _FirstWritable

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Unlike Numba's own, it does not first import all of the compiler, which takes 0.4 s."""
        try:
            found = self._load_overload(signature, context)
        except Exception:  # a file that was cut short fails in many ways
            found = None
            with suppress(OSError):
                self.flush()
        with suppress(Exception):
            found = found or _Installed(self._py_func)._load_overload(signature, context)
        if found is None and not _may_compile.get():
            raise NotCompiled
        return found

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            _say_that_nothing_is_kept()


@cache
def _private_folder() -> str:
    folder = os.path.join(tempfile.gettempdir(), f"albp-kernels-{os.getuid()}")
    os.makedirs(folder, 0o700, exist_ok=True)
    if (status := os.lstat(folder)).st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(folder)
    return folder


@cache
def _say_that_nothing_is_kept() -> None:
    logging.getLogger(__name__).warning(
        "the compiled code cannot be kept, so every start compiles it again; set NUMBA_CACHE_DIR "
        "to a writable folder with room"
    )
