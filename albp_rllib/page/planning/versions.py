"""Stores plans, each as a version of its plant."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from albp_rllib.model.checker import figures, require_valid
from albp_rllib.model.errors import InputError
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.wording import Wording
from albp_rllib.page.desk import Desk, PlantRequest, Standing
from albp_rllib.page.planning.views import line_view, plan_view
from albp_rllib.page.plants import plant_view
from albp_rllib.page.store.inputs import Inputs
from albp_rllib.page.store.records import Records, timestamp
from albp_rllib.page.store.rows import Command, Plan, PlanFigures, Plant
from albp_rllib.solvers.first_plans import plan_of
from albp_rllib.solvers.late import with_late_listed


class NewPlan(NamedTuple):
    inputs: Inputs
    schedule: Schedule
    changed: list[str]
    """What sets it apart from its parent, in a planner's words."""
    command: Command | None
    figures: PlanFigures

    @classmethod
    def of(
        cls, inputs: Inputs, schedule: Schedule, changed: list[str], command: Command | None = None
    ) -> "NewPlan":
        """A new plan whose cost leaves out the price of changes, so that versions compare."""
        require_found(schedule)
        unpriced = schedule.model_copy(update={"change_cost": None})
        totals = figures(inputs.line, unpriced, inputs.state)
        cost = totals.cost if inputs.line.format != "albp-line/1" else None
        if schedule.change_cost is not None:
            update = {"cost": cost, "lower_bound": None, "status": "feasible"}
            schedule = unpriced.model_copy(update=update)
        summary = PlanFigures(
            cost=totals.makespan if cost is None else cost,
            ends=str(Wording.of(inputs.line).moment(totals.makespan)),
            late_orders=sum(order.tardiness > 0 for order in totals.orders),
            missed_deadlines=len(schedule.late),
        )
        return cls(inputs, schedule, changed, command, summary)


def require_found(schedule: Schedule) -> None:
    if not schedule.found:
        opening = "No plan exists" if schedule.status == "infeasible" else "No plan was found"
        raise InputError("; ".join(schedule.notes) or "search for longer", opening)


def restated(inputs: Inputs, schedule: Schedule) -> Schedule:
    """The same tasks at the same times, checked, with their figures under these inputs."""
    bare = Schedule(tasks=schedule.tasks, late=schedule.late, method=schedule.method)
    require_valid(inputs.line, bare, inputs.state)
    problem = Problem.of(inputs.line, inputs.state)
    if any(problem.to_time(problem.to_ticks(e.start)) != e.start for e in schedule.tasks):
        return bare
    return with_late_listed(problem, plan_of(problem, bare), schedule.method, schedule.seconds)


def add_plan(records: Records, plant: Plant, new: NewPlan, parent: int | None) -> Plan:
    """Store a plan as a trial, which it stays until `make_current`."""
    plan = Plan(
        plant=plant.id,
        number=records.next_plan_number(plant.id),
        parent=parent,
        time=timestamp(),
        is_trial=True,
        inputs=records.put(plant.id, new.inputs.body),
        changed=new.changed,
        figures=new.figures,
        command=new.command,
    )
    records.save_plan(plan, new.schedule)
    return plan


def make_current(records: Records, plant: Plant, plan: Plan) -> None:
    """Make a plan the current one, and its inputs the plant's data."""
    plan.is_trial = False
    plant.plan, plant.inputs, plant.unplanned = plan.id, plan.inputs, []
    records.save(plan)
    records.save(plant)


def adopt(desk: Desk, request: PlantRequest, standing: Standing, new: NewPlan) -> dict[str, Any]:
    """Store a new current plan, and return the reply that shows it."""
    views = {"layout": line_view(new.inputs), "view": plan_view(new.inputs, new.schedule)}
    with desk.changing(request) as (records, plant):
        plan = add_plan(records, plant, new, standing.plant.plan)
        make_current(records, plant, plan)
        records.note(plant.id, request.author, made_text(plan))
        return {"plant": plant_view(records, plant), **views}


def store_trials(
    desk: Desk, request: PlantRequest, parent: Plan, trials: Mapping[str, NewPlan]
) -> dict[str, Any]:
    """Store trial plans. The reply has the id of each, by which the planner may keep it."""
    with desk.records(writes=True) as records:
        plant = records.get(Plant, request.plant)
        ids = {key: add_plan(records, plant, new, parent.id).id for key, new in trials.items()}
        return {"plans": ids, "plant": plant_view(records, plant, request)}


def made_text(plan: Plan) -> str:
    return f"made plan {plan.number}: {'; '.join(plan.changed)}"
