from dataclasses import replace
from itertools import permutations, product
from time import perf_counter

import numpy as np
import pytest

from albp_rllib import InputError, Line
from albp_rllib.formats.lines import read_as_given
from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.balancing.checker import check_balance
from albp_rllib.solvers.balancing.beam import beam_search
from albp_rllib.solvers.balancing.bounds import is_refuted
from albp_rllib.solvers.balancing.exact import solve_stations
from albp_rllib.solvers.balancing.solve import balance_line
from albp_rllib.solvers.balancing.workload import Target, Workload

KINDS = ["identical", "ordered", "any order"]
STATIONS = 3


def line_of(durations, after=None, stations=("s1",), **more):
    tasks = [
        {"id": str(j), "duration": duration, "after": [str(k) for k in (after or {}).get(j, [])]}
        for j, duration in enumerate(durations)
    ]
    return Line.from_dict({"stations": [{"id": s} for s in stations], "tasks": tasks, **more})


def random_line(seed, kind):
    rng = np.random.default_rng(seed)
    names, count = [f"w{i}" for i in range(STATIONS)], int(rng.integers(2, 8))
    durations = rng.integers(0, 9, count).tolist()
    if kind != "identical":
        able = [[n for n in names if rng.random() < 0.75] or names[:1] for _ in durations]
        durations = [{name: int(rng.integers(0, 9)) for name in some} for some in able]
    after = {j: [k for k in range(j) if rng.random() < 0.3] for j in range(count)}
    return line_of(durations, after, names)


def shortest_cycle(line, stations, kind):
    """By trying every assignment; infinite where there is none."""
    names = [station.id for station in line.stations]
    places = np.array(list(product(range(stations), repeat=len(line.tasks))))
    for j, task in enumerate(line.tasks):
        for before in task.after:
            places = places[places[:, int(before)] <= places[:, j]]
    best = np.inf
    for order in permutations(names, stations) if kind == "any order" else [names[:stations]]:
        times = np.array([[t.duration_on(name) for t in line.tasks] for name in order], float)
        times[np.isnan(times)] = np.inf
        loads = [np.where(places == i, times[i], 0).sum(axis=1) for i in range(stations)]
        best = min(best, np.max(loads, axis=0).min())
    return best


@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_trying_every_assignment(kind):
    for seed in range(60):
        line = random_line(seed, kind)
        cycles = [shortest_cycle(line, m, kind) for m in range(1, STATIONS + 1)]
        for stations, cycle in enumerate(cycles, start=1):
            balance = balance_line(line, stations=stations, any_order=kind == "any order")
            if cycle == np.inf:
                assert balance.status == "infeasible"
                continue
            assert (balance.status, balance.cycle_time) == ("optimal", cycle)
            assert len(balance.stations) == stations
            if cycle:
                fewest = balance_line(line, cycle_time=cycle, any_order=kind == "any order")
                assert (fewest.status, len(fewest.stations)) == ("optimal", cycles.index(cycle) + 1)


def beam(backward):
    return lambda w, t, stop: beam_search(w, t, 10_000, backward, np.random.default_rng(0), stop)


@pytest.mark.parametrize("method", [beam(False), beam(True), solve_stations])
@pytest.mark.parametrize("kind", KINDS)
def test_each_method_alone_meets_the_optimum_and_refutes_less(kind, method):
    for seed in range(100, 130):
        line = random_line(seed, kind)
        workload, stations = Workload.of(line, kind == "any order"), 2 + seed % 2
        cycle = shortest_cycle(line, stations, kind) * 1000 / workload.tick
        if not 0 < cycle < np.inf:
            continue
        target, stop = Target(stations, int(cycle)), perf_counter() + 60
        assert not is_refuted(workload, target)
        assert workload.loads(method(workload, target, stop).assignment).max() == cycle
        if workload.rows(stations).min(axis=0).max() < cycle:
            assert method(workload, Target(stations, int(cycle) - 1), stop) == (None, True)


def test_a_beam_that_drops_anything_proves_nothing():
    workload = Workload.of(line_of([4, 5, 6, 7, 8, 9] * 4 + [11, 12, 13]))
    workload = replace(workload, times=workload.times * 2)
    answer = beam_search(workload, Target(10, 39), 1, False, np.random.default_rng(0), np.inf)
    assert answer == (None, False)


@pytest.mark.parametrize(
    ("durations", "after", "stations"),
    [
        ([6, 6, 6], {}, 3),
        ([4] * 5, {}, 3),
        ([7, 7, 4, 4, 4], {}, 4),
        ([2, 9, 2], {1: [0], 2: [1]}, 3),
    ],
)
def test_bounds_see_more_than_the_total_work(durations, after, stations):
    workload = Workload.of(line_of(durations, after))
    cycle = 10_000 // workload.tick
    assert is_refuted(workload, Target(stations - 1, cycle))
    assert not is_refuted(workload, Target(stations, cycle))


def test_finds_a_hidden_balance_without_idle_time():
    rng = np.random.default_rng(1)
    cuts = [np.sort(rng.choice(np.arange(1, 100), 4, replace=False)) for _ in range(12)]
    durations = np.concatenate([np.diff([0, *cut, 100]) for cut in cuts]).tolist()
    after = {j: {*rng.integers(max(0, j - 12), j, 2)} for j in range(1, len(durations))}
    balance = balance_line(line_of(durations, after), cycle_time=100, time_limit=60)
    assert (len(balance.stations), balance.efficiency, balance.idle_time) == (12, 1, 0)


def test_reports_the_figures_in_the_users_unit():
    balance = balance_line(line_of([0.1, 0.2, 0.25], {1: [0], 2: [1]}), cycle_time=0.3)
    assert [(s.id, s.tasks, s.load) for s in balance.stations] == [
        ("s1", ["0", "1"], 0.3),
        ("s2", ["2"], 0.25),
    ]
    assert (balance.idle_time, balance.smoothness, balance.lower_bound) == (0.05, 0.05, 2)
    assert balance.efficiency == pytest.approx(0.55 / 0.6, abs=1e-6)


def test_spreads_the_idle_time():
    balance = balance_line(line_of([2] * 6), cycle_time=10)
    assert [station.load for station in balance.stations] == [6, 6]


def test_answers_even_without_time_and_claims_no_more_than_it_proved():
    line = line_of([5, 5, 4, 4, 3, 3, 3, 3])
    hurried = balance_line(line, cycle_time=10, time_limit=1e-9)
    assert (hurried.status, len(hurried.stations), hurried.lower_bound) == ("feasible", 4, 3)
    assert len(balance_line(line, cycle_time=10).stations) == 3


def test_keeps_a_task_from_a_station_whose_buffer_is_too_small():
    stations = [{"id": "small", "buffer": {"r": 1}}, {"id": "large"}]
    tasks = [{"id": "a", "duration": 1, "needs": {"r": 2}}]
    line = Line(resources=[{"id": "r", "stock": 2}], stations=stations, tasks=tasks)
    assert [s.tasks for s in balance_line(line, cycle_time=5).stations] == [[], ["a"]]


def test_says_what_it_leaves_out():
    [note] = balance_line(line_of([1], horizon=5), stations=1).notes
    assert "the horizon" in note


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"cycle_time": 4}, "task '1' takes 5, longer than the cycle time of 4"),
        ({"cycle_time": 0}, "above 0"),
        ({"cycle_time": float("nan")}, "not a number"),
        ({"cycle_time": 9, "stations": 2}, "a cycle time or a number of stations"),
        ({"stations": 3}, "has times for 2"),
        ({"stations": 1, "time_limit": 0}, "time limit"),
    ],
)
def test_refuses_a_bad_question(question, message):
    with pytest.raises(InputError, match=message):
        balance_line(line_of([{"a": 3}, {"a": 6, "b": 5}], stations="ab"), **question)


@pytest.mark.parametrize(
    ("stations", "more", "fault"),
    [
        ([("a", ["0"], 3), ("b", ["1"], 4)], {}, None),
        ([("a", ["0"], 3)], {}, "task '1' is placed 0 times"),
        ([("a", ["0", "9"], 3), ("b", ["1"], 4)], {}, "task '9' is not in the line"),
        ([("a", ["1", "0"], 5)], {}, "before its predecessor"),
        ([("a", [], 0), ("b", ["0", "1"], 4)], {}, "cannot do it"),
        ([("a", ["0", "1"], 4)], {}, "has a load of 5"),
        ([("a", ["0", "1"], 5)], {"cycle_time": 4}, "over the cycle"),
        ([("b", [], 0), ("a", ["0", "1"], 5)], {}, "in order from its first"),
        ([("a", ["0", "1"], 5)], {"lower_bound": 2}, "lower bound 2 is above"),
        ([("a", ["0"], 3), ("b", ["1"], 4)], {"status": "optimal"}, "does not meet"),
    ],
)
def test_the_checker_finds_each_fault(stations, more, fault):
    line = line_of([{"a": 3}, {"a": 2, "b": 4}], {1: [0]}, "ab")
    loads = [dict(zip(("id", "tasks", "load"), station, strict=True)) for station in stations]
    faults = check_balance(line, Balance.from_dict({"cycle_time": 5, "stations": loads} | more))
    assert [fault in found for found in faults] == ([True] if fault else [])


@pytest.mark.parametrize(
    ("name", "question", "optimum"),
    [
        ("salbp_in2/JACKSON.IN2", {"cycle_time": 10}, 5),
        ("salbp_scholl/P111_10027_ARC.alb", {"cycle_time": 10027}, 16),
        ("alwabp/heskia_1.txt", {"stations": 4, "any_order": True}, 94),
    ],
)
def test_proves_published_optima(benchmarks, name, question, optimum):
    balance = balance_line(read_as_given(benchmarks / name).line, time_limit=60, **question)
    assert (balance.status, balance.lower_bound) == ("optimal", optimum)
