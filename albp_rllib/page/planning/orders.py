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
from albp_rllib.planning.wait_words import in_words, summed_up
from albp_rllib.planning.waits import delays_along
from albp_rllib.solvers.stopping import stop_event

ASSUMED_VARIATION = 0.15
_SECONDS_BETWEEN_NEWS = 0.3
_NO_WAITS = ("work", "closed", "release", "lag")


class WaitsRequest(PlanRequest):
    order: Annotated[int, Field(ge=0)]


class OutlookRequest(PlanRequest):
    variation: float | None = None
    """In place of the line's own."""


class PromiseRequest(PlantRequest):
    product: Id
    quantity: Count
    order: Id | None = None
    by: float | str | None = None
    confidence: float | None = None


def waits(desk: Desk, asked: WaitsRequest) -> dict[str, Any]:
    _, inputs, schedule = desk.version(asked.plan)
    timeline = Timeline(inputs.line, schedule, inputs.state)
    if asked.order >= len(timeline.line.orders):
        raise InputError(f"order: there is no number {asked.order}; use a lower one", "request")
    delays = delays_along(timeline, asked.order)
    return {
        "causes": [own._asdict() for own in summed_up(timeline, asked.order, delays)],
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


def outlook(desk: Desk, asked: OutlookRequest, listener: Listener) -> None:
    """The chances come first, and then each order's longest wait, the latest orders first."""
    _, inputs, schedule = desk.version(asked.plan)
    line, variation = inputs.line, asked.variation
    is_assumed = variation is None and not (has_breakdowns(line) or has_variation(line))
    noise = ASSUMED_VARIATION if is_assumed else variation
    found = risk(line, schedule, state=inputs.state, duration_noise=noise)
    chances = [(own.id, own.on_time, own.end_p90) for own in found.orders]
    about = {"runs": found.runs, "uncertainty": found.uncertainty, "is_assumed": is_assumed}
    listener.tell("chances", {"orders": chances, "notes": found.notes, **about})

    timeline, longest, told = Timeline(line, schedule, inputs.state), {}, perf_counter()
    orders = timeline.figures.orders
    for place in sorted(range(len(orders)), key=lambda place: -orders[place].tardiness):
        if stop_event().is_set():
            break
        causes = summed_up(timeline, place, delays_along(timeline, place))
        longest[place] = next((own._asdict() for own in causes if own.cause not in _NO_WAITS), None)
        if perf_counter() > told + _SECONDS_BETWEEN_NEWS:
            listener.tell("waits", longest)
            told = perf_counter()
    listener.tell("waits", longest)


def promise_a_date(desk: Desk, asked: PromiseRequest) -> dict[str, Any]:
    """Each plan that keeps a date is stored as a trial, with the order due at that date."""
    parent, old, earlier = desk.standing(asked).version
    options = asked.model_dump(include={"product", "quantity", "order", "by", "confidence"})
    found = promise(old.line, start_from=earlier, state=old.state, **options)

    def trial(schedule: Schedule, end: float) -> NewPlan:
        text = f"Promised {found.order}: {asked.quantity} × {asked.product}"
        time, bare = max(end, found.by or 0), Schedule(tasks=schedule.tasks, late=schedule.late)
        line = _with_date(found.line, "due", time)
        if check(line, bare, old.state, allow_late=True):
            line = _with_date(found.line, "deadline", time)
            text += ", with a deadline, as a due date would take others' components from stock"
        inputs = old.changed(line, old.state)
        return NewPlan.of(inputs, restated(inputs, schedule), [text])

    trials = {"promised": trial(found.schedule, found.end)}
    if found.rushed and found.rushed_end is not None and found.rushed_end < found.end:
        trials["rushed"] = trial(found.rushed, found.rushed_end)
    document = {key: own for key, own in found.to_dict().items() if key != "schedule"}
    return {"promise": document} | store_trials(desk, asked, parent, trials)


def _with_date(line: Line, key: str, time: float) -> Line:
    """The new order is the last."""
    document = line.to_dict()
    document["orders"][-1][key] = line.clock.date(time) if line.clock else time
    return with_details(Line.from_dict(document), details_of(line))
