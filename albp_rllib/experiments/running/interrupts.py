"""Turning Ctrl-C and SIGTERM into a request to stop at the next safe point."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from math import inf

from albp_rllib.experiments.running.deadline import seconds_until
from albp_rllib.tracker.client import Report


@contextmanager
def stop_requests(report: Report, deadline: float = inf) -> Iterator[threading.Event]:
    """Yield an event that the deadline or the first signal sets. A further signal interrupts."""
    requested = threading.Event()

    def on_signal(*_: object) -> None:
        if requested.is_set():
            raise KeyboardInterrupt
        requested.set()
        report("Stopping after a checkpoint; press Ctrl-C again to stop at once.")

    with ExitStack() as stack:
        if deadline < inf:
            timer = threading.Timer(seconds_until(deadline), requested.set)
            stack.callback(timer.cancel)
            timer.start()
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                previous = signal.signal(number, on_signal)
                stack.callback(signal.signal, number, previous or signal.SIG_DFL)
        yield requested
