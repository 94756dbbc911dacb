"""The HTTP service."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import partial
from importlib.metadata import version
from typing import Any

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Request, Response
from fastapi_offline import FastAPIOffline
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from albp_rllib.formats.lines import read_line
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.policies.bundle import Policy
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
from albp_rllib.serving.kept_lines import KeptLines
from albp_rllib.serving.known_lines import KnownLine, KnownLines
from albp_rllib.serving.metrics import Measured, Metrics
from albp_rllib.serving.openapi import add_documents, described
from albp_rllib.serving.replanning import replanning_routes
from albp_rllib.serving.rollout.served import ServedPolicy, WithPolicy, policy_of
from albp_rllib.serving.rollout.stage import Stage, WatchStatus
from albp_rllib.solvers.solve import solve
from albp_rllib.solvers.warm_up import load_everything


@dataclass(frozen=True)
class Settings:
    stage: Stage | None = None
    """The stage that names the policy to serve. Without it, the shipped policy is served."""
    token: str | None = field(default=None, repr=False)
    limits: Limits = field(default_factory=Limits)
    kept_lines: KeptLines | None = None


def create_app(settings: Settings) -> FastAPI:
    """Create the app and warm it up, so that its first request is as fast as any other."""
    served = ServedPolicy(settings.stage)
    example, metrics = served.current().manifest.line or read_line("paper"), Metrics()
    load_everything(with_streams=False)

    def keep_line(line: Line) -> None:
        if settings.kept_lines:
            metrics.kept_lines.labels(settings.kept_lines.keep(line)).inc()

    # FastAPI's own /docs would load its scripts from the internet.
    app = FastAPIOffline(
        title="albp-rllib", version=version("albp-rllib"), redoc_url=None, lifespan=served.following
    )
    app.state.keep_line = keep_line
    guards = [Depends(token_check(settings.token))] if settings.token else []
    app.include_router(_solving_routes(settings.limits, example, keep_line), dependencies=guards)
    app.include_router(replanning_routes(settings.limits), dependencies=guards)
    app.include_router(balancing_routes(settings.limits), dependencies=guards)
    _add_monitoring(app, settings, metrics)
    app.add_middleware(WithPolicy, served=served)
    app.add_exception_handler(InputError, _refuse)
    app.add_exception_handler(HTTPException, _refuse)
    add_documents(app)
    return app


def _solving_routes(limits: Limits, example: Line, keep_line: Callable[[Line], None]) -> APIRouter:
    router, schedules, dispatches = APIRouter(prefix="/v1"), Lane(limits), Lane(limits)
    scheduled, dispatched = KnownLines(), KnownLines()

    def keep(known: KnownLine) -> None:
        if not known.was_solved:
            keep_line(known.line)
        known.was_solved = True

    def make_schedule(policy: Policy, body: bytes) -> str:
        request, known, state = read_request(ScheduleRequest, body, limits, scheduled)
        options: dict[str, Any] = request.model_dump(exclude={"line", "state"})
        if request.start_from is not None:
            options["start_from"] = Schedule.from_dict(request.start_from, "start_from")
            options |= {} if "method" in request.model_fields_set else {"method": "search"}
        schedule = solve(known.line, policy=policy, state=state, workers=1, **options)
        if schedule.found:
            keep(known)
        return json.dumps(with_warnings(schedule, known.line).to_dict())

    def make_dispatch(policy: Policy, body: bytes) -> str:
        _, known, state = read_request(DispatchRequest, body, limits, dispatched)
        reply = with_warnings(dispatch(known.line, state, policy, known.table()), known.line)
        keep(known)
        return json.dumps(reply.model_dump(exclude_defaults=True))

    @router.post("/schedule", response_model=Schedule, **described(ScheduleRequest, example))
    async def schedule_the_line(request: Request) -> Response:
        """The policy's schedule, or the search's. Its `status` says whether one was found."""
        return await schedules.answer(request, partial(make_schedule, policy_of(request)))

    @router.post("/dispatch", response_model=Dispatch, **described(DispatchRequest, example))
    async def what_to_start_now(request: Request) -> Response:
        """The tasks to start now.

        Ask when a task ends or is released, a station fails or opens, or at `ask_again_at`.
        """
        return await dispatches.answer(request, partial(make_dispatch, policy_of(request)))

    return router


def _add_monitoring(app: FastAPI, settings: Settings, metrics: Metrics) -> None:
    app.add_middleware(Measured, metrics=metrics)

    def watch_status() -> WatchStatus | None:
        return settings.stage.status() if settings.stage else None

    @app.get("/healthz")
    async def health(request: Request) -> dict[str, Any]:
        """The served policy and the limits. It stays ok while a new policy cannot be loaded."""
        policy, watch = policy_of(request), watch_status()
        served = {"kind": policy.manifest.kind, "networks": policy.manifest.networks}
        names = {key: getattr(policy, key) for key in ("name", "version", "checksum", "run_id")}
        reply = {"status": "ok", "policy": served | names, "limits": asdict(settings.limits)}
        return reply | ({"watch": watch.failing or "ok"} if watch else {})

    @app.get("/metrics", response_class=Response)
    def prometheus_metrics(request: Request) -> Response:
        text = metrics.text(policy_of(request), watch_status())
        return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


async def _refuse(_: Request, error: Exception) -> Response:
    status_and_headers = (
        (error.status_code, error.headers) if isinstance(error, HTTPException) else (422, None)
    )
    # Escaped as ASCII, because a fault may quote text that is not valid Unicode.
    return Response(json.dumps(refusal_of(error)), *status_and_headers, "application/json")
