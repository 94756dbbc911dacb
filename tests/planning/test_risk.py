import json
from math import inf, log, log1p, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from albp_rllib import (
    InputError,
    Line,
    State,
    promise,
    read_line,
    risk,
    solve,
    state_at,
    write_line,
    write_schedule,
)
from albp_rllib.engine.floor.runs.building import for_the_floor
from albp_rllib.engine.floor.runs.history import History
from albp_rllib.engine.floor.runs.planned import PlannedFloor
from albp_rllib.model.problem import Problem
from albp_rllib.solvers.first_plans import plan_of
from tests.commands import albp_here
from tests.plants import ALL_FEATURES, plants
from tests.streams import uncertain


def pumps(*orders, stations=({"id": "a"}, {"id": "b"}), pausable=False, **more):
    tasks = [
        {"id": "cut", "duration": {"a": 100}, "pausable": pausable},
        {"id": "pack", "duration": {"b": 10}, "after": ["cut"], "variation": 0},
    ]
    orders = [{"id": f"o{n}", "product": "pump", **order} for n, order in enumerate(orders)]
    products = [{"id": "pump", "tasks": tasks}]
    return Line.from_dict({"stations": [*stations], "products": products, "orders": orders, **more})


def floor_of(line, schedule):
    problem = Problem.of(line)
    fine = for_the_floor(problem)
    plan = plan_of(fine, schedule)
    return fine, plan, PlannedFloor(fine, problem.tick, plan)


def test_the_chance_and_the_ends_are_those_of_the_log_normal():
    line, spread = pumps({"due": 130}, variation=0.3), sqrt(log1p(0.09))
    found = risk(line, solve(line), runs=4000)
    (order,) = found.orders
    assert order.on_time == pytest.approx(norm.cdf(log(1.2) / spread + spread / 2), abs=0.02)
    ends = 10 + 100 * np.exp(spread * norm.ppf([0.1, 0.5, 0.9]) - spread**2 / 2)
    assert order[3:] == pytest.approx((110, *ends), rel=0.02)
    assert found.stations == [("a", 1, 0)]


def test_an_order_without_slack_is_on_time_if_nothing_breaks_meanwhile():
    stations = [{"id": "a", "breakdowns": {"every": 200, "repair": 50}}, {"id": "b"}]
    line = pumps({"due": 110}, stations=stations, pausable=True)
    found = risk(line, solve(line), runs=4000)
    assert found.orders[0].on_time == pytest.approx(np.exp(-100 / 200), abs=0.02)
    assert found.stations == [("a", 1, 1)]


def test_the_delay_is_put_down_to_where_time_was_lost_and_not_to_who_waited():
    line = uncertain(read_line("workshop"), 10**8, 1, 0).to_dict()
    line["stations"][0]["breakdowns"] = {"every": 600, "repair": 120}
    line = Line.from_dict(line)
    assert risk(line, solve(line, method="rule"), runs=30).stations == [("laser", 1, 1)]


@settings(max_examples=80)
@given(plants(None, 6, ALL_FEATURES), st.sampled_from(["rule", "exact"]), st.integers(0, 99))
def test_a_plan_is_kept_if_undisturbed_and_followed_within_the_rules_if_not(line, method, seed):
    if not (schedule := solve(line, method=method)).found:
        return
    _, plan, floor = floor_of(line, schedule)
    assert (floor.run(0) <= plan.end).all()
    day = 1 if line.unit == "days" else 1440
    fine, _, floor = floor_of(uncertain(line, 8 * day, day, 0.4), schedule)
    floor.run(seed)
    history = History.of_book(fine, floor.shop)
    assert history.faults(fine.expanded) == []
    assert len(history.entries) == len(schedule.tasks)


@pytest.mark.parametrize("name", ["workshop", "gearbox", "erp_plant:2", "zones:1", "factory:3"])
def test_so_is_the_plan_of_a_whole_plant(name):
    schedule = solve(
        line := read_line(name), method="policy", policy="shipped-plant", allow_late=True
    )
    _, plan, floor = floor_of(line, schedule)
    assert (floor.run(0) == plan.end).all()
    fine, _, floor = floor_of(
        uncertain(line, schedule.makespan, schedule.makespan // 30, 0.3), schedule
    )
    for seed in range(3):
        floor.run(seed)
        history = History.of_book(fine, floor.shop)
        assert (history.faults(fine.expanded), len(history.entries)) == ([], len(schedule.tasks))


def test_work_that_the_plan_puts_off_is_not_started_early():
    line = pumps({"due": 1000}, variation=0.3)
    assert risk(line, solve(line)).orders[0].on_time == 1
    assert 0.4 < risk(line, solve(line, just_in_time=0)).orders[0].on_time < 0.7


def test_from_a_state_only_the_work_that_is_left_varies():
    line = pumps({"due": 130}, {"due": 400}, variation=0.3)
    plan = solve(line)
    state = State(now=120, done=["o0/1/cut", "o0/1/pack"], running=[RUNNING])
    found = risk(line, plan, state=state)
    assert [order.id for order in found.orders] == ["o1"]
    assert found.orders[0].planned_end == 140
    assert 140 < found.orders[0].end_p90 < 146
    assert "its times were moved" in found.notes[0]


RUNNING = {"id": "o1/1/cut", "station": "a", "remaining": 10}


def test_a_factory_in_the_middle_of_its_week_keeps_an_undisturbed_plan():
    plan = solve(line := read_line("gearbox"), method="rule")
    state = state_at(line, plan, 2000)
    found = risk(line, solve(line, state=state, method="rule"), state=state, runs=2)
    assert all(order.end_p90 == order.planned_end for order in found.orders)
    assert "every run is the plan itself" in found.notes[-1]


def test_a_seed_repeats_and_options_replace_what_the_line_states():
    line = uncertain(pumps({"due": 120}), 300, 20, 0.2)
    plan = solve(line)
    assert risk(line, plan).orders == risk(line, plan).orders != risk(line, plan, seed=1).orders
    calm = risk(line, plan, time_between_breakdowns=inf, duration_noise=0)
    assert calm.orders[0][2:] == (1, 110, 110, 110, 110)
    with pytest.raises(InputError, match="go together"):
        risk(line, plan, repair_time=3)
    with pytest.raises(InputError, match="runs is 0"):
        risk(line, plan, runs=0)


@pytest.mark.parametrize("breakdowns", [None, {"every": 50, "repair": 20}])
def test_work_that_outlasts_its_crews_last_shift_still_ends(breakdowns):
    document = pumps({"due": 500}, pausable=True, variation=0.3).to_dict()
    person = {"id": "kim", "kind": "reusable", "stock": 1, "skills": ["saw"]}
    document["resources"] = [person | {"closed": [[101, None]]}]
    document["products"][0]["tasks"][0]["needs"] = {"saw": 1}
    document["stations"][0]["breakdowns"] = breakdowns
    found = risk(line := Line.from_dict(document), solve(line))
    assert (found.notes, found.orders[0].on_time) == ([], 1)
    assert 130 < found.orders[0].end_p90 < 300


@pytest.mark.parametrize(
    ("a", "b"), [({}, {"closed": [[111, None]]}), ({"breakdowns": {"every": 2, "repair": 1}}, {})]
)
def test_work_that_never_ends_is_reported(a, b):
    line = pumps({"due": 500}, stations=[{"id": "a", **a}, {"id": "b", **b}], variation=0.3)
    found = risk(line, solve(line), runs=20)
    assert found.orders[0].end_p90 is found.makespan_p90 is None
    assert found.orders[0].on_time < 0.9
    assert "the work never ended" in found.notes[0]


def test_a_date_with_a_confidence_holds_that_often_in_other_runs():
    line = uncertain(pumps({"due": 250}, {"due": 300}), 1000, 30, 0.3)
    found = promise(line, "pump", 1, solve(line), confidence=0.9, runs=2000)
    assert found.planned_end == promise(line, "pump", 1, solve(line)).end < found.end
    orders = [*found.line.orders[:-1], found.line.orders[-1].model_copy(update={"due": found.end})]
    dated = found.line.model_copy(update={"orders": orders})
    plan = found.schedule.model_copy(update={"orders": []})
    assert risk(dated, plan, runs=4000, seed=1).orders[-1].on_time == pytest.approx(0.9, abs=0.025)
    assert found.to_dict()["planned_end"] == found.planned_end


def test_a_date_that_only_the_plan_keeps_is_not_in_time():
    line = uncertain(pumps({"due": 120}), 1000, 30, 0.3)
    found = promise(line, "pump", 1, solve(line), confidence=0.9, by=215)
    assert (found.planned_end, found.to_dict()["in_time"]) == (210, False)
    assert 110 < found.rushed_end <= 215
    assert [order.id for order in found.give_way] == ["o0"]


@pytest.mark.parametrize(("confidence", "words"), [(90, "use a share"), (0.999, "use 999 or more")])
def test_a_confidence_that_cannot_be_shown_is_refused(confidence, words):
    with pytest.raises(InputError, match=words):
        promise(line := pumps({}), "pump", 1, solve(line), confidence=confidence)


def test_the_commands(tmp_path):
    line = uncertain(
        pumps({"due": 125, "id": "<b>A"}, start="2027-03-01T06:00", unit="minutes"), 900, 30, 0.2
    )
    write_line(line, path := tmp_path / "line.yaml")
    write_schedule(solve(line), plan := tmp_path / "plan.json")
    document = json.loads(albp_here("risk", path, "--start-from", plan, "--runs", 50, "--json"))
    (order,) = document["orders"]
    assert (document["format"], order["id"]) == ("albp-risk/1", "<b>A")
    assert 0 < order["on_time"] < 1
    assert order["end_p50"] < order["end_p90"]
    assert order["due_at"] == "2027-03-01T08:05"

    shown = albp_here(
        "risk", path, "--start-from", plan, "--runs", 50, "--plot", tmp_path / "risk.html"
    )
    assert f"{order['on_time']:.0%}" in shown
    report = (tmp_path / "risk.html").read_text()
    assert "Chances of the orders" in report
    assert "By station" in report
    assert "<b>A" not in report

    quoted = albp_here("promise", path, "pump", 1, "--start-from", plan, "--confidence", 0.9)
    assert "holds in 90% of runs" in quoted
