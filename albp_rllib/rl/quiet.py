"""Keeping RLlib's messages for developers off a user's terminal."""

import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from tempfile import TemporaryFile

_RESTART_NOTICE = b"has constructor arguments in the object store"
"""A harmless error that Ray's core logs for any remote env runner. The arguments in question are
the config, which RLlib holds for as long as the runners live."""


@contextmanager
def building_quietly(has_remote_runners: bool) -> Iterator[None]:
    """Silence RLlib's notices while an algorithm is built.

    RLlib announces its API stack, and registers its env with Gymnasium anew for each runner.
    """
    for name in ("ray.rllib", "ray._common.deprecation"):
        logging.getLogger(name).setLevel(logging.ERROR)
    # Its explained variance, which we do not report, has no value for a minibatch of one row.
    warnings.filterwarnings("ignore", r"var\(\): degrees of freedom", module="ray.rllib")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*Overriding environment")
        with _without_lines(_RESTART_NOTICE) if has_remote_runners else nullcontext():
            yield


@contextmanager
def _without_lines(text: bytes) -> Iterator[None]:
    """Hold back stderr, and at the end pass on the lines that do not contain `text`.

    It redirects the file descriptor, since Ray's core writes to that directly.
    """
    sys.stderr.flush()
    with TemporaryFile() as caught, os.fdopen(os.dup(2), "wb") as terminal:
        os.dup2(caught.fileno(), 2)
        try:
            yield
        finally:
            sys.stderr.flush()
            os.dup2(terminal.fileno(), 2)
            caught.seek(0)
            terminal.writelines(line for line in caught if text not in line)
