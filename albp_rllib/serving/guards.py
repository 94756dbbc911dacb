"""Checks before a request is worked on: its token, its size and the length of the queue."""

import asyncio
import hmac
from collections.abc import Awaitable, Callable
from functools import partial
from threading import Event
from typing import Annotated

from anyio import CancelScope, CapacityLimiter, to_thread
from fastapi import Depends, HTTPException, Request, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.requests import ClientDisconnect

from albp_rllib.serving.documents import Limits
from albp_rllib.solvers.stopping import stopped_by

CLIENT_HAS_GONE = 499
"""The status of an abandoned request. It appears only in the metrics."""

Credentials = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def token_check(token: str) -> Callable[[Credentials], Awaitable[None]]:
    async def check(credentials: Credentials) -> None:
        # Starlette reads headers as Latin-1, so this gives back the bytes that were sent.
        sent = credentials.credentials.encode("latin-1") if credentials else b""
        if not hmac.compare_digest(sent, token.encode()):
            fault = "the token is missing or wrong; send the header 'Authorization: Bearer TOKEN'"
            raise HTTPException(401, fault, {"WWW-Authenticate": "Bearer"})

    return check


class Lane:
    """One route's queue and thread, so that neither health nor the other route waits for it.

    Solving holds the GIL most of the time, so more threads would only slow each other down.
    """

    def __init__(self, limits: Limits) -> None:
        self._limits, self._thread, self._held = limits, CapacityLimiter(1), 0

    async def answer(self, request: Request, work: Callable[[bytes], str]) -> Response:
        most = self._limits.body_bytes
        fault = f"the body is over {most:,} bytes; send a smaller line, or raise --max-body"
        body = await read_body(request, most, fault)
        if self._held >= self._limits.waiting:
            fault = f"{self._held} requests are waiting already; try again shortly"
            raise HTTPException(503, fault, {"Retry-After": "1"})
        self._held += 1
        try:
            reply = await self._unless_abandoned(request, partial(work, body))
        finally:
            self._held -= 1
        if reply is None:
            return Response(status_code=CLIENT_HAS_GONE)
        return Response(reply, media_type="application/json")

    async def _unless_abandoned(self, request: Request, work: Callable[[], str]) -> str | None:
        """Run `work`. If the client disconnects, dequeue or stop it, and return None."""
        gone = Event()

        async def watch(waiting: CancelScope) -> None:
            while (await request.receive())["type"] != "http.disconnect":
                pass
            gone.set()
            waiting.cancel()

        with CancelScope() as waiting, stopped_by(gone):
            watcher = asyncio.create_task(watch(waiting))
            try:
                reply = await to_thread.run_sync(work, limiter=self._thread)
            finally:
                watcher.cancel()
        return None if gone.is_set() else reply


def refusal_of(error: Exception) -> dict[str, object]:
    """The JSON body of an error response."""
    detail = error.detail if isinstance(error, HTTPException) else str(error)
    return {"detail": detail, "faults": getattr(error, "faults", [detail])}


async def read_body(request: Request, most: int, fault: str) -> bytes:
    """Read the body. If it exceeds `most` bytes, answer 413 with the message `fault`."""
    if int(request.headers.get("content-length", 0)) > most:
        raise HTTPException(413, fault)
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                raise HTTPException(413, fault)
    except ClientDisconnect:
        raise HTTPException(400, "the connection closed before the whole body arrived") from None
    return bytes(body)
