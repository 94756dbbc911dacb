"""The dispatcher, on every kind of line and state."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp_rllib import Line, read_line, solve
from albp_rllib.engine.plant.dispatcher import Dispatcher
from albp_rllib.engine.plant.exploration import Exploration
from albp_rllib.engine.plant.network import Names
from albp_rllib.engine.random_state import random_state
from albp_rllib.model.generators import FAMILIES
from albp_rllib.model.generators.books import Books
from albp_rllib.model.problem import Problem
from albp_rllib.solvers.first_plans import is_on_time
from albp_rllib.solvers.result import checked_schedule
from tests.plant_policies import random_policy, same_plans
from tests.plants import ALL_FEATURES, FEATURES, plant_situations
from tests.states import situations

SEEDS = st.integers(0, 2**32)
SMALL_FAMILIES = [name for name in FAMILIES if not re.search("000|800|dynamic", name)]


def one_pass(problem, policy):
    return Dispatcher(problem).play(policy.bidder(problem))


@settings(max_examples=300)
@given(plant_situations(set(FEATURES) - {"deadlines"}, most_tasks=9), SEEDS)
def test_without_deadlines_any_weights_give_a_checked_schedule(situation, seed):
    problem = Problem.of(*situation)
    plan = one_pass(problem, random_policy(problem.line, seed))
    assert checked_schedule(problem, plan, "policy", 0).found


@settings(max_examples=300)
@given(plant_situations(most_tasks=7, among=ALL_FEATURES) | situations(), SEEDS)
def test_a_pass_breaks_nothing_but_deadlines(situation, seed):
    problem = Problem.of(*situation)
    plan = one_pass(problem, random_policy(problem.line, seed))
    if plan and is_on_time(problem, plan):
        assert checked_schedule(problem, plan, "policy", 0).found


@pytest.mark.parametrize("family", SMALL_FAMILIES)
def test_the_shipped_plant_policy_takes_a_line_of_every_family(family):
    line = read_line(f"{family}:7").without_deadlines()
    state = random_state(line, np.random.default_rng(0))
    for given_state in (None, state):
        assert solve(line, state=given_state, method="policy", policy="shipped-plant").found


def test_a_pass_that_misses_a_deadline_is_made_again_in_its_favour():
    tasks = [{"id": f"t{k}", "duration": 2, "due": 2, "weight": 50} for k in range(12)]
    tasks += [{"id": "a", "duration": 9}, {"id": "b", "duration": 9, "after": ["a"]}]
    tasks[-1]["deadline"] = 18
    line = Line.from_dict({"stations": [{"id": "w"}], "tasks": tasks})
    schedule = solve(line, method="policy", policy="shipped-plant")
    assert [task.end for task in schedule.tasks if task.id == "b"] == [18]


@pytest.mark.parametrize("name", ["workshop", "varied_plant:3", "factory:2"])
def test_going_on_from_a_copy_is_the_same_pass(name):
    problem = Problem.of(read_line(name))
    policy, (first, second) = random_policy(problem.line), map(Dispatcher, [problem] * 2)
    second.play(random_policy(problem.line, seed=1).bidder(problem))
    first.restart(bidder := policy.bidder(problem))
    first.go_on(bidder, len(problem.order) // 2)
    second.copy_from(first)
    second.go_on(bidder)
    assert same_plans(second.plan, one_pass(problem, policy))


def test_weights_follow_the_names_of_stations_and_steps_and_unknown_names_get_zeros():
    line = read_line("workshop")
    problem, policy = Problem.of(line), random_policy(line)
    stations, steps = policy.names
    reordered = policy._replace(
        weights=policy.weights.copy(), names=Names(stations[::-1], steps[::-1])
    )
    zeroed = policy._replace(weights=policy.weights.copy())
    for name in ("station_bias", "step_score"):
        reordered.tensors[name][:], zeroed.tensors[name][:] = policy.tensors[name][::-1], 0
    strange = Names([f"x{s}" for s in stations], [(f"x{p}", task) for p, task in steps])
    plans = [one_pass(problem, p) for p in (policy, zeroed, policy._replace(names=strange))]
    assert same_plans(one_pass(problem, reordered), plans[0])
    assert same_plans(plans[1], plans[2])
    assert not same_plans(plans[0], plans[1])


def test_the_bids_for_each_task_do_not_grow_with_the_book():
    books, bids_a_task = Books(read_line("workshop")), []
    for orders in (50, 500):
        problem = Problem.of(books.draw(np.random.default_rng(0), orders))
        tasks, bidder = len(problem.order), random_policy(problem.line).bidder(problem)
        counted = Exploration.drawn(tasks, 0.01, np.random.default_rng(0))
        Dispatcher(problem).play(bidder._replace(exploration=counted))
        bids_a_task.append(counted.decisions[0] / tasks)
    assert 0.5 < bids_a_task[1] < 1.5 * bids_a_task[0]
