"""Opens, names, compares, publishes and goes back to a plant's versions."""

from typing import Any

from fastapi import HTTPException

from albp_rllib.model.checker import figures
from albp_rllib.model.schedules.baseline import on_the_clock_of
from albp_rllib.model.schedules.schedule import ScheduledOrder
from albp_rllib.model.wording import Wording
from albp_rllib.page.desk import Desk, Name, PlanRequest, PlantRequest, RowId, Version
from albp_rllib.page.planning.versions import make_current
from albp_rllib.page.planning.views import line_view, plan_view
from albp_rllib.page.plants import plant_view
from albp_rllib.page.store.records import Records
from albp_rllib.page.store.rows import Plan
from albp_rllib.planning.what_if import differences


class VersionRequest(PlantRequest):
    plan: RowId


class PlanNameRequest(VersionRequest):
    name: Name


class ComparisonRequest(PlanRequest):
    other: RowId


def open_plan(desk: Desk, request: PlanRequest) -> dict[str, Any]:
    _, inputs, schedule = desk.version(request.plan)
    return {"layout": line_view(inputs), "view": plan_view(inputs, schedule)}


def use_plan(desk: Desk, request: VersionRequest) -> dict[str, Any]:
    with desk.changing(request) as (records, plant):
        plan = _plan_of_plant(records, request)
        text = f"kept plan {plan.number}: {'; '.join(plan.changed)}"
        records.note(
            plant.id, request.author, text if plan.is_trial else f"went back to plan {plan.number}"
        )
        make_current(records, plant, plan)
        return {"plant": plant_view(records, plant)}


def publish_plan(desk: Desk, request: VersionRequest) -> dict[str, Any]:
    with desk.changing(request) as (records, plant):
        plan = _plan_of_plant(records, request)
        plant.published, plan.is_trial = plan.id, False
        records.save(plan)
        records.note(plant.id, request.author, f"published plan {plan.number}")
        return {"plant": plant_view(records, plant)}


def name_plan(desk: Desk, request: PlanNameRequest) -> dict[str, Any]:
    with desk.changing(request) as (records, plant):
        plan = _plan_of_plant(records, request)
        plan.name = request.name.strip()
        records.save(plan)
        records.note(plant.id, request.author, f"named plan {plan.number} {plan.name!r}")
        return {"plant": plant_view(records, plant)}


def _plan_of_plant(records: Records, request: VersionRequest) -> Plan:
    if (plan := records.get(Plan, request.plan)).plant != request.plant:
        raise HTTPException(404, "that plan is of another plant; load the page again")
    return plan


def compare_plans(desk: Desk, request: ComparisonRequest) -> dict[str, Any]:
    """The orders whose ends differ, and counts of changed tasks. The plans' starts may differ."""
    first, second = desk.version(request.other), desk.version(request.plan)
    rebased = on_the_clock_of(second.inputs.line.clock, first.schedule)
    shared, moved, reassigned = differences(rebased, second.schedule)
    ends = [_ends(first), _ends(second)]
    orders = [[name, *(plan_ends.get(name) for plan_ends in ends)] for name in ends[0] | ends[1]]
    return {
        "orders": [row for row in orders if row[1] != row[2]],
        "shared": len(shared),
        "reassigned": len(reassigned),
        "moved": len(moved),
    }


def _ends(version: Version) -> dict[str, str]:
    _, inputs, schedule = version
    words = Wording.of(inputs.line)

    def text(order: ScheduledOrder) -> str:
        late = f", {words.elapsed(order.tardiness)} late" if order.tardiness else ""
        return "done" if order.end is None else f"{words.moment(order.end)}{late}"

    return {order.id: text(order) for order in figures(inputs.line, schedule, inputs.state).orders}
