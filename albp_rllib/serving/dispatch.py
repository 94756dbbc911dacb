"""What to start now: the first instant of the policy's plan."""

from collections import deque

from pydantic import BaseModel, Field

from albp_rllib.engine.general_game import GeneralGame, greedy
from albp_rllib.model.fields import Instant
from albp_rllib.model.line import Line
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.schedule import LateTask
from albp_rllib.model.state import State
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.exact_start import plan_of
from albp_rllib.solvers.reacting import persistent, play_instant, react, starting_now


class Start(BaseModel):
    id: str
    station: str


class Dispatch(BaseModel):
    start: list[Start] = Field(description="In order: a milestone comes before its successors.")
    ask_again_at: Instant | None = Field(
        default=None, description="Given when nothing runs or starts: the end of the wait."
    )
    late: list[LateTask] = Field(
        default=[], description="Tasks that the plan ends after their deadline."
    )
    notes: list[str] = []


def dispatch(line: Line, state: State | None, policy: Policy) -> Dispatch:
    problem = Problem.of(line, state)
    if policy.manifest.kind == "general" and _cannot_fail(problem):
        # The rest of the plan would not change its beginning, and takes most of the time.
        game = GeneralGame(problem)
        deque(play_instant(game, policy.networks["general"], greedy), maxlen=0)
        start = _starts(problem, game.plan(0))
        if start or problem.state.running:
            return Dispatch(start=start)
    plan = react(problem, persistent(policy))
    start = _starts(problem, plan_of(problem, plan))
    idle = plan.tasks and not start and not problem.state.running
    wake = min(entry.start for entry in plan.tasks) if idle else None
    return Dispatch(start=start, ask_again_at=wake, late=plan.late, notes=plan.notes)


def _cannot_fail(problem: Problem) -> bool:
    """Whether every way to go on ends in a schedule: no deadline and no lost station."""
    closes_for_good = any(spans[-1][1] == NEVER for spans in problem.closed if spans)
    has_deadlines = (problem.deadline[~problem.done] < NEVER).any()
    return not (has_deadlines or closes_for_good or (problem.available == NEVER).any())


def _starts(problem: Problem, plan: Plan) -> list[Start]:
    return [Start(id=task, station=station) for task, station in starting_now(problem, plan)]
