from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from albp_rllib import State, read_line
from albp_rllib.engine.paper.actions import WAIT, count_actions, starts_of
from albp_rllib.engine.paper.check import JointPolicy, joint_actions, play, play_out, resolve
from albp_rllib.engine.paper.rules import Rules
from albp_rllib.engine.paper.simulator import PaperSimulator
from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.schedules.schedule import ScheduledTask
from albp_rllib.solvers.infeasible import evident_infeasibility
from albp_rllib.solvers.result import checked_schedule
from tests.brute_force import optimum, partial_faults
from tests.states import situations
from tests.strategies import lines

ONLY = np.zeros(1, dtype=np.int64)
DEFAULTS = {"agents": "multi", "state": "full", "clock": "event", "check": "conflict"}
variants = st.fixed_dictionaries(
    {
        "agents": st.sampled_from(["multi", "central"]),
        "clock": st.sampled_from(["event", "tick"]),
        "check": st.sampled_from(["conflict", "always"]),
    }
)


def simulator_of(line=None, start=None, count=1, **rules):
    rules = Rules(**DEFAULTS | {"shared": False, "masking": True} | rules)
    simulator = PaperSimulator(Problem.of(line or read_line("paper"), start), rules)
    simulator.begin(count)
    return simulator


def blind_team(simulator, seed):
    networks = dict.fromkeys(simulator.network_names, lambda _, mask: np.where(mask, 0, -1e9))
    return JointPolicy(networks, np.random.default_rng(seed))


def action_for(simulator, agent, *starts):
    actions = range(simulator.action_counts[agent])
    return next(a for a in actions if starts_of(simulator.trees[agent], a) == list(starts))


def checker_allows(simulator, starts):
    problem, tasks = simulator.problem, simulator.episodes.tasks[0]
    line, now = problem.line, simulator.clock["now"][0]
    begun = [(j, at["station"], at["start"]) for j, at in enumerate(tasks) if at["station"] >= 0]
    entries = []
    for j, i, tick in [*begun, *((j, i, now) for j, i in starts)]:
        task, station, start = line.tasks[j], line.stations[i].id, problem.to_time(tick)
        if task.duration_on(station) is None or not {e.id for e in entries}.isdisjoint([task.id]):
            return False
        end = start + task.duration_on(station)
        entries.append(ScheduledTask(id=task.id, station=station, start=start, end=end))
    earlier = {entry.id for entry in entries[: len(begun)]}
    in_order = all(earlier.issuperset(line.tasks[j].after) for j, _ in starts)
    return in_order and not partial_faults(line, entries)


def test_the_published_line_has_the_published_sizes():
    assert simulator_of().action_counts == [6, 26, 6]
    assert simulator_of(agents="central").action_counts == [336] == [count_actions(5, [1, 3, 1])]
    assert simulator_of(state="paper").observation_size == 48
    assert count_actions(10, [1] * 15) == count_actions(15, [1] * 10) == 45_481_765_921


def test_the_central_actions_are_every_assignment_within_the_capacities():
    tree = simulator_of(agents="central").trees[0]
    expected = {
        tuple((task, station) for task, station in enumerate(stations) if station is not None)
        for stations in product([None, 0, 1, 2], repeat=5)
        if all(stations.count(station) <= most for station, most in enumerate([1, 3, 1]))
    }
    assert {tuple(starts_of(tree, action)) for action in range(len(tree))} == expected


def test_only_the_full_state_tells_the_finished_line_from_the_empty_one():
    for state, differs in [("paper", False), ("full", True)]:
        simulator = simulator_of(state=state)
        empty = simulator.observe(ONLY, 0)
        play_out(simulator, blind_team(simulator, 1))
        assert simulator.makespans()[0] < NEVER
        assert (simulator.observe(ONLY, 0) != empty).any() == differs


@settings(max_examples=40)
@given(lines(most_tasks=4), variants, st.integers(0, 99))
def test_masks_and_joint_feasibility_equal_brute_force(line, rules, seed):
    assume(not evident_infeasibility(Problem.of(line), "policy"))
    simulator, rng = simulator_of(line, **rules), np.random.default_rng(seed)
    steps = play(simulator, blind_team(simulator, seed))
    while len(simulator.under_way()):
        for agent, tree in enumerate(simulator.trees):
            starts = [starts_of(tree, a) for a in range(1, simulator.action_counts[agent])]
            assert simulator.mask(ONLY, agent)[0, 1:].tolist() == [
                checker_allows(simulator, s) for s in starts
            ]
        joint = [
            rng.choice(simulator.mask(ONLY, agent)[0].nonzero()[0]) for agent in simulator.agents
        ]
        starts = [
            s for tree, a in zip(simulator.trees, joint, strict=True) for s in starts_of(tree, a)
        ]
        if starts:
            assert simulator.feasible(ONLY, np.array([joint]))[0] == checker_allows(
                simulator, starts
            )
        next(steps)


@settings(max_examples=60)
@given(situations(most_tasks=3), variants)
def test_random_play_passes_the_checker_and_reaches_the_optimum(situation, rules):
    line, state = situation
    assume(not evident_infeasibility(Problem.of(line, state), "policy"))
    simulator = simulator_of(line, state, count=1500, **rules)
    play_out(simulator, blind_team(simulator, 0))
    finished = np.flatnonzero(simulator.makespans() < NEVER)
    for index in finished[:3]:
        checked_schedule(simulator.problem, simulator.plan(index), "policy", 0)
    best = simulator.problem.to_time(simulator.makespans().min()) if len(finished) else None
    assert best == optimum(line, state)


def test_an_illegal_joint_action_raises_and_changes_nothing():
    simulator = simulator_of()
    same_task = [action_for(simulator, 0, (0, 0)), WAIT, action_for(simulator, 2, (0, 2))]
    too_early = [action_for(simulator, 0, (1, 0)), WAIT, WAIT]
    for joint in (same_task, too_early, [WAIT] * 3, [6, 0, 0], [-1, 0, 0]):
        with pytest.raises(IllegalActionError):
            simulator.step(ONLY, np.array([joint]))
        assert simulator.state(0) == State()


def test_without_masking_an_infeasible_action_waits():
    simulator = simulator_of(agents="central", masking=False)
    assert simulator.mask(ONLY, 0).all()
    assert simulator.step(ONLY, np.array([[action_for(simulator, 0, (1, 0))]])).tolist() == [True]
    assert simulator.state(0) == State(now=1)


@pytest.mark.parametrize("check", ["conflict", "always"])
def test_the_check_redraws_in_the_fictitious_state_and_leaves_the_real_one(check):
    simulator, episodes = simulator_of(count=200, check=check), np.arange(200)
    joint_policy = blind_team(simulator, 0)
    proposals = [joint_policy.choose(simulator, episodes, agent) for agent in range(3)]
    _, choices, conflict = resolve(simulator, episodes, proposals, joint_policy)
    assert 0 < conflict.sum() < 200
    assert simulator.feasible(episodes, joint_actions(choices)).all()
    assert all(simulator.state(index) == State() for index in episodes)
    fictitious = np.any([choice.observation.any(axis=1) for choice in choices], axis=0)
    assert fictitious[conflict].any()
    assert fictitious[~conflict].any() == (check == "always")


def test_a_random_start_looks_the_same_as_its_state_document():
    line = read_line("10x15:0")
    simulator = simulator_of(line)
    simulator.reset(20)
    simulator.random_walk(np.random.default_rng(0))
    simulator.skip_to_decision()
    assert len({simulator.state(index).now for index in simulator.under_way()}) > 5
    for index in simulator.under_way():
        again = PaperSimulator(
            Problem.of(line, simulator.state(index)), simulator.rules, simulator.problem
        )
        assert (again.observe(ONLY, 0) == simulator.observe(np.array([index]), 0)).all()
        assert (again.mask(ONLY, 1) == simulator.mask(np.array([index]), 1)).all()
