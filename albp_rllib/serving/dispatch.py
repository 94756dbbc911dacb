"""What to start now: the first instant of the policy's plan."""

from pydantic import BaseModel, Field

from albp_rllib.engine.general.simulator import GeneralSimulator
from albp_rllib.model.arrays.task_table import TaskTable
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Instant
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.schedules.schedule import LateTask
from albp_rllib.model.states.state import State
from albp_rllib.model.timing.plans import Plan, crew_in
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.first_plans import plan_of
from albp_rllib.solvers.replanning.lock_faults import require_possible_locks
from albp_rllib.solvers.replanning.reacting import (
    persistent,
    react,
    setting_up_now,
    starting_now,
)


class Start(BaseModel):
    id: str
    station: str
    crew: dict[str, list[str]] | None = Field(
        default=None,
        description="Who fills each skill that the task needs. Report it with the running task.",
        exclude_if=lambda crew: crew is None,
    )


class SetUp(BaseModel):
    station: str
    family: str | None
    task: str = Field(description="The task that the plan runs there next.")
    remaining: Instant = Field(description="The open time that the set-up still takes.")


class Dispatch(BaseModel):
    start: list[Start] = Field(description="In order: a milestone comes before its successors.")
    set_up: list[SetUp] = Field(
        default=[], description="Set-ups to begin or go on with. Report them as `changeovers`."
    )
    ask_again_at: Instant | None = Field(
        default=None,
        description="The plan's next start. A line of version 1 gets it only when nothing runs.",
    )
    late: list[LateTask] = Field(
        default=[], description="Tasks that the plan ends after their deadline."
    )
    notes: list[str] = []


def dispatch(
    line: Line, state: State | None, policy: Policy, table: TaskTable | None = None
) -> Dispatch:
    problem = Problem.from_table(line, table, state) if table else Problem.of(line, state)
    require_possible_locks(problem)
    if policy.manifest.kind == "general" and _first_instant_is_enough(problem):
        # The rest of the plan would not change its beginning, and takes most of the time.
        simulator = GeneralSimulator(problem, policy.manifest.encoder)
        simulator.play_greedily(policy.scorer, until=problem.now)
        start = _starts(problem, simulator.plan(0))
        if start or problem.situation.running:
            return Dispatch(start=start, notes=problem.state_notes)
    schedule = react(problem, persistent(policy))
    if problem.stability and not schedule.found:
        raise InputError(schedule.notes, "state")
    plan = plan_of(problem, schedule)
    start, later = _starts(problem, plan), plan.start[plan.start > problem.now]
    # On a plant, a wait may end with no event that the caller could see, as after a lag.
    must_wake = problem.expanded.has_cost or not (start or problem.situation.running)
    return Dispatch(
        start=start,
        set_up=[_set_up(problem, plan, task) for task in setting_up_now(problem, plan)],
        ask_again_at=problem.to_time(later.min()) if must_wake and later.size else None,
        late=schedule.late,
        notes=[*schedule.notes, *problem.state_notes],
    )


def _first_instant_is_enough(problem: Problem) -> bool:
    """Whether no pass can reach a dead end, and only events that the caller sees end a wait."""
    has_deadlines = (problem.deadline[~problem.done] < NEVER).any()
    loses_a_station = NEVER in problem.shifts.reopenings or (problem.available == NEVER).any()
    return not (problem.expanded.has_cost or has_deadlines or loses_a_station or problem.stability)


def _set_up(problem: Problem, plan: Plan, task: int) -> SetUp:
    task_record, station = (
        problem.expanded.tasks[task],
        problem.expanded.stations[plan.station[task]],
    )
    remaining = problem.to_time(plan.setup[task])
    return SetUp(
        station=station.id, family=task_record.family, task=task_record.id, remaining=remaining
    )


def _starts(problem: Problem, plan: Plan) -> list[Start]:
    tasks = problem.expanded.tasks
    crews = {tasks[j].id: crew_in(problem, plan, j) for j in plan.crew.nonzero()[0].tolist()}
    starting = starting_now(problem, plan)
    return [Start(id=task, station=station, crew=crews.get(task)) for task, station in starting]
