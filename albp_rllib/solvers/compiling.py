"""Compiles missing kernels on several cores.

Numba compiles under one lock, so helper processes do a share and leave it in the cache on disk.
"""

import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from threading import Thread

from albp_rllib.model.kernels.cache import NotCompiled, only_from_cache
from albp_rllib.model.kernels.jit import announce_compiling
from albp_rllib.solvers.cores import cores

Loader = Callable[[], object]
"""Calls some kernels once on a tiny problem. It must be picklable."""

MOST_HELPERS = 7


def load_all(loaders: Iterable[Loader], workers: int | None = None) -> None:
    """Run the loaders. Those whose kernels are not in the cache are shared among the cores.

    This process works from the front and the helpers from the back, so neighbours should be those
    that have inner kernels in common.
    """
    missing = [loader for loader in loaders if not _is_cached(loader)]
    if not missing:
        return
    announce_compiling()
    queue = deque(missing[1:])
    with ExitStack() as helpers:
        for _ in range(min((workers or cores()) - 1, len(queue), MOST_HELPERS)):
            with suppress(OSError):  # where no process can be started, this one does it all
                helpers.enter_context(_helper(queue))
        missing[0]()
        for loader in _taken(queue.popleft):
            loader()
    # This also compiles whatever a helper failed to leave in the cache.
    for loader in missing:
        loader()


def _is_cached(loader: Loader) -> bool:
    with suppress(NotCompiled), only_from_cache():
        loader()
        return True
    return False


def _taken(take: Callable[[], Loader]) -> Iterator[Loader]:
    while True:
        try:
            yield take()
        except IndexError:
            return


@contextmanager
def _helper(queue: deque[Loader]) -> Iterator[None]:
    """A process that works through the queue. Leaving the block waits for it."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        bufsize=0,
    )

    def feed() -> None:
        assert process.stdin and process.stdout
        with suppress(OSError, ValueError):  # the helper has ended
            for loader in _taken(queue.pop):
                process.stdin.write(pickle.dumps(loader))
                if not process.stdout.read(1):
                    return

    with process:
        try:
            (feeder := Thread(target=feed, daemon=True)).start()
            yield
            feeder.join()
        finally:
            process.kill()


def serve() -> None:
    """A helper's life: run each loader from standard input, and answer with one byte."""
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    with suppress(EOFError):
        while True:
            pickle.load(sys.stdin.buffer)()
            replies.write(b".")
            replies.flush()
