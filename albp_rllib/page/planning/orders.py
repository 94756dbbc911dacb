"""A plan's orders: their chances, what each waits for, and a date for a new one."""

from time import perf_counter
from typing import Annotated, Any

from pydantic import Field

from albp_rllib.model.checker import check
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Count, Id
from albp_rllib.model.lines.details import details_of, with_details
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.timeline import Timeline
from albp_rllib.model.uncertainty import has_breakdowns, has_variation
from albp_rllib.page.desk import Desk, PlanRequest, PlantRequest
from albp_rllib.page.planning.versions import NewPlan, restated, store_trials
from albp_rllib.page.searches import Listener
from albp_rllib.planning.promising import promise
from albp_rllib.planning.risk.running import risk
from albp_rllib.planning.wait_words import in_words, waits_by_cause
from albp_rllib.planning.waits import delays_along
from albp_rllib.solvers.stopping import stop_event

ASSUMED_VARIATION = 0.15
_SECONDS_BETWEEN_NEWS = 0.3
_NO_WAITS = ("work", "closed", "release", "lag")


class WaitsRequest(PlanRequest):
    order: Annotated[int, Field(ge=0)]


class OutlookRequest(PlanRequest):
    variation: float | None = None
    """A variation that replaces the line's."""


class PromiseRequest(PlantRequest):
    product: Id
    quantity: Count
    order: Id | None = None
    by: float | str | None = None
    confidence: float | None = None


def waits(desk: Desk, request: WaitsRequest) -> dict[str, Any]:
    _, inputs, schedule = desk.version(request.plan)
    timeline = Timeline(inputs.line, schedule, inputs.state)
    if request.order >= len(timeline.line.orders):
        raise InputError(f"order: there is no number {request.order}; use a lower one", "request")
    delays = delays_along(timeline, request.order)
    return {
        "causes": [wait._asdict() for wait in waits_by_cause(timeline, request.order, delays)],
        "chain": [
            {
                "task": timeline.index[delay.task],
                "cause": delay.cause,
                "text": in_words(delay),
                "time": delay.time,
                "spans": delay.spans,
            }
            for delay in delays
        ],
    }


def outlook(desk: Desk, request: OutlookRequest, listener: Listener) -> None:
    """Send each order's chance of being on time, and then its longest wait, the tardiest first."""
    _, inputs, schedule = desk.version(request.plan)
    line, variation = inputs.line, request.variation
    is_assumed = variation is None and not (has_breakdowns(line) or has_variation(line))
    noise = ASSUMED_VARIATION if is_assumed else variation
    result = risk(line, schedule, state=inputs.state, duration_noise=noise)
    chances = [(order.id, order.on_time, order.end_p90) for order in result.orders]
    about = {"runs": result.runs, "uncertainty": result.uncertainty, "is_assumed": is_assumed}
    listener.tell("chances", {"orders": chances, "notes": result.notes, **about})

    timeline, longest, told = Timeline(line, schedule, inputs.state), {}, perf_counter()
    orders = timeline.figures.orders
    for place in sorted(range(len(orders)), key=lambda place: -orders[place].tardiness):
        if stop_event().is_set():
            break
        causes = waits_by_cause(timeline, place, delays_along(timeline, place))
        longest[place] = next(
            (wait._asdict() for wait in causes if wait.cause not in _NO_WAITS), None
        )
        if perf_counter() > told + _SECONDS_BETWEEN_NEWS:
            listener.tell("waits", longest)
            told = perf_counter()
    listener.tell("waits", longest)


def promise_a_date(desk: Desk, request: PromiseRequest) -> dict[str, Any]:
    """Quote a date. Each plan that keeps one is stored as a trial, with the order due then."""
    parent, old, earlier = desk.standing(request).version
    options = request.model_dump(include={"product", "quantity", "order", "by", "confidence"})
    quote = promise(old.line, start_from=earlier, state=old.state, **options)

    def trial(schedule: Schedule, end: float) -> NewPlan:
        text = f"Promised {quote.order}: {request.quantity} × {request.product}"
        time, bare = max(end, quote.by or 0), Schedule(tasks=schedule.tasks, late=schedule.late)
        line = _with_date(quote.line, "due", time)
        if check(line, bare, old.state, allow_late=True):
            line = _with_date(quote.line, "deadline", time)
            text += ", with a deadline, as a due date would take others' components from stock"
        inputs = old.changed(line, old.state)
        return NewPlan.of(inputs, restated(inputs, schedule), [text])

    trials = {"promised": trial(quote.schedule, quote.end)}
    if quote.rushed and quote.rushed_end is not None and quote.rushed_end < quote.end:
        trials["rushed"] = trial(quote.rushed, quote.rushed_end)
    document = {key: value for key, value in quote.to_dict().items() if key != "schedule"}
    return {"promise": document} | store_trials(desk, request, parent, trials)


def _with_date(line: Line, key: str, time: float) -> Line:
    """The line with a due date or deadline on the new order, which is the last."""
    document = line.to_dict()
    document["orders"][-1][key] = line.clock.date(time) if line.clock else time
    return with_details(Line.from_dict(document), details_of(line))
