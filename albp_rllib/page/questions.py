"""What the page asks about a plan: what an order waited for, and how the policies compare."""

from collections import defaultdict
from typing import Annotated, Any

from pydantic import Field

from albp_rllib.model.errors import InputError
from albp_rllib.page.plans import LineRequest, PlanRequest
from albp_rllib.planning.waits import Cause, delays_along
from albp_rllib.plots.timeline import Timeline
from albp_rllib.policies.bundle import Policy, shipped_like
from albp_rllib.solvers.solve import solve

_WORDS: dict[Cause, str] = {
    "work": "Being worked on",
    "release": "Not released yet",
    "lag": "Lags and transport",
    "down": "{} was down",
    "closed": "Outside working hours",
    "busy": "{} was busy",
    "setup": "Set-ups",
    "off_shift": "{} was off shift",
    "resource": "No {} was free",
    "buffer": "The station had no room for more {}",
    "parts": "Too few {} had been delivered",
    "break": "Too little time was left before a break",
    "load": "{} waited for the rest of a load",
    "sequence": "Stations were kept free for other work",
}


class WaitsRequest(PlanRequest):
    order: Annotated[int, Field(ge=0)]


def waits(asked: WaitsRequest) -> dict[str, Any]:
    timeline = Timeline(*asked.checked())
    tasks, orders = timeline.line.tasks, timeline.line.orders
    if asked.order >= len(orders):
        raise InputError(f"order: there is no number {asked.order}; use a lower one", "request")
    delays = delays_along(timeline, asked.order)
    times: dict[str, float] = defaultdict(float)
    behind: dict[str, dict[str, None]] = defaultdict(dict)
    for delay in delays:
        times[text := _WORDS[delay.cause].format(delay.subject)] += delay.time
        for task in (tasks[timeline.index[name]] for name in delay.behind):
            name = task.id if task.order is None else orders[task.order].id
            behind[text][f"other tasks of {name}" if task.order == asked.order else name] = None
    return {
        "causes": [
            {"text": text, "time": round(time, 3), "behind": list(behind[text])}
            for text, time in sorted(times.items(), key=lambda pair: -pair[1])
        ],
        "chain": [
            {
                "task": timeline.index[delay.task],
                "cause": delay.cause,
                "text": _WORDS[delay.cause].format(delay.subject),
                "time": delay.time,
                "spans": delay.spans,
            }
            for delay in delays
        ],
    }


def compare_policies(asked: LineRequest, policy: Policy) -> list[dict[str, Any]]:
    """Each makes one pass, since a search would hide what the policies differ in."""
    line, state = asked.line_and_state()
    shipped = shipped_like(policy)
    schedules = {
        "Your policy": solve(line, method="policy", policy=policy, state=state),
        "The shipped policy": solve(line, method="policy", policy=shipped, state=state),
        "The best dispatching rule": solve(line, method="rule", state=state),
    }
    return [
        {
            "name": name,
            "status": own.status,
            "cost": own.cost_or_makespan,
            "makespan": own.makespan,
            "late_orders": sum(order.tardiness > 0 for order in (*own.orders, *own.due_tasks)),
        }
        for name, own in schedules.items()
    ]
