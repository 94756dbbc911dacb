import json
from math import inf

import numpy as np
import pytest
from typer.testing import CliRunner

import albp_rllib
from albp_rllib import InputError, read_line
from albp_rllib.cli.main import build_app
from albp_rllib.evaluation.intervals import mean
from albp_rllib.evaluation.shift import ShiftResult
from albp_rllib.evaluation.simulation import METHODS, Options, Simulation, simulate
from albp_rllib.model.disturbances import Disturbances
from tests.streams import one_station, uncertain


def run_simulate(*arguments):
    app = build_app(("simulate",))
    return CliRunner().invoke(app, ["simulate", *map(str, arguments)], catch_exceptions=False)


def test_an_interval_is_as_wide_as_theory_says():
    sample = np.random.default_rng(0).normal(10, 2, 400)
    value, low, high = mean(sample)
    assert low < value < high
    assert high - low == pytest.approx(2 * 1.96 * sample.std() / 20, rel=0.1)


def test_replanning_beats_shifting_under_long_repairs():
    result = simulate(
        read_line("paper"),
        Disturbances(15, 10, 0.1),
        methods=["shifted", "replanned"],
        runs=30,
        options=Options(time_limit=10),
    )
    assert result.planned_makespan == 9
    assert result.summaries()[1].difference.high < 0


def test_a_shift_that_never_ended_leaves_no_mean():
    def shifts(*makespans):
        return [ShiftResult([], makespan, 0, 0, [0.002]) for makespan in makespans]

    outcomes = {"policy": shifts(10, 20), "rule": shifts(11, 21), "shifted": shifts(5, None)}
    _, rule, shifted = Simulation("line", Disturbances(), None, outcomes).summaries()
    assert (rule.makespan.value, rule.difference, rule.decision_ms) == (16, (1, 1, 1), 2)
    assert (shifted.ended, shifted.makespan, shifted.difference) == (1, None, None)


def test_the_command_reports_every_method_repeatably_and_draws_them(tmp_path):
    arguments = ("paper", "--runs", 3, "--seed", 4, "--time-limit", 10, "--json")
    first = json.loads(run_simulate(*arguments, "--plot", tmp_path / "shifts.svg").stdout)
    again = json.loads(run_simulate(*arguments).stdout)
    assert [row["method"] for row in first["methods"]] == list(METHODS)
    assert [row["makespans"] for row in first["methods"][:3]] == [
        row["makespans"] for row in again["methods"][:3]
    ]
    assert all(len(set(row["makespans"])) > 1 for row in first["methods"])
    assert all(method in (tmp_path / "shifts.svg").read_text() for method in METHODS)


def test_without_disturbances_the_table_shows_the_optimum():
    calm = ("--time-between-breakdowns", "inf", "--duration-noise", 0)
    table = run_simulate("paper", "--method", "shifted,replanned", "--runs", 2, *calm).stdout
    assert table.count("9.00 (9.00 to 9.00)") == 4


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--method", "shiftd", "did you mean 'shifted'"),
        ("--rule", "longest", "unknown rule"),
        ("--duration-noise", 20, "use 0 to 1"),
        ("--time-limit", 0, "above 0"),
        ("--plot", "shifts.pdf", ".png, .svg"),
    ],
)
def test_bad_options_are_refused(option, value, words):
    with pytest.raises(InputError, match=words):
        run_simulate("paper", option, value)


@pytest.mark.parametrize(
    ("options", "words", "breaks", "varies"),
    [
        ({}, "the line's breakdowns and the line's variation", True, True),
        ({"duration_noise": 0}, "the line's breakdowns and no variation", True, False),
        ({"time_between_breakdowns": inf}, "no breakdowns and the line's variation", False, True),
    ],
)
def test_a_lines_own_uncertainty_holds_unless_an_option_replaces_it(options, words, breaks, varies):
    line = uncertain(one_station([10], task={"pausable": True}), 10, 3, 0.3)
    found = albp_rllib.simulate(line, method="rule", runs=12, **options)
    shifts = found.outcomes["rule"]
    assert found.uncertainty == words
    assert any(shift.interruptions for shift in shifts) == breaks
    assert any(shift.makespan != 10 for shift in shifts if not shift.interruptions) == varies
