"""The floor against what is known from outside: queueing formulas, and the classic dynamic shop."""

import numpy as np
import pytest

from albp_rllib import read_line
from albp_rllib.engine.floor.classic_rules import CLASSIC_RULES
from albp_rllib.engine.floor.runs.running_plant import RunningPlant
from albp_rllib.engine.floor.runs.source import OrderSource
from albp_rllib.model.stream_settings import StreamSettings
from tests.streams import logged, one_station

EXPONENTIAL = (-10 * np.log1p(-(np.arange(2000) + 0.5) / 2000)).round(2).clip(min=0.01).tolist()
"""Quantiles of the exponential distribution with mean 10."""


def first_come(line, load, orders=400_000, logged=0):
    plant = RunningPlant(OrderSource([line]), StreamSettings(load, orders, 1000), logged=logged)
    return plant, plant.run(plant.by_rule(CLASSIC_RULES["fifo"]), 1)


@pytest.mark.parametrize("load", [0.5, 0.8])
def test_m_m_1(load):
    _, figures = first_come(one_station(EXPONENTIAL), load)
    assert figures.flow_time == pytest.approx(10 / (1 - load), rel=0.03)
    assert figures.work_in_progress == pytest.approx(load / (1 - load), rel=0.03)


@pytest.mark.parametrize(("variation", "load"), [(0, 0.8), (0.5, 0.8), (1, 0.6)])
def test_m_g_1_by_pollaczek_and_khinchine(variation, load):
    _, figures = first_come(one_station([10], variation=variation), load)
    wait = 10 * load / (1 - load) * (1 + variation**2) / 2
    assert figures.flow_time - 10 == pytest.approx(wait, rel=0.04)


def test_m_m_2_by_erlang():
    _, figures = first_come(one_station(EXPONENTIAL, {"capacity": 2}), 0.7)
    assert figures.flow_time == pytest.approx(10 / (1 - 0.7**2), rel=0.03)


WEEKDAYS = {
    "start": "2027-01-04T06:00",
    "unit": "minutes",
    "calendars": [{"id": "day", "week": {"mon-fri": ["06:00-14:00"]}}],
}


@pytest.mark.parametrize("has_calendar", [False, True])
def test_a_station_is_available_for_its_share_of_the_open_time(has_calendar):
    station = {"breakdowns": {"every": 90, "repair": 10}, "calendar": "day" * has_calendar or None}
    line = one_station([10], station, {"pausable": True}, **WEEKDAYS)
    plant, _ = first_come(line, 0.5, 100_000)
    status, hours = plant.shop.floor.stations[0], plant.source.problem.shifts.hours[-1]
    open_time = hours.open_between(0, int(plant.clock["now"]))
    assert status["time_down"] / open_time == pytest.approx(0.1, rel=0.03)
    assert open_time / status["outages"] == pytest.approx(100_000, rel=0.03)


@pytest.mark.parametrize(
    ("pausable", "mean"), [(True, 10 * (1 + 5 / 20)), (False, (20 + 5) * np.expm1(10 / 20))]
)
def test_a_task_takes_as_long_as_resuming_or_starting_again_implies(pausable, mean):
    """Both are Gaver's completion times. The log's start is that of the last attempt."""
    line = one_station([10], {"breakdowns": {"every": 20, "repair": 5}}, {"pausable": pausable})
    plant, _ = first_come(line, 0.5, 40_000, logged=40_000)
    log = logged(plant)
    has_queued = log["arrived_at"][1:] < log["end"][:-1]
    assert np.diff(log["end"])[has_queued].mean() / 1000 == pytest.approx(mean, rel=0.02)


def test_durations_have_the_mean_and_the_variation_of_the_line():
    plant, _ = first_come(one_station([100], variation=0.3), 0.5, 20_000, logged=20_000)
    factors = logged(plant)["work"] / 100_000
    assert (factors.mean(), factors.std()) == pytest.approx((1, 0.3), rel=0.02)
    assert np.median(factors) == pytest.approx(1 / np.sqrt(1.09), rel=0.01)


@pytest.fixture(scope="module")
def classic_shop():
    return OrderSource([read_line("dynamic_job_shop:0")])


@pytest.mark.parametrize(
    ("load", "plain", "jasima"), [(0.8, 629, 636), (0.85, 740, 767), (0.9, 946, 1018)]
)
def test_spt_in_the_classic_dynamic_job_shop(classic_shop, load, plain, jasima):
    """The first figure is a mean of 20 runs itself, with an error of 1.5 to 3%."""
    plant = RunningPlant(classic_shop, StreamSettings(load, 2000, 500))
    runs = [plant.run(plant.by_rule(CLASSIC_RULES["spt"]), seed) for seed in range(40)]
    assert 0.96 * plain < np.mean([run.flow_time for run in runs]) < jasima
