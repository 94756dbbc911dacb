"""What the page asks about a plan: what an order waited for, and how the policies compare."""

from typing import Annotated, Any

from pydantic import Field

from albp_rllib.model.errors import InputError
from albp_rllib.page.plans import LineRequest, PlanRequest
from albp_rllib.planning.wait_words import in_words, summed_up
from albp_rllib.planning.waits import delays_along
from albp_rllib.plots.timeline import Timeline
from albp_rllib.policies.bundle import Policy, shipped_like
from albp_rllib.solvers.solve import solve


class WaitsRequest(PlanRequest):
    order: Annotated[int, Field(ge=0)]


def waits(asked: WaitsRequest) -> dict[str, Any]:
    timeline = Timeline(*asked.checked())
    if asked.order >= len(timeline.line.orders):
        raise InputError(f"order: there is no number {asked.order}; use a lower one", "request")
    delays = delays_along(timeline, asked.order)
    return {
        "causes": [
            {"text": text, "time": time, "behind": behind}
            for _, text, time, behind in summed_up(timeline, asked.order, delays)
        ],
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
