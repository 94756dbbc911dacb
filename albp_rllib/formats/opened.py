"""Caches the tables of a file while its line is read several times."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from albp_rllib.formats.tables.files.containers import Container

Opened = dict[tuple[Path, tuple[str, ...]], "Container"]
"""Open containers, by the first file and the files that were given with it."""
_OPENED: ContextVar[Opened | None] = ContextVar("opened", default=None)


@contextmanager
def opened_once() -> Iterator[Opened]:
    """A context in which no file is parsed twice, however often its line is read."""
    opened: Opened = {} if (outer := _OPENED.get()) is None else outer
    token = _OPENED.set(opened)
    try:
        yield opened
    finally:
        _OPENED.reset(token)
