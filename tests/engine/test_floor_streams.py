import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from albp_rllib import InputError, Line, read_line
from albp_rllib.engine.floor.classic_rules import CLASSIC_RULES
from albp_rllib.engine.floor.runs.open_book import open_book
from albp_rllib.engine.floor.runs.running_plant import RunningPlant
from albp_rllib.engine.floor.runs.source import OrderSource
from albp_rllib.model.generators.patterns import stream_notes
from albp_rllib.model.problem import Problem
from albp_rllib.model.stream_settings import StreamSettings
from albp_rllib.policies.bundle import load_policy
from tests.plants import ALL_FEATURES, plants
from tests.streams import faults_of_the_log, logged, one_station, uncertain


def methods_of(plant, *rules):
    policy = load_policy("shipped-plant").plant
    network = plant.by_network(policy.tensors, policy.names.rows(plant.source.problem))
    return [network, *(plant.by_rule(CLASSIC_RULES[name]) for name in rules)]


def plant_of(line, orders=40, load=0.7, **more):
    return RunningPlant(OrderSource([line]), StreamSettings(load, orders), logged=5000, **more)


@settings(max_examples=80)
@given(plants({"orders"}, 6) | plants(None, 6, ALL_FEATURES), st.integers(0, 99))
def test_what_happens_in_a_stream_passes_the_checker(line, seed):
    day = 1 if line.unit == "days" else 1440
    try:
        plant = plant_of(uncertain(line, 8 * day, day, 0.4), orders=16)
    except InputError:
        assume(False)
    for method in methods_of(plant, "atcs"):
        plant.run(method, seed)
        assert faults_of_the_log(plant) == []


@pytest.mark.parametrize("name", ["workshop", "gearbox", "erp_plant:2", "varied_plant:3"])
def test_a_disturbed_plant_runs_within_its_rules(name):
    plant = plant_of(uncertain(read_line(name), 2000, 90, 0.3))
    for method in methods_of(plant, "covert", "2pt+winq+npt"):
        figures = plant.run(method, 0)
        assert not figures.was_cut_short
        assert plant.clock["interruptions"] > 0
        assert faults_of_the_log(plant) == []


def test_no_station_is_held_for_good_by_a_crew_that_has_left():
    person = {"kind": "reusable", "stock": 1, "skills": ["saw"]}
    people = [person | {"id": "a", "closed": [[100, None]]}, person | {"id": "b"}]
    line = one_station([10], task={"pausable": True, "needs": {"saw": 1}}, resources=people)
    plant = plant_of(uncertain(line, 30, 10, 0.5))
    for seed in range(30):
        assert plant.run(plant.by_rule(CLASSIC_RULES["fifo"]), seed).unfinished == 0
        assert faults_of_the_log(plant) == []


def test_every_method_meets_the_same_orders_and_durations():
    plant, seen = plant_of(uncertain(read_line("dynamic_job_shop:0"), 500, 20, 0.3)), []
    for seed, method in [(1, method) for method in methods_of(plant, "spt")] + [(2, None)]:
        plant.run(method or plant.by_rule(CLASSIC_RULES["spt"]), seed)
        log = np.sort(logged(plant)[logged(plant)["number"] < 50], order=["number", "task"])
        seen.append([log[name].tolist() for name in ("task", "arrived_at", "due", "work", "end")])
    assert seen[0][:4] == seen[1][:4]
    assert seen[0][4] != seen[1][4]
    assert all(one != other for one, other in zip(seen[1], seen[2], strict=True))


@pytest.mark.parametrize("name", ["workshop", "gearbox"])
def test_no_method_sees_the_future(name):
    """With another future from some moment on, all that began before the first difference stays."""
    plant = plant_of(uncertain(read_line(name), 2000, 90, 0.3))
    for method in methods_of(plant, "atcs"):
        plant.run(method, 0)
        moments, pasts = np.quantile(logged(plant)["end"], [0.3, 0.35]).astype(int).tolist(), []
        for later in (0, 7_000_000):
            plant.restart(method, 0)
            plant.go_on(method, moments[0])
            jobs, stations = plant.shop.floor.tasks, plant.shop.floor.stations
            for field in ("work_ends_at", "ends_at"):
                jobs[field] += later * (jobs["work_ends_at"] > moments[1])
            stations["next_outage_event"] += later * (stations["next_outage_event"] > moments[1])
            plant.go_on(method, moments[1])
            pasts.append(open_book(plant).state)
            plant.go_on(method)
            pasts.append(plant.figures())
        assert pasts[0] == pasts[2]
        assert pasts[1] != pasts[3]


@pytest.mark.parametrize("name", ["workshop", "gearbox"])
def test_the_open_orders_are_a_line_and_a_state_that_solvers_take(name):
    plant = plant_of(uncertain(read_line(name), 1000, 200, 0.3))
    (method,), running = methods_of(plant), 0
    plant.restart(method, 0)
    for hour in range(30, 400, 7):
        plant.go_on(method, hour * 60_000)
        book = open_book(plant)
        problem = Problem.of(book.line, book.state)
        assert sorted(book.names.values()) == sorted(task.id for task in problem.expanded.tasks)
        running += len(book.state.running)
    assert running > 50


def test_a_long_run_reuses_the_slots_of_a_short_one():
    plant = RunningPlant(OrderSource([one_station([10])]), StreamSettings(0.5, 100_000))
    plant.run(plant.by_rule(CLASSIC_RULES["fifo"]), 0)
    assert 0 < np.count_nonzero(plant.stream.orders["arrived_at"]) < 20


def test_the_figures_are_those_of_the_orders_after_the_warm_up():
    line = one_station([10, 30], objective={"tardiness": 2, "late_orders": 100})
    orders = [order.model_copy(update={"due": 35, "weight": 3}) for order in line.orders]
    plant = plant_of(line.model_copy(update={"orders": orders}), orders=200)
    figures = plant.run(plant.by_rule(CLASSIC_RULES["spt"]), 0)
    log = logged(plant)[(logged(plant)["number"] >= 50) & (logged(plant)["number"] < 250)]
    flow_times = (log["end"] - log["arrived_at"]) / 1000
    tardiness, late = 3 * (flow_times - 35).clip(min=0).mean(), (flow_times > 35).mean()
    assert (len(log), figures.unfinished) == (200, 0)
    expected = 2 * tardiness + 300 * late, tardiness, 1 - late, flow_times.mean()
    assert figures[:4] == pytest.approx(expected)


@pytest.mark.parametrize(
    "station",
    [{"closed": [[500, None]]}, {"breakdowns": {"every": 0.1, "repair": 0.1}}],
    ids=["closed for good", "never up for long enough"],
)
def test_a_plant_that_cannot_keep_up_ends_its_run_and_says_so(station):
    plant = plant_of(one_station([10], station), orders=5000)
    figures = plant.run(plant.by_rule(CLASSIC_RULES["fifo"]), 0)
    assert figures.was_cut_short
    assert figures.unfinished > 4000


def test_a_stream_needs_orders_to_draw_from():
    line = Line.from_dict({"stations": [{"id": "w"}], "tasks": [{"id": "t", "duration": 1}]})
    with pytest.raises(InputError, match="no orders to draw from"):
        OrderSource([line])


def test_what_holds_for_one_book_only_is_named():
    (note,) = stream_notes(read_line("gearbox"))
    assert "always in stock" in note
    assert "components are made for each order" in note
    assert "no order waits for another" in note
    assert stream_notes(one_station([1])) == [
        "no due date has a cost, so each order counts as due when it arrives"
    ]
