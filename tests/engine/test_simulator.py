import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from albp_rllib import Line, State, check, read_line
from albp_rllib.engine.general.simulator import GeneralSimulator, play
from albp_rllib.engine.random_state import random_state
from albp_rllib.engine.scores import sampler
from albp_rllib.engine.simulator import Simulator
from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.generators import generate
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.schedules.schedule import ScheduledTask
from albp_rllib.model.timing.windows import windows
from albp_rllib.policies.manifest import LATEST_ENCODER
from albp_rllib.solvers.result import checked_schedule
from tests.brute_force import optimum, partial_faults
from tests.strategies import lines

ONLY = np.zeros(1, dtype=np.int64)
seeds = st.integers(0, 2**32)


def uniform(features, mask):
    assert np.isfinite(features[mask]).all()
    assert np.abs(features[mask]).max() < 50
    return np.where(mask, 0, -1e9)


def started(problem, count=1, seed=0):
    simulator = GeneralSimulator(problem, LATEST_ENCODER, count)
    simulator.start_turns(np.arange(count) + seed)
    return simulator


def random_runs(problem, seed, count=8):
    simulator = started(problem, count, seed)
    for _ in play(simulator, uniform, sampler(np.random.default_rng(seed))):
        pass
    finished = np.flatnonzero(simulator.makespans() < NEVER)
    return [checked_schedule(problem, simulator.plan(index), "random", 0) for index in finished]


@given(lines(most_tasks=9), seeds, st.booleans())
def test_any_run_of_legal_moves_passes_the_checker(line, seed, mid_shift):
    state = random_state(line, np.random.default_rng(seed), down=1) if mid_shift else None
    for schedule in random_runs(Problem.of(line, state), seed):
        assert check(line, schedule, state) == []


@given(lines(most_tasks=9, deadlines=False), seeds)
def test_without_deadlines_there_is_no_dead_end(line, seed):
    assert len(random_runs(Problem.of(line), seed)) == 8


@pytest.mark.parametrize("family", ["job_shop", "flow_shop", "project", "zones", "wide-500"])
def test_large_generated_lines_run_to_a_checked_end(family):
    assert len(random_runs(Problem.of(generate(family, 3)), 0, count=2)) == 2


def startable_by_the_checker(simulator):
    problem, line, clock = simulator.problem, simulator.problem.line, simulator.clock[0]
    now, station = int(clock["now"]), int(clock["station"])

    def entry(task, where, start):
        duration = line.tasks[task].duration_on(line.stations[where].id) or 0
        start = problem.to_time(start)
        return ScheduledTask(
            id=line.tasks[task].id,
            station=line.stations[where].id,
            start=start,
            end=start + duration,
        )

    plan = simulator.plan(0)
    placed = [entry(j, i, plan.start[j]) for j, i in enumerate(plan.station) if i >= 0]
    ids = {entry.id for entry in placed}
    return {
        j
        for j, task in enumerate(line.tasks)
        if task.id not in ids
        and task.duration != 0
        and ids.issuperset(task.after)
        and not partial_faults(line, [*placed, entry(j, station, now)])
        # The one refinement: a task may not end too late for the deadlines of its successors.
        and now + problem.duration[j, station] <= windows(problem).latest_end[j]
    }


TWINS = {"stations": [{"id": "w"}], "tasks": [{"id": name, "duration": 1} for name in "abc"]}


@pytest.mark.parametrize("encoder", [1, LATEST_ENCODER])
@given(line=lines(most_tasks=6), seed=seeds)
@example(line=Line.from_dict(TWINS), seed=0)
def test_the_mask_equals_brute_force(encoder, line, seed):
    """From encoder 2 on, one task is offered for all that are just like it."""
    simulator = GeneralSimulator(problem := Problem.of(line), encoder)
    simulator.start_turns(np.array([seed]))
    traits = np.column_stack([problem.duration, problem.need, windows(problem).latest_end])

    def kinds(tasks):
        return {tuple(traits[task]) if encoder > 1 else task for task in tasks}

    for step in play(simulator, uniform, sampler(np.random.default_rng(seed))):
        offered = simulator.episodes.candidates[0, : step.mask[0, 1:].sum()]
        startable = startable_by_the_checker(simulator)
        assert set(offered.tolist()) <= startable
        assert kinds(offered.tolist()) == kinds(startable)


def best_reachable(simulator):
    """Breadth first over every sequence of moves."""
    best = NEVER
    while True:
        best, going = min(best, simulator.costs().total.min()), simulator.under_way()
        if not len(going):
            return best
        mask = simulator.observe(going).mask
        parents, choices = np.nonzero(mask)
        saved = simulator.snapshot(going[parents])
        simulator.reset(len(parents))
        simulator.restore(np.arange(len(parents)), saved)
        simulator.move(np.arange(len(parents)), np.ascontiguousarray(choices))


@settings(max_examples=150)
@given(lines(most_tasks=4), seeds, st.booleans())
def test_an_optimal_schedule_is_reachable_and_the_bound_holds(line, seed, mid_shift):
    state = random_state(line, np.random.default_rng(seed), down=1) if mid_shift else None
    problem, expected = Problem.of(line, state), optimum(line, state)
    best = best_reachable(started(problem, seed=seed))
    assert (None if best == NEVER else problem.to_time(best)) == expected
    assert expected is None or lower_bound(problem) <= best


@pytest.mark.parametrize("choice", [-1, 4, 99])
def test_an_illegal_move_raises(choice):
    simulator = started(Problem.of(read_line("paper")))
    with pytest.raises(IllegalActionError):
        simulator.move(ONLY, np.array([choice]))


def test_waiting_is_illegal_when_nothing_else_could_happen():
    tasks = [{"id": name, "duration": 1} for name in "ab"]
    simulator = started(Problem.of(Line.from_dict({"stations": [{"id": "w"}], "tasks": tasks})))
    with pytest.raises(IllegalActionError):
        simulator.move(ONLY, ONLY)


def test_a_long_chain_of_milestones_passes_at_once():
    tasks = [{"id": k, "duration": 0, "after": [k - 1] * (k > 0)} for k in range(3000)]
    line = Line.from_dict({"stations": [{"id": "w"}], "tasks": tasks})
    assert Simulator(Problem.of(line, State(now=7))).makespans().tolist() == [7]


def test_the_observation_is_the_same_in_any_time_unit():
    def observations(factor):
        data = generate("job_shop", 0).to_dict()
        for task in data["tasks"]:
            task["duration"] = {name: time * factor for name, time in task["duration"].items()}
        simulator = started(Problem.of(Line.from_dict(data)))
        steps = play(simulator, uniform, sampler(np.random.default_rng(0)))
        return np.concatenate([next(steps).features[0, :2].copy() for _ in range(10)])

    assert observations(60) == pytest.approx(observations(1), abs=1e-3)
