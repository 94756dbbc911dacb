"""Every option and pair of options, held against brute force."""

from fractions import Fraction
from time import perf_counter

import numpy as np
import pytest

from albp_rllib import InputError
from albp_rllib.formats.paced_lines import read_paced
from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.balancing.question import PacedLine
from albp_rllib.solvers.balancing.general.beam import Beam
from albp_rllib.solvers.balancing.general.bounds import Bounds
from albp_rllib.solvers.balancing.general.exact import solve_places
from albp_rllib.solvers.balancing.general.instance import BalanceInstance, GeneralTarget
from albp_rllib.solvers.balancing.general.patterns import has_no_cover
from albp_rllib.solvers.balancing.solve import balance_line
from tests.brute_balances import (
    feature_sets,
    fewest_for,
    random_case,
    shortest_cycles,
    shortest_for,
)

SETS = [*feature_sets(1), *feature_sets(2)]


def hold_against_brute_force(features, seed, most_tasks=5):
    line, arguments = random_case(features, seed, most_tasks)
    cycles, rng = shortest_cycles(line, arguments), np.random.default_rng(seed)
    operators = int(rng.integers(2, 4 if "any_order" in arguments else 6))
    balance = balance_line(line, stations=operators, time_limit=600, **arguments)
    shortest = shortest_for(cycles, operators)
    assert (balance.cycle_time, balance.lower_bound) == (shortest, shortest)
    assert balance.status == ("infeasible" if shortest is None else "optimal")
    assert balance.headcount <= operators
    if balance.conflict:
        assert_least_conflict(
            line, arguments, balance, lambda cycles: shortest_for(cycles, operators)
        )

    cycle_time = round((shortest or 9) - rng.choice([0, 0.001]), 3)
    fewest = fewest_for(cycles, cycle_time)
    try:
        balance = balance_line(line, cycle_time=cycle_time, time_limit=600, **arguments)
    except InputError as error:
        assert fewest is None
        assert "longer than" in str(error)
        return
    assert (balance.headcount or None, balance.lower_bound) == (fewest, fewest)
    assert balance.status == ("infeasible" if fewest is None else "optimal")
    assert Balance.from_dict(balance.to_dict()) == balance
    if balance.conflict:
        assert_least_conflict(
            line, arguments, balance, lambda cycles: fewest_for(cycles, cycle_time)
        )


def assert_least_conflict(line, arguments, balance, best):
    def with_only(names):
        restrictions = {
            name: r if name in names else {} for name, r in arguments["restrictions"].items()
        }
        return best(shortest_cycles(line, arguments | {"restrictions": restrictions}))

    assert with_only(balance.conflict) is None
    assert all(with_only({*balance.conflict} - {name}) is not None for name in balance.conflict)


def hold_each_method_alone(features, seed, most_tasks=5):
    """The search stops at its first proof, and so would hide a fault in a later method."""
    line, arguments = random_case(features, seed, most_tasks)
    cycles, operators = shortest_cycles(line, arguments), 2 + seed % 2
    shortest, paced = shortest_for(cycles, operators), PacedLine.of(line, **arguments)
    instance = BalanceInstance.of(paced.line, paced.options, paced.restrictions, paced.any_order)
    goal = GeneralTarget(operators, Fraction(round(1000 * (99 if shortest is None else shortest))))
    beyond = goal if shortest is None else goal._replace(cycle=goal.cycle - 1)
    rng, stop = np.random.default_rng(seed), perf_counter() + 600
    if shortest is not None:
        assert not Bounds(instance).refute(goal)
        assert not has_no_cover(instance, goal, stop)
        assert not Beam(instance, goal, 1 + seed % 3, rng).run(stop).proven
        assert instance.cycle_of(solve_places(instance, goal, stop).assignment) == goal.cycle
    if beyond.cycle > 0:
        assert Beam(instance, beyond, 50, rng).run(stop).assignment is None
        assert solve_places(instance, beyond, stop) == (None, True)


@pytest.mark.parametrize("features", SETS, ids="+".join)
def test_both_questions_agree_with_brute_force(features):
    for seed in range(2):
        hold_against_brute_force(features, seed)


@pytest.mark.parametrize("features", SETS, ids="+".join)
def test_no_bound_or_method_refutes_the_optimum_or_beats_it(features):
    hold_each_method_alone(features, 2 + SETS.index(features))


def test_full_stations_that_cannot_cover_the_tasks_refute_what_the_other_bounds_allow():
    tasks = [{"id": str(j), "duration": time} for j, time in enumerate([12, 11, 7, 6, 4])]
    paced = read_paced({"tasks": tasks}, layout="u").paced
    instance, goal = (
        BalanceInstance.of(paced.line, paced.options, {}, False),
        GeneralTarget(2, Fraction(20_000)),
    )
    assert not Bounds(instance).refute(goal)
    assert has_no_cover(instance, goal, perf_counter() + 600)
