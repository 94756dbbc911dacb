"""Runs a search in a thread, and streams its progress as JSON lines while the page listens."""

import json
import logging
import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from threading import Event, Lock, Thread
from typing import Any

import anyio
from fastapi import HTTPException, Request
from fastapi.responses import StreamingResponse

from albp_rllib.model.errors import InputError
from albp_rllib.page.refusals import page_refusal
from albp_rllib.solvers.stopping import stopped_by

MOST_SEARCHES = 8
MOST_SECONDS = 3600
POLL_SECONDS = 0.02


class Listener:
    """A search's outbox. It keeps only the latest message of each kind, so none pile up."""

    def __init__(self) -> None:
        self.has_gone = False
        self._lines: dict[str, str] = {}
        self._lock = Lock()

    def tell(self, kind: str, data: Any) -> None:
        line = json.dumps({"kind": kind, "data": data}, separators=(",", ":")) + "\n"
        with self._lock:
            self._lines[kind] = line

    def take(self) -> str:
        with self._lock:
            lines, self._lines = self._lines, {}
        return "".join(lines.values())


Work = Callable[[Listener], None]


class Searches:
    def __init__(self) -> None:
        self._stops: dict[str, Event] = {}

    def __len__(self) -> int:
        return len(self._stops)

    def stop(self, name: str) -> None:
        """Make a search send its best result and end. Do nothing if it has ended already."""
        with suppress(KeyError):
            self._stops[name].set()

    def stop_all(self) -> None:
        for name in list(self._stops):
            self.stop(name)

    def answer(self, request: Request, work: Work) -> StreamingResponse:
        if len(self) >= MOST_SEARCHES:
            fault = f"{len(self)} searches are running already; stop one, or try again shortly"
            raise HTTPException(503, fault, {"Retry-After": "1"})
        return StreamingResponse(self._stream(request, work), media_type="application/x-ndjson")

    async def _stream(self, request: Request, work: Work) -> AsyncIterator[str]:
        name, stop, listener = secrets.token_hex(16), Event(), Listener()
        self._stops[name] = stop
        listener.tell("search", name)
        Thread(target=self._run, args=(name, work, listener), name="search").start()
        try:
            while name in self._stops and not await request.is_disconnected():
                if lines := listener.take():
                    yield lines
                await anyio.sleep(POLL_SECONDS)
            yield listener.take()
        finally:
            listener.has_gone = True
            stop.set()

    def _run(self, name: str, work: Work, listener: Listener) -> None:
        tell = listener.tell
        try:
            with stopped_by(self._stops[name]):
                work(listener)
            tell("end", None)
        except (InputError, HTTPException) as error:
            tell("refusal", page_refusal(error))
        except Exception as error:
            logging.getLogger(__name__).exception("a search failed")
            fault = f"the search failed ({type(error).__name__}); the server's terminal has more"
            tell("refusal", page_refusal(InputError(fault)))
        finally:
            del self._stops[name]
