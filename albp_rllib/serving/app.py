"""The HTTP service."""

import json
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Request, Response
from fastapi_offline import FastAPIOffline
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from albp_rllib.formats.lines import read_line
from albp_rllib.model.errors import InputError
from albp_rllib.model.line import Line
from albp_rllib.model.schedule import Schedule
from albp_rllib.policies.bundle import Policy, load_policy
from albp_rllib.serving.balancing import balancing_routes
from albp_rllib.serving.dispatch import Dispatch, dispatch
from albp_rllib.serving.documents import (
    DispatchRequest,
    Limits,
    ScheduleRequest,
    read_request,
    with_warnings,
)
from albp_rllib.serving.guards import Lane, refusal_of, token_check
from albp_rllib.serving.known_lines import KnownLines
from albp_rllib.serving.metrics import Measured, Metrics
from albp_rllib.serving.openapi import add_documents, described
from albp_rllib.solvers.solve import solve
from albp_rllib.solvers.warm_up import load_balancers, load_walkers

WARM_UP_SAMPLES = 40
"""Enough to reach every kernel of the search."""


@dataclass(frozen=True)
class Settings:
    bundle: Path | None = None
    token: str | None = field(default=None, repr=False)
    limits: Limits = field(default_factory=Limits)


def create_app(settings: Settings) -> FastAPI:
    """The app, already warm: its first request is as fast as any other."""
    policy = load_policy(settings.bundle)
    example = policy.manifest.line or read_line("paper")
    solve(example, method="policy", policy=policy, samples=WARM_UP_SAMPLES)
    load_walkers()
    load_balancers()
    dispatch(example, None, policy)

    # FastAPI's own /docs would load its scripts from the internet.
    app = FastAPIOffline(title="albp-rllib", version=version("albp-rllib"), redoc_url=None)
    guards = [Depends(token_check(settings.token))] if settings.token else []
    app.include_router(_solving_routes(policy, settings.limits, example), dependencies=guards)
    app.include_router(balancing_routes(settings.limits), dependencies=guards)
    _add_monitoring(app, policy, settings.limits)
    app.add_exception_handler(InputError, _refuse)
    app.add_exception_handler(HTTPException, _refuse)
    add_documents(app)
    return app


def _solving_routes(policy: Policy, limits: Limits, example: Line) -> APIRouter:
    router, schedules, dispatches = APIRouter(prefix="/v1"), Lane(limits), Lane(limits)
    scheduled, dispatched = KnownLines(), KnownLines()

    def make_schedule(body: bytes) -> str:
        asked, known, state = read_request(ScheduleRequest, body, limits, scheduled)
        options: dict[str, Any] = asked.model_dump(exclude={"line", "state"})
        schedule = solve(known.line, policy=policy, state=state, workers=1, **options)
        return json.dumps(with_warnings(schedule, known.line).to_dict())

    def make_dispatch(body: bytes) -> str:
        _, known, state = read_request(DispatchRequest, body, limits, dispatched)
        reply = with_warnings(dispatch(known.line, state, policy, known.table()), known.line)
        return json.dumps(reply.model_dump(exclude_defaults=True))

    @router.post("/schedule", response_model=Schedule, **described(ScheduleRequest, example))
    async def schedule_the_line(request: Request) -> Response:
        """The policy's schedule, or the search's. Its `status` says whether one was found."""
        return await schedules.answer(request, make_schedule)

    @router.post("/dispatch", response_model=Dispatch, **described(DispatchRequest, example))
    async def what_to_start_now(request: Request) -> Response:
        """Ask when a task ends or is released, a station fails or opens, or at `ask_again_at`."""
        return await dispatches.answer(request, make_dispatch)

    return router


def _add_monitoring(app: FastAPI, policy: Policy, limits: Limits) -> None:
    metrics = Metrics()
    app.add_middleware(Measured, metrics=metrics)

    @app.get("/healthz")
    async def health() -> dict[str, Any]:
        served = {"kind": policy.manifest.kind, "networks": policy.manifest.networks}
        return {"status": "ok", "policy": served, "limits": asdict(limits)}

    @app.get("/metrics", response_class=Response)
    def prometheus_metrics() -> Response:
        return Response(metrics.text(), media_type=CONTENT_TYPE_PLAIN_0_0_4)


async def _refuse(_: Request, error: Exception) -> Response:
    own = (error.status_code, error.headers) if isinstance(error, HTTPException) else (422, None)
    # Escaped as ASCII, because a fault may quote text that is not valid Unicode.
    return Response(json.dumps(refusal_of(error)), *own, "application/json")
