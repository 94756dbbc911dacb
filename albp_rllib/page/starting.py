"""Serves the page at once, while the service behind it loads or compiles its kernels."""

import asyncio
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Future
from contextlib import asynccontextmanager
from threading import Thread
from time import monotonic

from fastapi import FastAPI
from fastapi.responses import JSONResponse
from starlette.types import Receive, Scope, Send

from albp_rllib.page.static_files import file_routes

_STOPPING = JSONResponse({"detail": "the server is stopping; start it again"}, 503)


class Starting:
    """An ASGI app that serves the page's files and `/page/ready` while the service starts.

    Any other request waits for the service.
    """

    def __init__(self, make_service: Callable[[], FastAPI], on_failure: Callable[[], None]) -> None:
        self.failure: BaseException | None = None
        self._make_service, self._on_failure = make_service, on_failure
        self._service: FastAPI | None = None
        self._is_settled, self._began = asyncio.Event(), monotonic()
        self._front = FastAPI(openapi_url=None, lifespan=self._lifespan)
        self._front.include_router(file_routes())
        self._front.get("/page/ready")(self._readiness)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("path", "/")
        if path in ("/", "/page/ready") or path.startswith("/static/"):
            await self._front(scope, receive, send)
        else:
            await self._is_settled.wait()
            await (self._service or _STOPPING)(scope, receive, send)

    def give_up(self) -> None:
        """Release the waiting requests, so that the server can stop."""
        self._is_settled.set()

    async def _readiness(self) -> dict[str, float]:
        return {"is_ready": self._service is not None, "seconds": monotonic() - self._began}

    @asynccontextmanager
    async def _lifespan(self, _: FastAPI) -> AsyncIterator[None]:
        running = asyncio.create_task(self._run_service())
        yield
        running.cancel()
        await asyncio.wait([running])

    async def _run_service(self) -> None:
        made = Future[FastAPI]()
        made.set_running_or_notify_cancel()

        def make() -> None:
            try:
                made.set_result(self._make_service())
            except Exception as error:
                made.set_exception(error)

        # A daemon, since Ctrl-C cannot wait minutes for the compiler.
        Thread(target=make, name="warming up", daemon=True).start()
        try:
            service = await asyncio.wrap_future(made)
        except Exception as error:
            self.failure = error
            self._on_failure()
            return
        async with service.router.lifespan_context(service):
            self._service = service
            self._is_settled.set()
            await asyncio.Future()
