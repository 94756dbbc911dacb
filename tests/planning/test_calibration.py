"""Calibration recovers known values, and its intervals hold them about 95 times in 100."""

import json
from collections import Counter

import numpy as np
import pytest

from albp_rllib import InputError, calibrate, read_line, write_line
from albp_rllib.planning.calibration.fitting import fitted
from albp_rllib.planning.calibration.intervals import exponential_mean
from albp_rllib.planning.calibration.step_times import step_times
from albp_rllib.planning.calibration.steps import Step
from albp_rllib.planning.calibration.timing import Timed
from tests.commands import albp_here, invoke
from tests.histories import FAILURES, HEADER, TRUTH, factor, history, outages, pumps, write_csv


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, (rows, down) = tmp_path_factory.mktemp("history"), history(seed=0)
    write_line(pumps(), line := folder / "pumps.yaml")
    outages = write_csv(folder / "down.csv", ["station", "from", "until"], down)
    return line, write_csv(folder / "actuals.csv", HEADER, rows), outages


def holds(estimate, truth):
    return estimate.low <= truth <= estimate.high


def test_the_copy_has_the_floor_s_times_variation_and_breakdowns(files):
    found = calibrate(pumps(), files[1], down=files[2])
    tasks = {task.id: task for task in found.line.products[0].tasks}
    for (step, station), (fixed, each, variation) in TRUTH.items():
        for size in (2, 40):
            time = tasks[step].duration_on(station, size)
            assert time == pytest.approx(fixed + each * size, rel=0.05)
        assert tasks[step].variation == pytest.approx(variation, rel=0.1)
    assert [step.fixed is not None for step in found.steps] == [True, False, False, False]
    for station, estimate in zip(found.line.stations, found.stations, strict=True):
        if truth := FAILURES.get(station.id):
            assert holds(estimate.every, truth[0]) and holds(estimate.repair, truth[1])
            assert station.breakdowns.every == pytest.approx(estimate.every.value, rel=0.005)
        else:
            assert (station.breakdowns, estimate.every.value) == (None, None)
    assert (found.left_out, found.line.orders) == ([], pumps().orders)


def estimate_of(rng, count, fixed, each, variation):
    """Of the step that the line plans with 10 + 4 for each unit."""
    line, sizes = pumps(), rng.integers(2, 41, count)
    times = (fixed + each * sizes) * factor(rng, variation, count)
    lots = [
        Timed(None, "saw", int(size), (0, 0), ((0, round(time * 1000)),), 10, 4)
        for size, time in zip(sizes, times, strict=True)
    ]
    fits, _ = fitted(lots, by_station=True, may_add_fixed=True)
    return step_times(line, Step("pump", "10"), line.products[0].tasks[0], fits).estimates[0]


@pytest.mark.parametrize(
    "count, fixed, each, variation", [(8, 12, 4.8, 0.2), (40, 12, 4.8, 0.6), (60, 60, 2, 0.2)]
)
def test_the_intervals_of_times_cover_at_their_level(count, fixed, each, variation):
    rng, hits, runs = np.random.default_rng(count), Counter(), 400
    for _ in range(runs):
        found = estimate_of(rng, count, fixed, each, variation)
        hits["time"] += holds(found.time, fixed + each * found.size)
        hits["variation"] += holds(found.variation, variation)
        if fixed == 60:
            hits["fixed"] += holds(found.fixed, fixed)
            hits["duration"] += holds(found.duration, each)
    assert {key: hit / runs for key, hit in hits.items() if not 0.92 <= hit / runs <= 0.98} == {}


def test_the_intervals_of_breakdowns_cover_at_their_level():
    rng, every, repair = np.random.default_rng(0), [], []
    for _ in range(1000):
        spans = outages(rng, 900, 40, horizon=20_000)
        down = sum(end - start for start, end in spans)
        every.append(holds(exponential_mean(20_000 - down, len(spans), ends_by_time=True), 900))
        repair.append(holds(exponential_mean(down, len(spans)), 40))
    assert 0.94 <= np.mean(every) <= 0.98
    assert 0.93 <= np.mean(repair) <= 0.97


def test_the_command_prints_the_estimates_and_writes_the_copy(files, tmp_path):
    line, actuals, down = files
    found = calibrate(pumps(), actuals, down=down)
    text = albp_here("calibrate", line, actuals, "--down", down, "--out", tmp_path / "copy.xlsx")
    assert read_line(tmp_path / "copy.xlsx") == found.line
    assert "pump/20 mill2 176 18 108 164 (156-171) +51%" in " ".join(text.split())
    document = json.loads(albp_here("calibrate", line, actuals, "--down", down, "--json"))
    assert document == found.to_dict()
    assert document["format"] == "albp-calibration/1"
    frame = found.to_pandas()
    counts = {"time": 4, "fixed": 1, "duration": 1, "variation": 5, "every": 4, "repair": 2}
    assert frame["estimate"].value_counts().to_dict() == counts
    assert frame["value"][0] == found.steps[0].time.value


def test_the_copy_never_replaces_an_input(files):
    before = files[0].read_bytes()
    with pytest.raises(InputError, match="this file is being read"):
        invoke("calibrate", files[0], files[1], "--out", files[0])
    assert files[0].read_bytes() == before
