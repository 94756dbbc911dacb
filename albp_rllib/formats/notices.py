"""Warnings about input, and the file name that faults and warnings are reported under."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from albp_rllib.model.errors import InputError


class InputWarning(UserWarning):
    """The input was read, but perhaps not as its author meant."""


# The filters of `warnings` belong to the whole process, and a server reads on several threads.
_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(source: object, message: str) -> None:
    pass_on([f"{source}: {message}"])


def pass_on(messages: Iterable[str]) -> None:
    """Issue the warnings, or hand them to the enclosing `collecting_warnings`."""
    for message in messages:
        if (collected := _COLLECTED.get()) is None:
            warnings.warn(message, InputWarning, stacklevel=3)
        else:
            collected.append(message)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Collect this thread's warnings in a list instead of showing them."""
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)


def quietly() -> AbstractContextManager[object]:
    return collecting_warnings()


@contextmanager
def faults_of(source: object) -> Iterator[None]:
    """Put `source` on any InputError that has none."""
    try:
        yield
    except InputError as error:
        error.source = error.source or str(source)
        raise error from None
