"""The routes that ask about a plan: a promised date, a what-if, and its risk."""

import json
from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response

from albp_rllib.formats.what_if_changes import LineChanges, WhatIfChanges
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Count, Id
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.planning.changes import with_changes
from albp_rllib.planning.comparing import compare_what_if
from albp_rllib.planning.promising import promise
from albp_rllib.planning.risk.running import risk
from albp_rllib.policies.bundle import Policy
from albp_rllib.serving.documents import (
    ChangeCost,
    DispatchRequest,
    Limits,
    ReplanOptions,
    Seconds,
    Seed,
    read_request,
    refuse_too_large,
)
from albp_rllib.serving.guards import Lane
from albp_rllib.serving.known_lines import KnownLines
from albp_rllib.serving.openapi import described
from albp_rllib.serving.rollout.served import policy_of

RUNS_OF_THE_LARGEST_LINE = 400
_EXAMPLE = Line.from_dict(
    {
        "stations": [{"id": "bench"}],
        "products": [{"id": "pump", "tasks": [{"id": "fit", "duration": 10}]}],
        "orders": [{"id": "A", "product": "pump", "due": 35}],
    }
)
_PLAN = {"tasks": [{"id": "A/1/fit", "station": "bench", "start": 0, "end": 10}]}


class PromiseRequest(ReplanOptions):
    start_from: dict[str, Any]
    product: Id
    quantity: Count
    by: float | str | None = None
    order: Id | None = None
    seed: Seed = 0
    time_limit: Seconds | None = None
    confidence: float | None = None
    runs: Count = 400


class RiskRequest(DispatchRequest):
    start_from: dict[str, Any]
    runs: Count = 200
    seed: Seed = 0
    time_between_breakdowns: float | None = None
    repair_time: float | None = None
    duration_noise: float | None = None


class WhatIfRequest(ReplanOptions):
    start_from: dict[str, Any]
    changes: WhatIfChanges
    change_cost: ChangeCost = "auto"
    seed: Seed = 0
    time_limit: Seconds | None = None


def replanning_routes(limits: Limits) -> APIRouter:
    router, lane, lines = APIRouter(prefix="/v1"), Lane(limits), KnownLines()

    def make_promise(body: bytes) -> str:
        request, known, state = read_request(PromiseRequest, body, limits, lines)
        options = request.model_dump(exclude={"line", "state", "start_from"})
        earlier = Schedule.from_dict(request.start_from, "start_from")
        if request.confidence is not None:
            _refuse_too_many_runs(request.runs, known.line, limits)
        return json.dumps(promise(known.line, start_from=earlier, state=state, **options).to_dict())

    def make_risk(body: bytes) -> str:
        request, known, state = read_request(RiskRequest, body, limits, lines)
        _refuse_too_many_runs(request.runs, known.line, limits)
        options = request.model_dump(exclude={"line", "state", "start_from"})
        plan = Schedule.from_dict(request.start_from, "start_from")
        return json.dumps(risk(known.line, plan, state=state, **options).to_dict())

    def make_comparison(policy: Policy, body: bytes) -> str:
        request, known, state = read_request(WhatIfRequest, body, limits, lines)
        changes = request.changes
        if changes.orders or changes.changed_orders:
            orders = changes.model_dump(include={"orders", "changed_orders"}, exclude_unset=True)
            refuse_too_large(with_changes(known.line, LineChanges(**orders)), 1, limits)
        options = request.model_dump(exclude={"line", "state", "start_from", "changes"})
        options |= {"now": changes.now, "down": changes.down} | changes.arguments()
        earlier = Schedule.from_dict(request.start_from, "start_from")
        comparison = compare_what_if(
            known.line, earlier, state=state, policy=policy, workers=1, **options
        )
        return json.dumps(comparison.to_dict())

    promise_docs = described(PromiseRequest, _EXAMPLE, start_from=_PLAN, product="pump", quantity=2)
    what_if_docs = described(
        WhatIfRequest, _EXAMPLE, start_from=_PLAN, changes={"down": {"bench": 30}}
    )

    @router.post("/promise", **promise_docs)
    async def promise_a_date(request: Request) -> Response:
        """The earliest end of a new order that makes no other late, as `albp promise` gives it."""
        return await lane.answer(request, make_promise)

    @router.post("/risk", **described(RiskRequest, _EXAMPLE, start_from=_PLAN, duration_noise=0.2))
    async def assess_a_plan(request: Request) -> Response:
        """Each order's chance of being on time, as `albp risk` gives it."""
        return await lane.answer(request, make_risk)

    @router.post("/what-if", **what_if_docs)
    async def compare_a_what_if(request: Request) -> Response:
        """A plan with and without some changes, as `albp what-if` gives it."""
        return await lane.answer(request, partial(make_comparison, policy_of(request)))

    return router


def _refuse_too_many_runs(runs: int, line: Line, limits: Limits) -> None:
    most = min(limits.samples, limits.tasks * RUNS_OF_THE_LARGEST_LINE // max(1, line.task_count))
    if runs > most:
        fault = f"runs: {runs} is above this server's limit of {most} for {line.task_count:,} tasks"
        raise InputError(f"{fault}; ask for fewer", "request")
