"""Batch stations, on plants whose optimum was worked out by hand."""

import re

import numpy as np
import pytest

from albp_rllib import InputError, Schedule, State, check, draw, solve, state_at
from albp_rllib.model.problem import Problem
from albp_rllib.model.timeline import Timeline
from albp_rllib.model.timing.builder import build
from albp_rllib.planning.waits import delays_of
from albp_rllib.plots.schedules.picture import Picture
from albp_rllib.plots.schedules.utilisation import utilisations
from albp_rllib.solvers.search.annealing import AnnealingWalker
from albp_rllib.solvers.search.race import Race
from tests.factories import EVERY_METHOD, line, person

SEARCHES = [{"method": "exact"}, {"method": "search"}]


def oven(*lots, station=None, **keys):
    """Each lot is a size, a time and a release, and perhaps more keys for its task."""
    products, orders = [], []
    for name, (size, time, release, *more) in zip("ABCDEF", lots, strict=False):
        task = {"id": "cure", "fixed": {"oven": time}, "family": "hot", **(more or [{}])[0]}
        products.append({"id": name.lower(), "tasks": [task]})
        orders.append({"id": name, "product": name.lower(), "quantity": size, "release": release})
    stations = [{"id": "oven", "batch": 10, **(station or {})}]
    return line(**{"stations": stations, "products": products, "orders": orders} | keys)


def loads(schedule):
    found = {}
    for entry in sorted(schedule.tasks, key=lambda entry: (entry.load, entry.id)):
        found.setdefault((entry.start, entry.end), []).append(entry.id[0])
    return {times: "".join(names) for times, names in found.items()}


def entries(*tasks):
    keys = ("id", "start", "end", "load")
    listed = (dict(zip(keys, task, strict=False)) for task in tasks)
    return Schedule(tasks=[e | {"id": f"{e['id']}/1/cure", "station": "oven"} for e in listed])


COLD, TRAY = {"family": "cold"}, {"needs": {"tray": 1}}
TRAYS = [{"id": "tray", "kind": "reusable", "stock": 2}]
AT_ONCE = {
    "lots share a load": (oven((6, 90, 0), (4, 90, 0)), 90),
    "as far as they fit": (oven((6, 90, 0), (5, 90, 0)), 180),
    "and are of one family": (oven((1, 90, 0), (1, 90, 0, COLD), station={"setup": 5}), 185),
    "each holds its own tools": (oven(*[(1, 90, 0, TRAY)] * 3, resources=TRAYS), 180),
    "within the buffer": (
        oven(*[(1, 90, 0, TRAY)] * 2, resources=TRAYS, station={"buffer": {"tray": 1}}),
        180,
    ),
    "a load does not span a break": (oven((1, 9, 0), (1, 9, 0), station={"closed": [[5, 7]]}), 16),
    "unless it may pause": (
        oven(*[(1, 9, 0, {"pausable": True})] * 2, station={"closed": [[5, 7]]}),
        11,
    ),
}
BY_SEARCH = {
    "a load waits for a late lot": (oven((6, 90, 0), (4, 90, 20)), {(20, 110): "AB"}),
    "also if the early one is longer": (oven((6, 90, 0), (4, 60, 20)), {(20, 110): "AB"}),
    "but not for ever": (oven((6, 90, 0), (4, 30, 95)), {(0, 90): "A", (95, 125): "B"}),
    "long lots go together": (
        oven((5, 90, 0), (5, 10, 0), (5, 80, 1), (5, 20, 0)),
        {(0, 20): "BD", (20, 110): "AC"},
    ),
    "it waits for a tool of a lot": (
        oven(
            (1, 90, 0),
            (1, 60, 0, TRAY),
            resources=[TRAYS[0] | {"closed": [[0, 10]]}],
        ),
        {(10, 100): "AB"},
    ),
    "an operator need be there only for the lot's own time": (
        oven(
            (1, 90, 0),
            (1, 30, 0, {"needs": {"loading": 1}}),
            resources=[person("ann", "loading", closed=[[30, 500]])],
        ),
        {(0, 90): "AB"},
    ),
}


@pytest.mark.parametrize("options", EVERY_METHOD, ids=str)
@pytest.mark.parametrize("name", AT_ONCE)
def test_every_method_finds_the_known_makespan(name, options):
    plant, makespan = AT_ONCE[name]
    assert solve(plant, **options).makespan == makespan


@pytest.mark.parametrize("options", SEARCHES, ids=str)
@pytest.mark.parametrize("name", BY_SEARCH)
def test_the_searches_find_the_known_loads(name, options):
    plant, expected = BY_SEARCH[name]
    assert loads(solve(plant, **options)) == expected


def test_the_builder_waits_only_for_the_tasks_that_are_meant_for_a_load():
    problem, stations = Problem.of(oven((4, 60, 20), (6, 90, 0))), np.zeros(2, int)
    order = np.array([1, 0])
    assert build(problem, order, stations).start.tolist() == [90, 0]
    for listed in (order, order[::-1].copy()):
        assert build(problem, listed, stations, loads=np.zeros(2, int)).start.tolist() == [20, 20]


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [1, 0, 2, 3]])
def test_annealing_keeps_the_setup_of_a_load_whichever_task_opened_it(order):
    lots, station = [(5, 9, 0), (5, 9, 0), (9, 9, 0), (9, 8, 0)], {"setup": 50, "family": "cold"}
    problem = Problem.of(oven(*lots, station=station, objective={"setup": 1, "makespan": 1}))
    race = Race(problem, work=1e6)
    AnnealingWalker(race, build(problem, np.array(order)), np.random.default_rng(0)).advance()
    assert race.best.setup.sum() == 50


def test_a_load_has_one_number_and_one_setup():
    plant = oven((1, 9, 0), (1, 9, 0), station={"setup": 5, "family": "cold"})
    schedule = solve(plant)
    assert [entry.load for entry in schedule.tasks] == [1, 1]
    assert (schedule.setup_time, sum(entry.setup or 0 for entry in schedule.tasks)) == (5, 5)


@pytest.mark.parametrize(
    ("second", "tasks", "fault"),
    [
        ((5, 60, 0), [("A", 0, 90), ("B", 0, 90)], "has 11 units, and the station's batch is 10"),
        ((4, 60, 0, COLD), [("A", 0, 90), ("B", 0, 90)], "mixes the families 'hot' and 'cold'"),
        ((4, 60, 0), [("A", 0, 90), ("B", 0, 60)], "must end as one"),
        ((4, 60, 0), [("A", 0, 95), ("B", 0, 95)], "which is not when its longest task does"),
        ((4, 60, 0), [("A", 0, 60), ("B", 0, 60)], "runs from 0 to 60 but takes 90"),
        ((4, 60, 0), [("A", 0, 90), ("B", 10, 70)], "the capacity of station 'oven' is 1"),
        ((4, 60, 0), [("A", 0, 90), ("B", 90, 180)], "runs from 90 to 180 but takes 60"),
        ((4, 60, 0), [("A", 0, 90, 1), ("B", 0, 90, 2)], "the load 1 is given to 'A/1/cure', and"),
        ((4, 60, 0), [("A", 0, 90, 1), ("B", 90, 150, 1)], "the load 1 is given to"),
    ],
)
def test_the_checker_names_what_is_wrong_with_a_load(second, tasks, fault):
    assert fault in " ".join(check(oven((6, 90, 0), second), entries(*tasks)))


def test_the_checker_needs_no_numbers():
    assert check(oven((6, 90, 0), (4, 60, 0)), entries(("A", 0, 90), ("B", 0, 90))) == []


def test_a_lot_that_is_too_large_goes_elsewhere_or_is_refused():
    fault = r"in a lot of 11 \(order 'A'\): the lot is larger than the batch of station 'oven'"
    with pytest.raises(InputError, match=f"{fault}, which is 10; set 'lot' to at most 10"):
        oven((11, 90, 0))
    stations = [{"id": "oven", "batch": 10}, {"id": "large", "batch": 20}]
    plant = oven((11, 90, 0, {"fixed": {"oven": 10, "large": 90}}), stations=stations)
    assert solve(plant).tasks[0].station == "large"
    with pytest.raises(InputError, match="has a batch and a capacity of 2"):
        oven((1, 90, 0), station={"capacity": 2})


def running(**remaining):
    runs = [{"id": f"{k}/1/cure", "station": "oven", "remaining": t} for k, t in remaining.items()]
    return State(now=10, running=runs)


@pytest.mark.parametrize("options", EVERY_METHOD, ids=str)
def test_a_running_load_ends_as_one_and_nothing_joins_it(options):
    plant = oven((1, 90, 0), (1, 60, 0), (1, 5, 0))
    schedule = solve(plant, state=running(A=80, B=50), **options)
    assert loads(schedule) == {(10, 90): "AB", (90, 95): "C"}
    joined = entries(("A", 10, 90), ("B", 10, 90), ("C", 10, 90))
    assert "so no task can join it" in " ".join(check(plant, joined, running(A=80, B=50)))


def test_a_state_that_is_no_load_is_refused():
    with pytest.raises(InputError, match=r"as one load, which mixes the families(.|\n)*over its"):
        solve(oven((6, 90, 0), (6, 90, 0, COLD)), state=running(A=1, B=1))


@pytest.mark.parametrize("now", [10, 30, 100])
def test_shifting_keeps_a_load_that_waits(now):
    plant = oven((6, 90, 0), (4, 60, 20))
    first = solve(plant)
    kept = solve(plant, state=state_at(plant, first, now), method="shifted", start_from=first)
    assert loads(kept) == {(max(20, now), 110): "AB"}


def test_a_wait_for_the_rest_of_a_load_is_named():
    plant = oven((6, 90, 0), (4, 60, 20))
    delays = delays_of(plant, solve(plant), "A")
    assert [(delay.cause, delay.time) for delay in delays] == [("load", 20), ("work", 90)]


def test_a_chart_has_one_bar_for_a_load_and_counts_its_time_once(tmp_path):
    plant = oven((6, 90, 0), (4, 60, 20))
    draw(schedule := solve(plant), path := tmp_path / "chart.html")
    page = path.read_text()
    assert len(re.findall(r">A \+ B<", page)) == 1
    assert "a load of 10 of 10 units, with" in page
    timeline = Timeline(plant, schedule)
    assert set(timeline.lanes.values()) == {0}
    assert sum(utilisations(Picture(timeline))["oven"].work.values()) == 90
