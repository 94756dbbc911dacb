"""A plan at once, whatever has gone wrong: for a line that must keep moving."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import takewhile

import numpy as np

from albp_rllib.engine.general.simulator import GeneralSimulator, Step, play
from albp_rllib.engine.scores import Floats, Network
from albp_rllib.model.errors import listing
from albp_rllib.model.problem import UNABLE, Integers, Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.infeasible import stranded_tasks
from albp_rllib.solvers.late import relax_until_solved
from albp_rllib.solvers.result import no_schedule
from albp_rllib.solvers.rollout import solve_by_policy
from albp_rllib.solvers.rules import solve_by_rule

SAMPLES_AFTER_A_DEAD_END = 17


def react(problem: Problem, solver: Callable[[Problem], Schedule]) -> Schedule:
    """Solve, relaxing deadlines if necessary and leaving out tasks that can never run."""
    if stranded := stranded_tasks(problem):
        return _without(problem, stranded, solver)
    schedule = relax_until_solved(problem, partial(_within_locks, solver))
    if schedule.found:
        return schedule
    # Only stations that close for good can defeat a solver that has no deadlines.
    by_rule = relax_until_solved(problem, partial(_within_locks, solve_by_rule))
    note = f"the {schedule.method} method found no plan, so a dispatching rule made this one"
    return by_rule.with_note(note) if by_rule.found else schedule


def _within_locks(solver: Callable[[Problem], Schedule], problem: Problem) -> Schedule:
    if problem.stability is None:
        return solver(problem)
    from albp_rllib.solvers.replanning.stable import by_one_pass

    return by_one_pass(problem, solver, "policy")


def persistent(policy: Policy, samples: int = 1, seed: int = 0) -> Callable[[Problem], Schedule]:
    """The policy as a solver for `react`. It tries a few samples before a deadline is relaxed."""

    def solver(problem: Problem) -> Schedule:
        schedule = solve_by_policy(problem, policy, samples, None, seed)
        if schedule.found or samples >= SAMPLES_AFTER_A_DEAD_END:
            return schedule
        return solve_by_policy(problem, policy, SAMPLES_AFTER_A_DEAD_END, None, seed)

    return solver


def play_instant(
    simulator: GeneralSimulator,
    network: Network,
    choose: Callable[[Floats], Integers],
    turn_seed: int = 0,
) -> Iterator[Step]:
    """The decisions of one episode until time moves on, and each idle station has its next task.

    Only stations with set-ups count there, since they must know beforehand.
    """
    problem = simulator.problem
    idle = [i for i in problem.setups.tables if i not in problem.running_on]
    simulator.start_turns(np.array([turn_seed], dtype=np.int64))
    previous = simulator.episodes.stations["previous"][0]

    def undecided(_: Step) -> bool:
        has_work = simulator.episodes.stations["load"][0, idle] > 1e-6
        return simulator.clock["now"][0] == problem.now or (has_work & (previous[idle] < 0)).any()

    return takewhile(undecided, play(simulator, network, choose))


def starting_now(problem: Problem, plan: Plan) -> list[tuple[str, str]]:
    """The tasks to start at this moment with their stations, each after its predecessors."""
    due = (plan.start == problem.now) & (plan.station != UNABLE) & (problem.running_on == UNABLE)
    tasks, stations = problem.expanded.tasks, problem.expanded.stations
    return [(tasks[j].id, stations[plan.station[j]].id) for j in problem.order if due[j]]


def setting_up_now(problem: Problem, plan: Plan) -> list[int]:
    """The next task of each idle station that must first be set up for it."""
    firsts = (
        plan.sequence(i)[:1] for i in problem.setups.tables if problem.available[i] == problem.now
    )
    return [int(task) for first in firsts for task in first if plan.setup[task]]


def to_begin_now(problem: Problem, plan: Plan) -> list[tuple[str, str]]:
    """A controller's answer in a simulated run: the tasks to start, then those to set up for."""
    tasks, stations = problem.expanded.tasks, problem.expanded.stations
    setups = [(tasks[j].id, stations[plan.station[j]].id) for j in setting_up_now(problem, plan)]
    return starting_now(problem, plan) + setups


def _without(
    problem: Problem, stranded: list[int], solver: Callable[[Problem], Schedule]
) -> Schedule:
    line, left_out = problem.expanded, set(stranded)
    names = listing(line.tasks[task].id for task in stranded)
    note = f"tasks {names} are left out: they need a station that is down or closed for good"
    if len(stranded) == len(problem.order):
        return no_schedule(problem, "none", 0, "infeasible", note)
    rest = line._replace(tasks=[task for j, task in enumerate(line.tasks) if j not in left_out])
    lost = {line.tasks[task].id for task in stranded}
    running = [run for run in problem.state.running if run.id not in lost]
    pinned = [pin for pin in problem.state.pinned if pin.id not in lost]
    state = problem.state.model_copy(update={"running": running, "pinned": pinned})
    smaller = Problem.of(problem.line, state, expanded=rest)
    return react(smaller, solver).with_note(note)
