"""Loading or compiling the kernels before a clock starts, so that it costs no time limit.

`python -m albp_rllib.solvers.warm_up` compiles them all, for every later process.
"""

from collections.abc import Callable
from functools import cache, partial
from math import inf

import numpy as np

from albp_rllib.engine.support import suits_event_engine
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.stream_settings import StreamSettings
from albp_rllib.model.timing.plans import Plan, timed
from albp_rllib.model.timing.queries import load_calendar_queries
from albp_rllib.policies.bundle import Policy, load_policy, shipped_plant_policy
from albp_rllib.policies.manifest import LATEST_ENCODER
from albp_rllib.solvers.book_rules import by_book_rule
from albp_rllib.solvers.compiling import Loader, load_all
from albp_rllib.solvers.first_plans import first_plan, plan_of
from albp_rllib.solvers.replanning.earlier import in_earlier_sequence
from albp_rllib.solvers.result import checked_schedule
from albp_rllib.solvers.rules import solve_by_rule

_TINY_DURATIONS = (3, 3, 4)


def load_for(
    problem: Problem, method: str, policy: Policy | None, samples: int | None, workers: int | None
) -> None:
    """Load what this method needs on this problem, and no more.

    A kernel that only a dead end calls for is left to compile when that happens.
    """
    from albp_rllib.solvers.search.method import starts_from_policy

    searches, is_book = method in ("search", "hybrid"), problem.goal.has_due_dates
    by_rules, has_event_engine = searches or method == "rule", suits_event_engine(problem.expanded)
    has_deadlines = problem.deadline.min() < NEVER
    loaders: list[Loader] = [load_builder]
    if (by_rules and (is_book or not has_event_engine)) or (policy and policy.plant):
        loaders.append(load_dispatcher)
    if by_rules and has_event_engine and (has_deadlines or not is_book):
        loaders.append(load_event_engine)
    general = policy if policy and policy.manifest.kind == "general" else None
    if general and (not searches or starts_from_policy(problem, general, samples)):
        loaders.append(load_general_policy)
    load_all(loaders + (_walker_loaders(problem, policy) if searches else []), workers)


def load_replanning(with_repair: bool, workers: int | None = None) -> None:
    """Load what shifts an earlier plan and, `with_repair`, the search that keeps close to it."""
    loaders: list[Loader] = [load_builder, load_shifting]
    load_all(loaders + [load_repair] * with_repair, workers)


def load_kernels(with_policy: bool) -> None:
    """Load the builder and the rules and, `with_policy`, the general policy."""
    loaders: list[Loader] = [load_builder, load_dispatcher, load_event_engine]
    load_all(loaders + [load_general_policy] * with_policy)


def load_walkers(problem: Problem | None = None, policy: Policy | None = None) -> None:
    """Load the walkers that search this problem or, without one, all walkers."""
    load_all([load_builder, *_walker_loaders(problem, policy)])


def load_everything(with_streams: bool = True) -> None:
    """Load every kernel but the paper's. The longest are at the two ends, where the cores begin."""
    loaders: list[Loader] = [load_general_policy, load_event_engine, load_builder, load_shifting]
    loaders += [*_walker_loaders(None, None), load_balancers, load_floor]
    load_all(loaders + [load_stream] * with_streams)


def _walker_loaders(problem: Problem | None, policy: Policy | None) -> list[Loader]:
    from albp_rllib.solvers.search import driver, relay

    if problem is None:
        walkers = [partial(_load_walker, kind) for kind in driver.WALKER_KINDS]
        return [*walkers, load_repair, load_steering]
    if driver.decoder_for(problem, policy):
        return [load_steering, *(partial(_load_walker, kind) for kind in relay.walkers_of(problem))]
    return [partial(_load_walker, kind) for kind in driver.walker_kinds(problem)]


@cache
def load_builder() -> None:
    problem = _tiny_problem(1)
    first_plan(problem)
    plan_of(problem, _tiny_schedule(problem))
    load_calendar_queries()


@cache
def load_event_engine() -> None:
    solve_by_rule(_tiny_problem(2), "longest_tail")


@cache
def load_dispatcher() -> None:
    by_book_rule(_tiny_book(), "apparent_tardiness_cost", 0)


@cache
def load_general_policy() -> None:
    from albp_rllib.engine.general.book_plan import plan_book
    from albp_rllib.engine.general.simulator import Scorer
    from albp_rllib.solvers import sampling

    scorer = Scorer(lambda _, mask: np.where(mask, 0, -1e9), LATEST_ENCODER)
    sampling.search(_tiny_problem(2), scorer, sampling.BATCH + 2, inf, 0)
    plan_book(_tiny_book(), LATEST_ENCODER)
    _ = load_policy().scorer


def load_steering() -> None:
    shipped_plant_policy()
    load_dispatcher()


@cache
def load_shifting() -> None:
    problem = _tiny_problem(1)
    in_earlier_sequence(problem, _tiny_schedule(problem))


def load_repair() -> None:
    from albp_rllib.solvers.replanning.repair.walker import RepairWalker

    _load_walker(RepairWalker)


@cache
def _load_walker(kind: Callable) -> None:
    from albp_rllib.solvers.search.race import Race

    problem = _tiny_problem(1)
    kind(Race(problem, work=1), _tiny_plan(problem), np.random.default_rng(0)).advance()


@cache
def load_floor() -> None:
    """Load the kernels that work off a plan under breakdowns."""
    from albp_rllib.engine.floor.runs.building import for_the_floor
    from albp_rllib.engine.floor.runs.planned import PlannedFloor

    problem = _tiny_problem(1)
    fine = for_the_floor(problem)
    PlannedFloor(fine, problem.tick, plan_of(fine, _tiny_schedule(problem))).runs(1, 0)


@cache
def load_stream() -> None:
    from albp_rllib.engine.floor.classic_rules import CLASSIC_RULES
    from albp_rllib.engine.floor.runs.running_plant import RunningPlant
    from albp_rllib.engine.floor.runs.source import OrderSource

    line = {
        "stations": [{"id": "w"}],
        "products": [{"id": "p", "tasks": [{"id": "t", "duration": 3}]}],
        "orders": [{"id": "o", "product": "p"}],
    }
    plant = RunningPlant(OrderSource([Line.from_dict(line)]), StreamSettings(orders=2))
    plant.run(plant.by_rule(CLASSIC_RULES["fifo"]), 0)


def load_balancers() -> None:
    """Load the kernels of both searches for a balance."""
    from albp_rllib.solvers.balancing import beam
    from albp_rllib.solvers.balancing.general import search

    beam.load_kernel()
    search.load_kernel()


def _tiny_problem(capacity: int) -> Problem:
    """A problem whose optimum on two slots is above its bound, so a search does not stop early."""
    tasks = [{"id": f"t{j}", "duration": time} for j, time in enumerate(_TINY_DURATIONS)]
    return Problem.of(
        Line.from_dict({"stations": [{"id": "w", "capacity": capacity}], "tasks": tasks})
    )


def _tiny_plan(problem: Problem) -> Plan:
    """The tiny problem's tasks in a row. The builder would take seconds to compile for this."""
    starts = np.cumsum([0, *_TINY_DURATIONS[:-1]])
    return timed(problem, np.zeros_like(starts), starts, np.zeros_like(starts))


def _tiny_schedule(problem: Problem) -> Schedule:
    return checked_schedule(problem, _tiny_plan(problem), "rule", 0)


def _tiny_book() -> Problem:
    """An order book whose last task has shorter hours than the busiest station."""
    weeks = {"long": {"mon-fri": ["06:00-22:00"]}, "short": {"mon-fri": ["06:00-14:00"]}}
    line = {
        "start": "2027-01-04T06:00",
        "unit": "minutes",
        "calendars": [{"id": name, "week": week} for name, week in weeks.items()],
        "stations": [{"id": name, "calendar": name} for name in weeks],
        "tasks": [
            {"id": "a", "duration": {"long": 3}},
            {"id": "b", "duration": {"short": 2}, "after": ["a"], "due": 2},
        ],
    }
    return Problem.of(Line.from_dict(line))


if __name__ == "__main__":
    # Helper processes look a loader up by its module, which must then not be `__main__`.
    from albp_rllib.solvers import warm_up

    warm_up.load_everything()
