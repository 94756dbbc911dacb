"""The checker on each feature of version 2, with times worked out by hand."""

import pytest

from albp_rllib import Line, Schedule, State, check
from albp_rllib.model.checker import figures

DAYS = {
    "start": "2027-01-08T00:00",  # a Friday
    "unit": "hours",
    "calendars": [{"id": "c", "week": {"mon-fri": ["08:00-16:00"]}, "holidays": ["2027-01-11"]}],
}


def schedule(*entries, **more):
    tasks = [dict(zip(("id", "station", "start", "end"), entry, strict=True)) for entry in entries]
    return Schedule.from_dict({"tasks": tasks, **more})


def faults(line, *entries, state=None):
    return check(Line.from_dict(line), schedule(*entries), State(**state or {}))


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        (12, 106, None),  # over the weekend and Monday's holiday
        (10, 16, None),
        (10, 104, "in a break"),
        (12, 82, "has 4 open time"),
        (12, 107, "more open time"),
        (7, 14, "is closed"),
    ],
)
@pytest.mark.parametrize("holder", ["station", "crew"])
def test_a_pausable_task_has_exactly_its_open_time(holder, start, end, words):
    line = DAYS | {
        "stations": [{"id": "w", "calendar": "c" if holder == "station" else None}],
        "resources": [{"id": "r", "kind": "reusable", "stock": 1}],
        "tasks": [{"id": "t", "duration": 6, "pausable": True, "needs": {"r": 1}}],
    }
    line["resources"][0]["calendar"] = "c" if holder == "crew" else None
    found = faults(line, ("t", "w", start, end))
    assert len(found) == bool(words) and (not words or words in found[0])
    line["tasks"][0]["pausable"] = False
    assert "closed from 16 to 18" in faults(line, ("t", "w", 12, 18))[0]


TABLE = {"red": {"blue": 1, "*": 2, "red": 5}, "*": {"blue": 3, "*": 4}}


@pytest.mark.parametrize(
    ("before", "after", "time"),
    [
        *(("red", "blue", 1), ("red", "green", 2), ("green", "blue", 3), ("blue", "green", 4)),
        *(("red", "red", 5), ("blue", "blue", 0), (None, None, 0), (None, "green", 4)),
    ],
)
def test_the_first_entry_that_exists_is_the_setup(before, after, time):
    tasks = [
        {"id": "a", "duration": 1, "family": before},
        {"id": "b", "duration": 1, "family": after},
    ]
    tasks.append({"id": "mark", "duration": 0, "family": "other"})
    line = {"stations": [{"id": "w", "setup": TABLE}], "tasks": tasks}
    first = ("a", "w", 0, 1), ("mark", "w", 1, 1)
    assert faults(line, *first, ("b", "w", 1 + time, 2 + time)) == []
    if time:
        assert f"set-up of {time}" in faults(line, *first, ("b", "w", time, 1 + time))[0]


@pytest.mark.parametrize(
    ("state", "first_start"),
    [
        ({}, 11),
        ({"now": 14}, 105),
        ({"families": {"w": "blue"}}, 8),
        ({"down": [{"station": "w", "until": 10}]}, 13),
        ({"changeovers": [{"station": "w", "family": "blue", "remaining": 1}]}, 9),
        ({"changeovers": [{"station": "w", "family": "green", "remaining": 1}]}, 11),
    ],
)
def test_a_setup_takes_open_time_from_now_on(state, first_start):
    stations = [{"id": "w", "calendar": "c", "setup": 3, "family": "red"}]
    line = DAYS | {"stations": stations, "tasks": [{"id": "t", "duration": 1, "family": "blue"}]}
    assert faults(line, ("t", "w", first_start, first_start + 1), state=state) == []
    assert faults(line, ("t", "w", first_start - 1, first_start), state=state)


def test_lag_and_transport_add_up_but_not_for_a_milestone():
    tasks = [
        {"id": "a", "duration": {"v": 1, "w": 0}},
        {"id": "b", "duration": 1, "after": ["a"], "lag": 2},
    ]
    line = {"stations": [{"id": name, "transport": 4} for name in "vw"], "tasks": tasks}
    assert faults(line, ("a", "v", 0, 1), ("b", "w", 7, 8)) == []
    assert "lag of 2 and 4 of transport" in faults(line, ("a", "v", 0, 1), ("b", "w", 6, 7))[0]
    assert faults(line, ("a", "v", 0, 1), ("b", "v", 3, 4)) == []
    assert faults(line, ("a", "w", 0, 0), ("b", "v", 2, 3)) == []
    ended = {"now": 2, "done": [{"id": "a", "station": "v", "end": 1}]}
    assert faults(line, ("b", "w", 6, 7), state=ended)
    assert faults(line, ("b", "w", 2, 3), state={"now": 2, "done": ["a"]}) == []


def test_a_delivery_serves_tasks_that_start_from_its_time_on():
    tasks = [{"id": name, "duration": 1, "needs": {"r": 2}} for name in "ab"]
    resources = [{"id": "r", "stock": 3, "deliveries": [[5, 1]]}]
    line = {"stations": [{"id": "w"}], "resources": resources, "tasks": tasks}
    assert faults(line, ("a", "w", 0, 1), ("b", "w", 5, 6)) == []
    assert "consume 4 of 'r'" in faults(line, ("a", "w", 0, 1), ("b", "w", 4, 5))[0]


def test_the_cost_is_the_weighted_sum_and_a_wrong_figure_is_a_fault():
    data = {
        "stations": [{"id": "w", "setup": 2}],
        "products": [{"id": "p", "tasks": [{"id": "t", "duration": 3}]}],
        "orders": [{"id": "o", "product": "p", "quantity": 2, "due": 4, "weight": 0.5}],
        "tasks": [{"id": "x", "duration": 1, "due": 8}],
    }
    entries = ("o/1/t", "w", 0, 3), ("o/2/t", "w", 3, 6), ("x", "w", 8, 9)
    assert figures(Line.from_dict(data), schedule(*entries))[:4] == (9, 29, 2, 2)
    line = Line.from_dict(data | {"objective": {"tardiness": 3, "setup": 0.25}})
    assert check(line, schedule(*entries, cost=6.5, orders=[{"id": "o", "tardiness": 2}])) == []
    for wrong in ({"cost": 7}, {"tardiness": 3}, {"setup_time": 0}, {"lower_bound": 7}):
        assert len(check(line, schedule(*entries, **wrong))) == 1
    assert (
        "its end is given as 5"
        in check(line, schedule(*entries, orders=[{"id": "o", "end": 5}]))[0]
    )
