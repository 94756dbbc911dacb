"""The search on order books: steering, the list of lots, their relay, and CP-SAT's windows."""

from time import perf_counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp_rllib import Line, load_policy, read_line, solve
from albp_rllib.engine.random_state import random_state
from albp_rllib.model.generators.books import Books
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import plan_cost
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.exact.search import CpSat
from albp_rllib.solvers.exact.window import Window
from albp_rllib.solvers.first_plans import first_plan, is_on_time
from albp_rllib.solvers.lots.walker import LotWalker
from albp_rllib.solvers.result import checked_schedule
from albp_rllib.solvers.rules import best_by_rule
from albp_rllib.solvers.search.critical_arcs import CriticalArcWalker, suits_critical_arcs
from albp_rllib.solvers.search.driver import decoder_for
from albp_rllib.solvers.search.race import Race
from albp_rllib.solvers.steering import SharedCourse, Steering
from tests.plant_policies import random_policy
from tests.plants import FEATURES, plant_situations

SEEDS = st.integers(0, 2**32)
WITHOUT_DEADLINES = plant_situations(set(FEATURES) - {"deadlines"}, most_tasks=9)


@pytest.fixture(scope="module")
def book():
    return Books(read_line("workshop")).draw(np.random.default_rng(0), 60)


def walked_by_lots(problem, start, work, seed=0):
    race = Race(problem, work=work)
    walker = LotWalker(race, start, np.random.default_rng(seed))
    while race.progress < 1:
        walker.advance()
    return race, walker._walk.settings[0]


@settings(max_examples=150)
@given(WITHOUT_DEADLINES, SEEDS)
def test_the_list_of_lots_gives_checked_plans_and_knows_their_cost(situation, seed):
    problem = Problem.of(*situation)
    if problem.order:
        race, walk = walked_by_lots(problem, first_plan(problem), 1, seed)
        if race.best is not None:
            assert checked_schedule(problem, race.best, "search", 0).found
            assert walk["best_cost"] == plan_cost(problem, race.best)


def test_the_list_of_lots_beats_the_rules_on_a_short_book():
    problem = Problem.of(read_line("workshop"))
    start = best_by_rule(problem)[1]
    race, _ = walked_by_lots(problem, start, 2_000_000)
    assert race.standing.cost < 0.9 * plan_cost(problem, start)


@pytest.mark.parametrize("sweeps", [True, False])
def test_steering_improves_on_the_pass_and_each_of_its_plans_is_valid(book, sweeps):
    problem = Problem.of(book)
    steering = Steering(SharedCourse(problem, random_policy(book)), np.random.default_rng(0))
    plans = [steering.move(move / 300 if sweeps else None) for move in range(300)]
    costs = [checked_schedule(problem, plan, "search", 0).cost for plan in plans if plan]
    assert costs == sorted(set(costs), reverse=True)
    assert costs[-1] < 0.9 * costs[0]
    assert (steering.placed < 0.8 * 300 * len(problem.order)) == sweeps


def test_the_search_steers_the_plant_policy_that_it_is_given(book):
    shipped, problem = load_policy("shipped-plant"), Problem.of(book)
    untrained = Policy(shipped.folder, shipped.manifest, shipped.networks, random_policy(book))
    assert decoder_for(problem, untrained) is untrained.plant
    assert decoder_for(problem, load_policy()) is shipped.plant
    assert decoder_for(Problem.of(read_line("ebike")), load_policy()) is None
    by_default, by_own = solve(book), solve(book, method="search", policy=untrained)
    assert by_default.tasks != by_own.tasks
    assert max(by_default.cost, by_own.cost) < solve(book, method="rule").cost
    assert by_default.cost < solve(book, method="policy", policy=shipped).cost


def test_the_default_search_repeats_exactly(book):
    assert solve(book).tasks == solve(book).tasks


def test_method_policy_stays_the_general_policy(book):
    named = (solve(book, method="policy", policy=name) for name in ("shipped", "shipped-plant"))
    general, plant = (schedule.tasks for schedule in named)
    assert solve(book, method="policy").tasks == general != plant


def test_samples_of_a_plant_policy_are_steered_passes(book):
    costs = [solve(book, policy="shipped-plant", samples=count).cost for count in (1, 200, 200)]
    assert costs[0] > costs[1] == costs[2]


@pytest.mark.parametrize("method", ["search", "hybrid"])
@pytest.mark.parametrize("name", ["workshop", "late_job_shop:1", "order_book:2"])
def test_a_timed_search_is_no_worse_than_the_rules(name, method):
    line = read_line(name)
    assert solve(line, method=method, time_limit=1).cost <= solve(line, method="rule").cost


def small_job_shop(seed):
    """It has joins, returns to a station, milestones, lags, releases and a cost of the makespan."""
    rng, tasks = np.random.default_rng(seed), []
    for job in range(4):
        for step in range(3):
            after = [f"{job}.{k}" for k in range(step) if k == step - 1 or rng.random() < 0.3]
            after += [f"{job - 1}.0"] * int(job > 0 and step > 0 and rng.random() < 0.2)
            duration = {f"m{rng.integers(3)}": int(rng.integers(0, 9))}
            task = {"id": f"{job}.{step}", "duration": duration, "after": after}
            task |= {"lag": int(rng.integers(3))} if after else {"release": int(rng.integers(4))}
            if step == 2 or rng.random() < 0.2:
                task |= {"due": int(rng.integers(15)), "weight": int(rng.integers(1, 5))}
            tasks.append(task)
    stations = [{"id": f"m{k}", "transport": int(rng.integers(2))} for k in range(3)]
    objective = {"tardiness": 1, "makespan": seed % 2}
    return Line.from_dict({"objective": objective, "stations": stations, "tasks": tasks})


@pytest.mark.parametrize("seed", range(40))
def test_critical_arcs_find_the_proven_optimum_of_a_small_job_shop(seed):
    line = small_job_shop(seed)
    state = random_state(line, np.random.default_rng(seed), down=0) if seed % 4 > 1 else None
    problem = Problem.of(line, state)
    race = Race(problem, work=200_000)
    assert suits_critical_arcs(problem, race.work_allowed)
    walker = CriticalArcWalker(race, first_plan(problem), np.random.default_rng(0))
    while race.progress < 1:
        walker.advance()
    assert walker._walk.settings[0]["best_cost"] == race.standing.cost
    found = checked_schedule(problem, race.best, "search", 0)
    assert found.cost == solve(line, state=state, method="exact").cost


@pytest.mark.parametrize(
    "change", [{"setup": 1}, {"closed": [[3, 5]]}, {"capacity": 2}], ids=lambda c: next(iter(c))
)
def test_critical_arcs_are_not_used_where_a_station_has_more_than_a_sequence(change):
    data = small_job_shop(0).to_dict()
    data["stations"] = [station | change for station in data["stations"]]
    assert not suits_critical_arcs(Problem.of(Line.from_dict(data)), 10**9)


@settings(max_examples=100)
@given(WITHOUT_DEADLINES, st.integers(0, 8), st.integers(1, 5))
def test_any_window_is_put_back_into_a_checked_plan(situation, first, size):
    problem = Problem.of(*situation)
    plan = first_plan(problem)
    by_start = [task for task in np.argsort(plan.start, kind="stable") if not problem.done[task]]
    if freed := by_start[first % max(1, len(by_start)) :][:size]:
        found = Window(problem, plan, freed).improve(CpSat(perf_counter() + 60, 0, 1)).plan
        if found is not None:
            assert is_on_time(problem, found)
            assert checked_schedule(problem, found, "hybrid", 0).found


def test_a_window_is_a_small_problem_and_solving_windows_lowers_the_whole_cost(book):
    problem = Problem.of(book)
    plan = first_plan(problem)
    by_start, costs = np.argsort(plan.start, kind="stable").tolist(), []
    for first in range(300, 900, 100):
        window = Window(problem, plan, by_start[first : first + 12])
        assert len(window.problem.done) < 50
        costs.append(plan_cost(problem, window.improve(CpSat(perf_counter() + 60, 0, 1)).plan))
    assert min(costs) < plan_cost(problem, plan)
