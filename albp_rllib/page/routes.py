"""The page's files and routes, added to the service. Only the page relies on these routes."""

import json
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Depends, FastAPI, HTTPException, Request, Response

from albp_rllib.formats.text import MEGABYTE
from albp_rllib.model.fields import Document
from albp_rllib.model.parsing import parse_document
from albp_rllib.page import balancing, downloads, questions, reading, scheduling, uploads
from albp_rllib.page.origins import OwnSiteOnly
from albp_rllib.page.plans import LineRequest
from albp_rllib.page.searches import Searches, Tell
from albp_rllib.serving.app import Settings, create_app
from albp_rllib.serving.documents import parse_body
from albp_rllib.serving.guards import read_body, token_check
from albp_rllib.serving.rollout.served import policy_of

STATIC = Path(__file__).with_name("static")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".csv": "text/csv",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
_MOST_BODY_BYTES = uploads.MOST_BYTES * 3 // 2
"""Base64 adds a third to the files."""
_TOO_LARGE = f"the files are over {uploads.MOST_BYTES // MEGABYTE} MB together; send fewer"

Asked = TypeVar("Asked", bound=Document)


class StopRequest(Document):
    search: str


def create_page(
    settings: Settings,
    searches: Searches,
    naming: scheduling.PolicyNaming,
    hosts: Sequence[str] = (),
) -> FastAPI:
    """`hosts` are the server's own names."""
    app = create_app(settings)
    guards = [Depends(token_check(settings.token))] if settings.token else []
    app.include_router(_steps(searches, naming), dependencies=guards)
    app.include_router(_files())
    app.add_middleware(OwnSiteOnly, hosts=hosts)
    return app


def _files() -> APIRouter:
    """They hold no data, and the page must load before it can ask for the token."""
    router = APIRouter(include_in_schema=False)
    paths = {path.relative_to(STATIC).as_posix(): path for path in STATIC.rglob("*.*")}

    @router.get("/static/{name:path}")
    def static_file(name: str) -> Response:
        if name not in paths or paths[name].suffix not in _TYPES:
            raise HTTPException(404, "the page has no such file; load it again")
        return Response(paths[name].read_bytes(), 200, _HEADERS, _TYPES[paths[name].suffix])

    @router.get("/")
    def page() -> Response:
        return static_file("index.html")

    return router


def _steps(searches: Searches, naming: scheduling.PolicyNaming) -> APIRouter:
    router = APIRouter(prefix="/page", include_in_schema=False)
    # Matplotlib's style belongs to the whole process, so one thread writes all files.
    answering, writing = CapacityLimiter(4), CapacityLimiter(1)

    async def reply(
        request: Request, kind: type[Asked], work: Callable[[Asked], Any], is_file: bool = False
    ) -> Response:
        def respond(body: bytes) -> Response:
            result = work(_parsed(kind, body))
            if is_file:
                return Response(result, media_type="application/octet-stream")
            return Response(json.dumps(result), media_type="application/json")

        body = await read_body(request, _MOST_BODY_BYTES, _TOO_LARGE)
        return await to_thread.run_sync(respond, body, limiter=writing if is_file else answering)

    def answer(
        path: str, kind: type[Asked], work: Callable[[Asked], Any], is_file: bool = False
    ) -> None:
        @router.post(path)
        async def route(request: Request) -> Response:
            return await reply(request, kind, work, is_file)

    async def stream(
        request: Request, kind: type[Asked], work: Callable[[Asked, Tell], None]
    ) -> Response:
        body = await read_body(request, _MOST_BODY_BYTES, _TOO_LARGE)
        return searches.answer(request, lambda tell: work(_parsed(kind, body), tell))

    def scheduler(request: Request) -> scheduling.Scheduler:
        return scheduling.Scheduler(policy_of(request), naming, request.app.state.keep_line)

    @router.post("/schedule")
    async def schedule(request: Request) -> Response:
        return await stream(request, scheduling.ScheduleRequest, scheduler(request).schedule)

    @router.post("/what-if")
    async def what_if(request: Request) -> Response:
        return await stream(request, scheduling.WhatIfRequest, scheduler(request).replan)

    @router.post("/balance")
    async def balance(request: Request) -> Response:
        return await stream(request, balancing.BalanceRequest, balancing.balance)

    @router.post("/compare")
    async def compare(request: Request) -> Response:
        work = partial(questions.compare_policies, policy=policy_of(request))
        return await reply(request, LineRequest, work)

    answer("/read", reading.ReadRequest, reading.read_upload)
    answer("/waits", questions.WaitsRequest, questions.waits)
    answer("/edit-balance", balancing.EditRequest, balancing.edit)
    answer("/template", downloads.TemplateRequest, downloads.template, is_file=True)
    answer("/schedule-file", downloads.ScheduleFileRequest, downloads.schedule_file, is_file=True)
    answer("/balance-file", downloads.BalanceFileRequest, downloads.balance_file, is_file=True)

    @router.post("/stop")
    async def stop(request: Request) -> None:
        body = await read_body(request, MEGABYTE, "send only the name of the search")
        searches.stop(_parsed(StopRequest, body).search)

    @router.get("/about")
    async def about(request: Request) -> dict[str, Any]:
        limits = {"most_files": uploads.MOST_FILES, "most_bytes": uploads.MOST_BYTES}
        return {"policy": naming.name(policy_of(request)), "searches": len(searches), **limits}

    return router


def _parsed(kind: type[Asked], body: bytes) -> Asked:
    return parse_document(kind, parse_body(body))
