"""Loading or compiling the kernels before a clock starts, so that it costs no time limit.

`python -m albp_rllib.solvers.warm_up` compiles them all, for every later process.
"""

from functools import cache
from math import inf

import numpy as np

from albp_rllib.engine.general.book_plan import plan_book
from albp_rllib.engine.general.simulator import Scorer
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.stream_settings import StreamSettings
from albp_rllib.model.timing.queries import load_calendar_queries
from albp_rllib.policies.bundle import Policy, load_policy, shipped_plant_policy
from albp_rllib.policies.manifest import LATEST_ENCODER
from albp_rllib.solvers import sampling
from albp_rllib.solvers.book_rules import by_book_rule
from albp_rllib.solvers.first_plans import first_plan, plan_of
from albp_rllib.solvers.replanning.earlier import in_earlier_sequence
from albp_rllib.solvers.rules import solve_by_rule


def _tiny_problem(capacity: int) -> Problem:
    """A problem whose optimum on two slots is above its bound, so a search does not stop early."""
    tasks = [{"id": name, "duration": time} for name, time in zip("abc", (3, 3, 4), strict=True)]
    return Problem.of(
        Line.from_dict({"stations": [{"id": "w", "capacity": capacity}], "tasks": tasks})
    )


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


@cache
def load_kernels(with_policy: bool) -> None:
    problem = _tiny_problem(2)
    if with_policy:
        load_kernels(with_policy=False)
        scorer = Scorer(lambda _, mask: np.where(mask, 0, -1e9), LATEST_ENCODER)
        sampling.search(problem, scorer, sampling.BATCH + 2, inf, 0)
        plan_book(_tiny_book(), LATEST_ENCODER)
        _ = load_policy().scorer
        return
    plan_of(problem, solve_by_rule(problem, "longest_tail"))
    first_plan(problem)
    load_calendar_queries()
    load_dispatcher()


@cache
def load_shifting() -> None:
    problem = _tiny_problem(1)
    in_earlier_sequence(problem, solve_by_rule(problem, "longest_tail"))


@cache
def load_repair() -> None:
    from albp_rllib.solvers.replanning.repair.walker import RepairWalker

    _load_walker(RepairWalker)


@cache
def load_dispatcher() -> None:
    by_book_rule(_tiny_book(), "apparent_tardiness_cost", 0)


def load_walkers(problem: Problem | None = None, policy: Policy | None = None) -> None:
    """Load the walkers that search this problem or, without one, all walkers."""
    from albp_rllib.solvers.search import driver
    from albp_rllib.solvers.search.relay import RELAY_WALKERS

    kinds = driver.walker_kinds(problem) if problem else driver.WALKER_KINDS
    if problem is None or driver.decoder_for(problem, policy):
        kinds = [*kinds, *RELAY_WALKERS]
        load_dispatcher()
        shipped_plant_policy()
    if problem is None:
        load_repair()
    for kind in kinds:
        _load_walker(kind)


@cache
def _load_walker(kind: type) -> None:
    from albp_rllib.solvers.search.race import Race

    problem = _tiny_problem(1)
    kind(Race(problem, work=1), first_plan(problem), np.random.default_rng(0)).advance()


@cache
def load_floor() -> None:
    """Load the kernels that work off a plan under breakdowns."""
    from albp_rllib.engine.floor.runs.building import for_the_floor
    from albp_rllib.engine.floor.runs.planned import PlannedFloor

    problem = _tiny_problem(1)
    fine = for_the_floor(problem)
    plan = plan_of(fine, solve_by_rule(problem, "longest_tail"))
    PlannedFloor(fine, problem.tick, plan).runs(1, 0)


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


if __name__ == "__main__":
    load_kernels(with_policy=True)
    load_shifting()
    load_walkers()
    load_floor()
    load_stream()
    load_balancers()
