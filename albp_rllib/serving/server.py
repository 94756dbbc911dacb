"""Running the app on uvicorn, in one process or several."""

import gc
import os
import signal
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from tempfile import TemporaryDirectory

import uvicorn
from starlette.types import ASGIApp
from uvicorn.supervisors import Multiprocess

from albp_rllib.model.errors import InputError
from albp_rllib.serving.app import Settings, create_app
from albp_rllib.serving.metrics import SHARED_FOLDER

SHUTDOWN_SECONDS = 60
WORKER_START_SECONDS = 120

Hook = Callable[[], None]


def bind(host: str, port: int) -> socket.socket:
    """Listen at once, to keep other servers off the port. Requests queue for a warm worker."""
    try:
        # asyncio turns off Nagle's 40 ms delay only on a socket that names its protocol.
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP
        )[0]
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen()
    except (OSError, UnicodeError) as error:
        fault = f"cannot listen on {host!r}, port {port} ({error}); give another --host or --port"
        raise InputError(fault) from None
    return listener


class _Server(uvicorn.Server):
    when_ready: Hook
    when_stopping: Hook
    stop: threading.Event

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self.when_ready()

    async def on_tick(self, counter: int) -> bool:
        return await super().on_tick(counter) or self.stop.is_set()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.when_stopping()
        await super().shutdown(sockets)


class _Supervisor(Multiprocess):
    """Replaces a worker as soon as it dies, even one that dies with a ping unanswered."""

    def keep_subprocess_alive(self) -> None:
        for worker in self.processes:
            # uvicorn keeps the worker's end of the pipe open here too. The pipe would then outlive
            # the worker, and the wait for its answer would last all of WORKER_START_SECONDS.
            worker.child_conn.close()
        super().keep_subprocess_alive()


def run(settings: Settings, listener: socket.socket, workers: int) -> None:
    """Serve until SIGTERM or SIGINT, then finish the requests in hand."""
    make_app = partial(create_app, settings)
    if workers == 1:
        run_alone(make_app, listener)
        return
    make_app()  # compiles the simulator once, and fails here if the workers would
    with TemporaryDirectory(prefix="albp-metrics-") as folder:
        os.environ[SHARED_FOLDER] = folder
        _Supervisor(_config(make_app, workers), [listener]).run()


def run_alone(
    make_app: Callable[[], ASGIApp],
    listener: socket.socket,
    when_ready: Hook = lambda: None,
    when_stopping: Hook = lambda: None,
    stop: threading.Event | None = None,
) -> None:
    """Serve in this process. `when_stopping` can end the requests that would not end in time."""
    server = _Server(_config(make_app, 1))
    server.when_ready, server.when_stopping = when_ready, when_stopping
    server.stop = stop or threading.Event()
    if threading.current_thread() is threading.main_thread():
        # uvicorn raises the signal again when it is done, which would skip the caller's clean-up.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        server.run([listener])


def _config(make_app: Callable[[], ASGIApp], workers: int) -> uvicorn.Config:
    return uvicorn.Config(
        partial(_worker_app, make_app),
        factory=True,
        workers=workers,
        access_log=False,
        timeout_graceful_shutdown=SHUTDOWN_SECONDS,
        timeout_worker_healthcheck=WORKER_START_SECONDS,
    )


def _worker_app(make_app: Callable[[], ASGIApp]) -> ASGIApp:
    app = make_app()
    gc.freeze()  # or each full collection walks the libraries' objects, and stalls a request
    return app
