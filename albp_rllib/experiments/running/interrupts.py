"""Turning Ctrl-C and SIGTERM into a request to stop at the next safe point."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from albp_rllib.experiments.tracking.client import Report


@contextmanager
def stop_requests(report: Report) -> Iterator[threading.Event]:
    """An event that the first signal sets. A second one raises KeyboardInterrupt."""
    requested = threading.Event()

    def on_signal(*_: object) -> None:
        if requested.is_set():
            raise KeyboardInterrupt
        requested.set()
        report("Stopping after a checkpoint; press Ctrl-C again to stop at once.")

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                previous = signal.signal(number, on_signal)
                stack.callback(signal.signal, number, previous or signal.SIG_DFL)
        yield requested
