"""The simulator, the builder, CP-SAT, the bounds and the checker against brute force."""

import os
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

from albp_rllib import check, solve
from albp_rllib.engine.random_state import random_state
from albp_rllib.engine.support import suits_event_engine
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.problem import NEVER, UNABLE, Problem
from albp_rllib.model.timing.builder import build
from albp_rllib.model.timing.plans import plan_cost
from albp_rllib.solvers.exact import solve_exact
from albp_rllib.solvers.exact.model import ExactModel
from albp_rllib.solvers.first_plans import first_plan, is_on_time
from albp_rllib.solvers.result import checked_schedule
from albp_rllib.solvers.rules import RULES
from tests.brute_force import least_cost, possible_crews
from tests.engine.test_simulator import best_reachable, random_runs, started
from tests.plants import ALL_FEATURES, FEATURES, plant_situations, plants

MORE = int(os.environ.get("ALBP_MORE_EXAMPLES", 1))


def possible_loads(problem, order, stations):
    """Each task of a batch station opens a load, or is meant for that of the one before it."""
    loaded = [task for task in order if problem.batches.room[stations[task]]]
    for opens in product((0, 1), repeat=max(0, len(loaded) - 1)):
        loads = np.zeros(len(stations), int)
        loads[loaded] = np.cumsum([0, *opens])
        yield loads


def best_built(problem):
    running = [task for task in problem.order if problem.running_on[task] != UNABLE]
    rest = [task for task in problem.order if task not in running]
    choices = [np.flatnonzero(row != UNABLE).tolist() or [0] for row in problem.duration]
    teams = [
        {problem.crews.numbered(j, crew) for crew in possible_crews(problem.expanded, task)} - {0}
        for j, task in enumerate(problem.expanded.tasks)
    ]
    best, all_crews = NEVER, list(product(*(team or {0} for team in teams)))
    for order, stations, crews in product(permutations(rest), product(*choices), all_crews):
        if any(set(problem.predecessors[j]) - {*running, *order[:k]} for k, j in enumerate(order)):
            continue
        listed = np.array([*running, *order], dtype=int)
        for loads in possible_loads(problem, order, stations):
            plan = build(problem, listed, np.array(stations), crews=np.array(crews), loads=loads)
            if plan and is_on_time(problem, plan):
                best = min(best, plan_cost(problem, plan))
    return best


def solved(exact, **parameters):
    solver = cp_model.CpSolver()
    for name, value in {"num_workers": 1, **parameters}.items():
        setattr(solver.parameters, name, value)
    return solver, solver.solve(exact.model)


def hold_all_against_brute_force(line, state):
    problem, best = Problem.of(line, state), least_cost(line, state)
    played = [best_reachable(started(problem))] if suits_event_engine(problem.expanded) else []
    for ticks in (*played, best_built(problem)):
        assert (None if ticks == NEVER else problem.to_cost(ticks)) == best
    assert best is None or problem.to_cost(lower_bound(problem)) <= best
    schedule = solve_exact(problem)
    assert (schedule.status, schedule.cost) == ("infeasible" if best is None else "optimal", best)

    # The bounds and the first plan settle most tiny lines, so the bare model is tried too.
    solver, status = solved(exact := ExactModel(problem))
    assert status == (cp_model.INFEASIBLE if best is None else cp_model.OPTIMAL)
    if best is not None:
        assert checked_schedule(problem, exact.plan(solver), "exact", 0).cost == best
        assert problem.to_cost(solver.value(exact.cost)) == best
        solver, status = solved(exact := ExactModel(problem, unrolled=problem.now + problem.grain))
        assert status == cp_model.OPTIMAL
        assert problem.to_cost(solver.value(exact.cost)) <= best


@pytest.mark.parametrize("feature", ALL_FEATURES)
@settings(max_examples=20 * MORE)
@given(data=st.data())
def test_each_feature_alone(feature, data):
    hold_all_against_brute_force(*data.draw(plant_situations({feature}, most_tasks=3)))


@settings(max_examples=100 * MORE)
@given(plant_situations())
def test_the_features_mixed(situation):
    hold_all_against_brute_force(*situation)


@settings(max_examples=80 * MORE)
@given(plant_situations(among=ALL_FEATURES))
def test_the_features_of_a_factory_mixed(situation):
    hold_all_against_brute_force(*situation)


@settings(max_examples=60 * MORE)
@given(plant_situations(most_tasks=9, among=ALL_FEATURES))
def test_every_method_plans_a_factory_and_none_beats_the_proven_optimum(situation):
    line, state = situation
    exact = solve(line, state=state, method="exact", workers=1)
    ways = [{"method": "search"}, {"method": "policy", "samples": 5}, {"method": "rule"}]
    ways += [{"method": "shifted", "start_from": exact}] * bool(exact.tasks)
    for options in ways:
        schedule = solve(line, state=state, **options)
        if schedule.found:
            assert check(line, schedule, state) == []
            assert exact.lower_bound <= schedule.cost
        else:
            assert options["method"] != "shifted"
    late = solve(line, state=state, method="rule", allow_late=True)
    assert late.found or not exact.found
    assert not late.found or check(line, late, state, allow_late=True) == []


@settings(max_examples=60 * MORE)
@given(plant_situations(set(FEATURES) - {"deadlines"}, most_tasks=9), st.integers(0, 2**32))
def test_without_deadlines_every_way_of_playing_ends_in_a_checked_schedule(situation, seed):
    line, state = situation
    assert len(random_runs(Problem.of(line, state), seed)) == 8
    for options in [{"method": "policy", "samples": 25}, *({"rule": rule} for rule in RULES)]:
        assert check(line, solve(line, state=state, **options), state) == []


@settings(max_examples=100 * MORE)
@given(plants(most_tasks=9, among=ALL_FEATURES), st.integers(0, 2**32))
def test_a_random_state_is_valid_and_the_first_plan_is_a_whole_hint(line, seed):
    problem = Problem.of(line, random_state(line, np.random.default_rng(seed), down=1))
    plan = first_plan(problem)
    if plan and is_on_time(problem, plan):
        cost = checked_schedule(problem, plan, "exact", 0).cost
        exact = ExactModel(problem, unrolled=int(plan.end.max()) + problem.now + problem.grain)
        exact.hint(plan)
        assert len(exact.model.proto.solution_hint.vars) == len(exact.model.proto.variables)
        solver, status = solved(exact, fix_variables_to_their_hinted_value=True)
        assert (status, problem.to_cost(solver.value(exact.cost))) == (cp_model.OPTIMAL, cost)
