"""The worker processes of a running server."""

from contextlib import suppress

import psutil

from albp_rllib.serving.server import WORKER_START_SECONDS
from tests.experiments.processes import wait_for


def workers_of(server):
    workers = []
    for child in psutil.Process(server.process.pid).children():
        with suppress(psutil.NoSuchProcess):
            if "spawn_main" in " ".join(child.cmdline()):
                workers.append(child)
    return workers


def kill_workers(server):
    """Kill every worker, and wait until as many new ones have been started."""
    killed = workers_of(server)
    assert killed
    for worker in killed:
        worker.kill()
    wait_for(
        lambda: len(set(workers_of(server)) - set(killed)) == len(killed),
        seconds=WORKER_START_SECONDS / 2,
    )
