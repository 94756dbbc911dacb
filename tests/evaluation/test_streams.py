"""Methods side by side in streams of orders: `albp stream`, its rules and its search."""

import json

import numpy as np
import pytest

from albp_rllib import InputError, Line, read_line, simulate_stream
from albp_rllib.engine.floor.runs.running_plant import RunningPlant
from albp_rllib.engine.floor.runs.source import OrderSource
from albp_rllib.evaluation.streams.playing import Streams
from albp_rllib.evaluation.streams.rules import RULE_NAMES, Rule, best_rule
from albp_rllib.evaluation.streams.searching import ShiftSearch
from albp_rllib.model.stream_settings import StreamSettings
from tests.commands import albp_here
from tests.streams import faults_of_the_log, one_station, uncertain

QUEUE = one_station([1, 2, 12])
LONG_SETUPS = Line.from_dict(
    {
        "objective": {"tardiness": 1},
        "stations": [{"id": "w", "setup": 3}],
        "products": [
            {"id": name, "tasks": [{"id": "t", "duration": time, "family": name}]}
            for name, time in (("a", 4), ("b", 8))
        ],
        "orders": [{"id": name, "product": name} for name in "ab"],
    }
)


def test_short_tasks_first_wins_in_one_queue_on_any_number_of_cores():
    options = {"method": "fifo,rule,spt", "vary": False, "runs": 8}
    found = simulate_stream(QUEUE, workers=1, **options)
    assert found.runs == simulate_stream(QUEUE, workers=2, **options).runs
    best, spt = found.ratios().values()
    assert spt.high < 0.8
    assert best.value == pytest.approx(spt.value, rel=0.02)
    assert len(found.to_pandas()) == 3 * 8
    assert found.notes == ["no due date has a cost, so each order counts as due when it arrives"]


def test_tuning_mends_a_rule_whose_usual_settings_are_wrong():
    streams = Streams(OrderSource([read_line("plant-250:1")]), StreamSettings(0.9, 60))
    tuned = best_rule(streams, tasks=300_000, names=["wspt"])
    assert tuned == best_rule(streams, tasks=300_000, names=["wspt"])
    usual, better = (
        np.mean([run.cost for run in streams.play(rule.play, range(30))])
        for rule in (Rule("wspt"), tuned)
    )
    assert better < 0.9 * usual


@pytest.mark.parametrize("name", RULE_NAMES)
def test_a_rule_ends_its_stream_at_the_extremes_of_its_settings(name):
    plant, rule = RunningPlant(OrderSource([LONG_SETUPS]), StreamSettings(0.5, 30)), Rule(name)
    for move in (-8, 8):
        figures = rule.moved(np.full(len(rule.setting_names), move)).play(plant, 0)
        assert (figures.unfinished, figures.was_cut_short) == (0, False)


@pytest.mark.parametrize("name", ["plant-50:1", "erp_plant:2"])
def test_a_search_every_shift_keeps_the_rules_of_the_plant(name):
    source = OrderSource([uncertain(read_line(name), 2000, 90, 0.3)])
    plant = RunningPlant(source, StreamSettings(0.7, 8), logged=5000)
    figures = ShiftSearch(source, None, 0.01)(plant, 0)
    assert (figures.unfinished, faults_of_the_log(plant)) == (0, [])
    assert (plant.shop.floor.tasks["planned_on"] >= 0).any()


def test_a_search_every_shift_beats_first_come_first_served():
    found = simulate_stream(
        LONG_SETUPS, method="fifo,search", load=0.95, orders=60, runs=3, time_limit=0.01, vary=False
    )
    assert found.ratios()["search"].value < 0.9


def test_a_plant_that_falls_behind_is_named():
    found = simulate_stream(QUEUE, method="fifo", load=0.999, orders=200, warm_up=0, vary=False)
    assert "the queues are still growing under fifo" in found.notes[-1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"load": 1}, "load is 1, at which queues grow for ever"),
        ({"load": float("nan")}, "load is nan"),
        ({"orders": 0}, "orders is 0"),
        ({"method": "atc"}, "unknown method 'atc'; did you mean 'atcs'"),
        ({"method": "spt,spt"}, "spt"),
        ({"runs": 1}, "runs is 1"),
        ({"tuning_seconds": -1}, "tuning time is -1"),
        ({"policy": "shipped"}, "a stream needs a plant policy"),
        ({"time_between_breakdowns": 5, "repair_time": float("inf")}, "repair time is inf"),
        ({"books": []}, "books holds no line"),
        ({"books": read_line("ebike")}, "no orders to draw from"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        simulate_stream(**{"books": QUEUE} | options)


def test_the_command():
    command = ["stream", "plant-50:0", "--orders", 20, "--runs", 3, "--no-vary"]
    document = json.loads(albp_here(*command, "--duration-noise", 0.2, "--json"))
    rule, policy = document["methods"]
    assert document["uncertainty"] == "no breakdowns and durations off by 20%"
    assert policy["cost"]["value"] == pytest.approx(np.mean(policy["costs"]))
    assert policy["over_first"]["value"] == pytest.approx(sum(policy["costs"]) / sum(rule["costs"]))
    assert "3 streams of 20 orders at a load of 85%" in albp_here(*command)
