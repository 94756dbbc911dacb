"""A caller's request that a search end before its time, which every solver under it can see."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from threading import Event
from time import perf_counter

_NEVER_SET = Event()
_STOP: ContextVar[Event] = ContextVar("stop", default=_NEVER_SET)


@contextmanager
def stopped_by(stop: Event | None) -> Iterator[None]:
    """Searches that this thread starts end with their best result once `stop` is set."""
    token = _STOP.set(stop or _STOP.get())
    try:
        yield
    finally:
        _STOP.reset(token)


def stop_event() -> Event:
    """The current stop event. A search passes it to its threads, which inherit no context."""
    return _STOP.get()


def is_past(stop: float) -> bool:
    """Whether the clock has passed `stop`, or the caller has asked to stop.

    Work with no `stop` looks for a first answer, which even a caller who stops wants.
    """
    return perf_counter() > stop or (stop < inf and _STOP.get().is_set())
