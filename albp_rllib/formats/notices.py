"""Warnings about input, and the file name that faults and warnings are reported under."""

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from albp_rllib.model.errors import InputError


class InputWarning(UserWarning):
    """The input was read, but perhaps not as its author meant."""


def warn(source: object, message: str) -> None:
    warnings.warn(f"{source}: {message}", InputWarning, stacklevel=2)


def quietly() -> AbstractContextManager[object]:
    return warnings.catch_warnings(action="ignore", category=InputWarning)


@contextmanager
def faults_of(source: object) -> Iterator[None]:
    """Put `source` on any InputError that has none."""
    try:
        yield
    except InputError as error:
        error.source = error.source or str(source)
        raise error from None
