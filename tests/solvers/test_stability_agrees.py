"""The repair, CP-SAT and the checker agree on pins, frozen tasks and changes."""

import os
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from albp_rllib import InputError, Line, Schedule, ScheduledTask, State, check, solve, what_if
from albp_rllib.model.checker import figures
from albp_rllib.model.checking.stability import changes_from
from albp_rllib.model.generators import generate
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.builder import build, in_order_of
from albp_rllib.solvers.first_plans import is_on_time
from albp_rllib.solvers.replanning.earlier import kept_plan
from albp_rllib.solvers.replanning.repair.walker import RepairWalker
from albp_rllib.solvers.replanning.request import replanning_problem
from albp_rllib.solvers.result import checked_schedule
from albp_rllib.solvers.search.race import Race
from albp_rllib.solvers.standing import standing_of
from tests.plants import ALL_FEATURES, plant_situations

MORE = int(os.environ.get("ALBP_MORE_EXAMPLES", 1))


def random_schedule(line, state, rng):
    problem = Problem.of(line.without_deadlines(), state)
    key = rng.random(len(problem.done))
    for task in problem.order:
        key[task] += max([0, *key[problem.predecessors[task]]])
    stations = [rng.choice(np.flatnonzero(row >= 0).tolist() or [0]) for row in problem.duration]
    plan = build(problem, in_order_of(problem, key), np.array(stations))
    return plan and is_on_time(problem, plan) and checked_schedule(problem, plan, "random", 0)


def with_pins(state, entries):
    pins = [{"id": e.id, "station": e.station, "start": e.start} for e in entries]
    return State.from_dict((state or State()).to_dict() | {"pinned": pins})


@pytest.mark.parametrize("seed", range(6 * MORE))
def test_cp_sat_finds_the_least_cost_of_all_schedules_that_the_checker_passes(seed):
    rng = np.random.default_rng(seed)
    tasks = [{"id": k, "duration": 1, "due": int(rng.integers(3)), "weight": 2} for k in "abc"]
    stations = [{"id": "s", "capacity": 1 + seed % 2}, {"id": "t"}]
    line = Line.from_dict({"objective": {"tardiness": 1}, "stations": stations, "tasks": tasks})
    earlier = random_schedule(line, None, rng)
    options = {"start_from": earlier, "freeze_until": seed % 3}
    costs = []
    for places in product(product("st", range(4)), repeat=3):
        entries = [
            ScheduledTask(id=name, station=station, start=start, end=start + 1)
            for name, (station, start) in zip("abc", places, strict=True)
        ]
        if not check(line, schedule := Schedule(tasks=entries), **options):
            changes = changes_from(earlier.tasks, entries, {})
            costs.append(figures(line, schedule).cost + len(changes))
    found = solve(line, method="exact", change_cost=1, **options)
    assert (found.status, found.cost) == ("optimal", min(costs))


@settings(max_examples=40 * MORE)
@given(plant_situations(among=ALL_FEATURES), st.integers(0, 999))
def test_no_method_beats_the_proven_optimum_of_a_tiny_plant(situation, seed):
    (line, state), rng = situation, np.random.default_rng(seed)
    earlier, other = (random_schedule(line, state, rng) for _ in range(2))
    assume(earlier and other and earlier.tasks)
    state = with_pins(state, [entry for entry in other.tasks if rng.random() < 0.25])
    options = {"state": state, "start_from": earlier, "change_cost": [None, 0.5, 2000][seed % 3]}
    options["freeze_until"] = earlier.tasks[rng.integers(len(earlier.tasks))].start
    is_possible = not check(
        line, other, state, start_from=earlier, freeze_until=options["freeze_until"]
    )
    try:
        best = solve(line, method="exact", workers=1, **options)
    except InputError:
        assert not is_possible
        return
    assert best.status in ("optimal", "infeasible")
    assert best.found or not is_possible
    for method in ("search", "rule", "shifted"):
        if (found := solve(line, method=method, **options)).found:
            assert found.cost >= best.cost


@pytest.mark.parametrize(
    ("family", "seed"), [*product(("erp_plant", "varied_plant", "factory"), range(2 * MORE))]
)
def test_every_plan_of_a_hot_repair_is_valid_and_costs_what_the_kernel_says(family, seed):
    line, rng = generate(family, seed).without_deadlines(), np.random.default_rng(seed)
    earlier = solve(line, method="rule")
    starts = sorted(entry.start for entry in earlier.tasks)
    state = what_if(line, earlier, starts[len(starts) // 8]).state
    late = [entry for entry in earlier.tasks if entry.start > starts[len(starts) // 2]]
    state = with_pins(state, late[:: len(late) // 3 + 1] * (seed % 2))
    problem = replanning_problem(line, state, earlier, starts[len(starts) // 4], change_cost=1)
    assert is_on_time(problem, kept_plan(problem))
    race = Race(problem, work=10**9)
    walker = RepairWalker(race, kept_plan(problem), rng)
    repair, costs = walker._repairer.state, set()
    walker._hottest *= 30
    for _ in range(6):
        walker._walk["best_overrun"] = walker._walk["best_cost"] = 2**62
        walker.advance()
        standing = standing_of(problem, repair.best)
        assert bool(standing.overrun) == bool(walker._walk["best_overrun"])
        if not standing.overrun:
            costs.add(checked_schedule(problem, repair.best, "repair", 0).cost)
            assert standing.cost == walker._walk["best_cost"]
    assert costs or len(problem.stability.pinned)
