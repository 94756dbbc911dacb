"""Running the app on uvicorn, in one process or several."""

import gc
import os
import signal
import socket
from contextlib import suppress
from functools import partial
from tempfile import TemporaryDirectory

import uvicorn
from fastapi import FastAPI
from uvicorn.supervisors import Multiprocess

from albp_rllib.model.errors import InputError
from albp_rllib.serving.app import Settings, create_app
from albp_rllib.serving.metrics import SHARED_FOLDER

SHUTDOWN_SECONDS = 60
WORKER_START_SECONDS = 120


def bind(host: str, port: int) -> socket.socket:
    """Bound but not listening, so that connections are refused until a worker is warm."""
    try:
        # asyncio turns off Nagle's 40 ms delay only on a socket that names its protocol.
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP
        )[0]
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        fault = f"cannot listen on {host!r}, port {port} ({error}); give another --host or --port"
        raise InputError(fault) from None
    return listener


def run(settings: Settings, listener: socket.socket, workers: int) -> None:
    """Serve until SIGTERM or SIGINT, then finish the requests in hand."""
    config = uvicorn.Config(
        partial(_worker_app, settings),
        factory=True,
        workers=workers,
        access_log=False,
        timeout_graceful_shutdown=SHUTDOWN_SECONDS,
        timeout_worker_healthcheck=WORKER_START_SECONDS,
    )
    if workers == 1:
        # uvicorn raises the signal again when it is done, which would skip the caller's clean-up.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
        return
    create_app(settings)  # compiles the simulator once, and fails here if the workers would
    with TemporaryDirectory(prefix="albp-metrics-") as folder:
        os.environ[SHARED_FOLDER] = folder
        Multiprocess(config, [listener]).run()


def _worker_app(settings: Settings) -> FastAPI:
    app = create_app(settings)
    gc.freeze()  # or each full collection walks the libraries' objects, and stalls a request
    return app
