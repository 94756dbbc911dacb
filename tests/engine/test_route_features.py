"""What encoder 4 adds, on lines small enough to work out by hand."""

import numpy as np
import pytest

from albp_rllib import Line
from albp_rllib.engine.general import columns
from albp_rllib.engine.general.shortlist import PLAN_WINDOW
from albp_rllib.engine.general.simulator import GeneralSimulator, play
from albp_rllib.engine.scores import greedy
from albp_rllib.model.problem import Problem

MORNINGS = {
    "start": "2027-03-01T06:00",
    "unit": "minutes",
    "calendars": [{"id": "mornings", "week": {"mon-fri": ["06:00-08:00"]}}],
}


def first_decision(document):
    """Return each candidate's features by name, under its task's id."""
    problem = Problem.of(Line.from_dict(document))
    simulator = GeneralSimulator(problem, 4)
    simulator.start_turns(np.zeros(1, np.int64))
    rows = simulator.observe(simulator.under_way()).features[0, 1:]
    return {
        problem.expanded.tasks[task].id: dict(zip(columns.TASK_FEATURES, row, strict=True))
        for task, row in zip(simulator.episodes.candidates[0], rows, strict=False)
    }


def test_a_delay_costs_most_where_it_runs_into_the_night():
    tasks = [
        {"id": "loose", "duration": 20, "due": 20_000},
        {"id": "late", "duration": 20, "due": 0},
        {"id": "overnight", "duration": 110, "due": 115},
    ]
    stations = [{"id": "w", "calendar": "mornings"}]
    seen = first_decision(MORNINGS | {"stations": stations, "tasks": tasks})
    assert seen["loose"]["price_now"] == 0
    assert seen["late"]["price_now"] == pytest.approx(
        1 / 3
    )  # a tick for a tick, halved and squashed
    assert seen["overnight"]["price_now"] > 0.9


def test_a_station_sees_which_task_leaves_a_gap_before_the_break():
    tasks = [{"id": str(minutes), "duration": minutes} for minutes in (70, 50, 100)]
    stations = [{"id": "w", "calendar": "mornings"}]
    seen = first_decision(MORNINGS | {"stations": stations, "tasks": tasks})
    assert seen["70"]["idle_before_break"] == seen["50"]["idle_before_break"] == 0
    assert seen["100"]["idle_before_break"] > 0


def test_a_station_sees_the_colour_that_the_next_one_is_set_up_for():
    stations = [{"id": "saw"}, {"id": "booth", "setup": 30, "family": "red"}]
    tasks = [
        task
        for colour, minutes in (("red", 10), ("blue", 11))
        for task in (
            {"id": colour, "duration": {"saw": minutes}},
            {
                "id": f"{colour} coat",
                "duration": {"booth": 10},
                "after": [colour],
                "family": colour,
            },
        )
    ]
    seen = first_decision({"stations": stations, "tasks": tasks})
    assert seen["red"]["next_setup"] > seen["blue"]["next_setup"] == 0


@pytest.mark.parametrize(("encoder", "is_starved"), [(3, True), (4, False)])
def test_a_policy_that_shuns_set_ups_cannot_starve_an_urgent_order(encoder, is_starved):
    def shuns_set_ups(features, mask):
        scores = 1 - 2 * features[:, :, list(columns.TASK_FEATURES).index("needs_setup")]
        scores[:, 0] = -2
        return np.where(mask, scores, -1e9)

    tasks = [{"id": "rush", "duration": 10, "family": "blue", "due": 20, "weight": 9}]
    tasks += [
        {"id": f"red {n}", "duration": 10, "family": "red", "due": 5000 + n}
        for n in range(3 * PLAN_WINDOW)
    ]
    stations = [{"id": "w", "setup": 5, "family": "red"}]
    line = Line.from_dict({"stations": stations, "tasks": tasks})
    simulator = GeneralSimulator(Problem.of(line), encoder)
    simulator.start_turns(np.zeros(1, np.int64))
    list(play(simulator, shuns_set_ups, greedy))
    assert (simulator.plan(0).start[0] > 10 * (PLAN_WINDOW + 1)) == is_starved
