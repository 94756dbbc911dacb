import numpy as np
import pytest
from hypothesis import given, settings

from albp_rllib import Line, State, check, load_policy, read_line, solve
from albp_rllib.engine.random_state import random_state
from albp_rllib.serving.dispatch import dispatch
from tests.floor import drive
from tests.strategies import lines

LINE = Line.from_dict(
    {
        "stations": [{"id": "press"}, {"id": "bench"}],
        "tasks": [
            {"id": "paint", "duration": {"bench": 2}, "after": ["go"]},
            {"id": "go", "duration": 0},
            {"id": "stamp", "duration": {"press": 3}, "deadline": 5},
            {"id": "pack", "duration": 1, "after": ["stamp"]},
        ],
    }
)


def asking(line):
    return lambda state: dispatch(line, State.from_dict(state), load_policy()).model_dump()


@settings(max_examples=60)
@given(lines(most_tasks=8))
def test_it_alone_drives_any_line_to_its_end_through_a_breakdown(line):
    stations = [
        station.model_copy(update={"closed": [span for span in station.closed if span[1]]})
        for station in line.stations
    ]
    line = line.model_copy(update={"stations": stations})
    history, _ = drive(line, asking(line), breakdown=(1, "w0", 7))
    assert check(line.without_deadlines(), history) == []


@pytest.mark.parametrize("name", ["job_shop:1", "project:2", "zones:3", "paper"])
def test_it_starts_what_the_greedy_schedule_starts(name):
    line, rng = read_line(name), np.random.default_rng(0)
    for state in (State(), random_state(line, rng), random_state(line, rng, down=1)):
        running = {run.id for run in state.running}
        plan = solve(line, method="policy", state=state).tasks
        due = {(t.id, t.station) for t in plan if t.start == state.now and t.id not in running}
        assert {(s.id, s.station) for s in dispatch(line, state, load_policy()).start} == due


def test_a_milestone_comes_before_its_successor():
    line = LINE.model_copy(update={"tasks": LINE.tasks[:2]})
    assert [start["id"] for start in asking(line)({})["start"]] == ["go", "paint"]


def test_a_lost_deadline_is_named_and_the_wait_has_an_end():
    reply = asking(LINE)({"done": ["go", "paint"], "down": [{"station": "press", "until": 6}]})
    assert (reply["start"], reply["ask_again_at"]) == ([], 6)
    assert reply["late"] == [{"id": "stamp", "deadline": 5, "end": 9}]


def test_work_goes_on_around_a_station_that_is_down_for_good():
    reply = asking(LINE)({"done": ["go"], "down": [{"station": "press"}]})
    assert reply["start"] == [{"id": "paint", "station": "bench"}]
    assert "'stamp', 'pack' are left out" in reply["notes"][0]
    assert asking(LINE)({"done": ["go", "paint"], "down": [{"station": "press"}]})["start"] == []


def test_a_finished_line_has_nothing_to_start():
    reply = asking(LINE)({"now": 9, "done": [task.id for task in LINE.tasks]})
    assert reply == {"start": [], "set_up": [], "ask_again_at": None, "late": [], "notes": []}
