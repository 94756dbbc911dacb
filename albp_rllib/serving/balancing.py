"""The routes that balance a line."""

import json
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Request, Response
from pydantic import Field, StrictBool

from albp_rllib.formats.choices import NO_CHOICES
from albp_rllib.formats.notices import faults_of
from albp_rllib.formats.paced_lines import GivenPacedLine, read_paced
from albp_rllib.model.balancing.balance import Balance, BalanceRange
from albp_rllib.model.fields import Id
from albp_rllib.model.lines.balance_rules import BalanceOptions, Layout, Positive, Restriction
from albp_rllib.model.lines.line import Line
from albp_rllib.model.parsing import parse_document
from albp_rllib.serving.documents import (
    Limits,
    parse_body,
    refuse_too_large,
    refuse_too_long,
)
from albp_rllib.serving.guards import Lane
from albp_rllib.serving.openapi import described
from albp_rllib.solvers.balancing.ranges import balance_over
from albp_rllib.solvers.balancing.solve import balance_paced

_SECONDS = 10


class PacedRequest(BalanceOptions):
    line: Any
    """The line. Its tasks may have the keys of a restriction, and it need not list stations."""
    layout: Layout | None = None  # type: ignore[assignment]
    restrictions: dict[Id, Restriction] = {}
    any_order: StrictBool = False
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**31)] = 0
    time_limit: Annotated[float, Field(strict=True, gt=0)] | None = None


class BalanceRequest(PacedRequest):
    cycle_time: Positive | None = None
    stations: Annotated[int, Field(strict=True, ge=1)] | None = None


class RangeRequest(PacedRequest):
    cycle_times: tuple[Positive, Positive]


Asked = TypeVar("Asked", bound=PacedRequest)

_EXAMPLE = Line.from_dict(
    {
        "stations": [{"id": "s1"}],
        "tasks": [{"id": "cut", "duration": 5}, {"id": "seam", "duration": 18, "after": ["cut"]}],
    }
)


def balancing_routes(limits: Limits) -> APIRouter:
    """The two balancing routes. They share a lane of their own, so they never delay dispatching."""
    router, lane = APIRouter(prefix="/v1"), Lane(limits)

    def make_balance(body: bytes) -> str:
        request, parsed, seconds = _read(BalanceRequest, body, limits)
        with faults_of("request"):
            question = parsed.question(request.cycle_time, request.stations)
            return json.dumps(
                balance_paced(parsed.paced, *question, seconds, request.seed).to_dict()
            )

    def make_range(body: bytes) -> str:
        request, parsed, seconds = _read(RangeRequest, body, limits)
        with faults_of("request"):
            balances = balance_over(parsed.paced, request.cycle_times, seconds, request.seed)
            return json.dumps(balances.to_dict())

    balance_docs = described(BalanceRequest, _EXAMPLE, cycle_time=10, parallel=2)
    range_docs = described(RangeRequest, _EXAMPLE, cycle_times=[9, 24], parallel=2)

    @router.post("/balance", response_model=Balance, **balance_docs)
    async def balance_the_line(request: Request) -> Response:
        """The fewest operators, or the shortest cycle. Its `status` says whether one was found."""
        return await lane.answer(request, make_balance)

    @router.post("/balance-range", response_model=BalanceRange, **range_docs)
    async def operators_against_cycle_time(request: Request) -> Response:
        """The shortest cycle for each number of operators that the range calls for."""
        return await lane.answer(request, make_range)

    return router


def _read(
    request_type: type[Asked], body: bytes, limits: Limits
) -> tuple[Asked, GivenPacedLine, float]:
    request = parse_document(request_type, parse_body(body), "request")
    refuse_too_long(request.time_limit, limits)
    refuse_too_large(request.line, 1, limits)
    # Text would be taken for the name of a file on the server, so only a document goes on.
    document = (
        request.line if isinstance(request.line, dict) else Line.from_dict(request.line, "line")
    )
    parsed = read_paced(
        document, NO_CHOICES, request.restrictions, request.any_order, **request.option_values()
    )
    refuse_too_large(parsed.paced.line, 1, limits)
    return request, parsed, request.time_limit or min(_SECONDS, limits.seconds)
