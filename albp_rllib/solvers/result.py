"""The one way out of a solver: every schedule is built here, and checked."""

from collections.abc import Sequence

from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.checker import check
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedule import Schedule, ScheduledTask, Status
from albp_rllib.model.timing.plans import Plan


def checked_schedule(
    problem: Problem, plan: Plan, method: str, seconds: float, proven_bound: int = 0
) -> Schedule:
    line = problem.line
    entries = []
    for task in sorted(problem.order, key=lambda j: (plan.start[j], plan.station[j], j)):
        station, start = plan.station[task], plan.start[task]
        entries.append(
            ScheduledTask.model_construct(
                id=line.tasks[task].id,
                station=line.stations[station].id,
                start=problem.to_time(start),
                end=problem.to_time(plan.end[task]),
            )
        )
    makespan = max((entry.end for entry in entries), default=problem.state.now)
    bound = problem.to_time(max(proven_bound, lower_bound(problem)))
    schedule = Schedule(
        line=line.name,
        method=method,
        status="optimal" if makespan == bound else "feasible",
        makespan=makespan,
        lower_bound=bound,
        seconds=round(seconds, 6),
        tasks=entries,
    )
    if faults := check(line, schedule, problem.state):
        raise RuntimeError(f"the {method} method made a faulty schedule: {'; '.join(faults)}")
    return schedule


def no_schedule(
    problem: Problem,
    method: str,
    seconds: float,
    status: Status,
    note: str,
    conflict: Sequence[int] = (),
    proven_bound: int = 0,
) -> Schedule:
    bound = max(proven_bound, lower_bound(problem))
    return Schedule(
        line=problem.line.name,
        method=method,
        status=status,
        lower_bound=None if status == "infeasible" else problem.to_time(bound),
        seconds=round(seconds, 6),
        conflict=[problem.line.tasks[task].id for task in conflict],
        notes=[note],
    )
