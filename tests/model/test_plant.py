"""Version 2 of the line and the state: what they mean, and how bad ones are refused."""

import copy
from datetime import datetime

import pytest

from albp_rllib import InputError, Line, State, read_line, solve
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.lines.plant_hours import PlantHours
from albp_rllib.model.lines.warnings import line_warnings

PLANT = {
    "start": "2027-01-04T06:00",
    "unit": "minutes",
    "calendars": [
        {
            "id": "days",
            "week": {"mon-fri": ["06:00-10:00", "10:15-14:00"], "sat": ["06:00-12:00"]},
            "holidays": ["2027-01-13"],
        },
        {"id": "nights", "week": {"mon-thu": ["22:00-05:00"]}},
    ],
    "resources": [
        {"id": "crew", "kind": "reusable", "stock": 3, "calendar": "days"},
        {"id": "motors", "stock": 4, "deliveries": [["2027-01-05T08:00", 20]]},
    ],
    "stations": [
        {"id": "paint", "calendar": "days", "family": "white", "setup": {"red": {"white": 40}}},
        {"id": "final", "calendar": "days", "setup": 10, "transport": {"paint": 5}},
    ],
    "products": [
        {
            "id": "city",
            "tasks": [
                {"id": "10", "duration": {"paint": 12}, "family": "red"},
                {"id": "20", "duration": {"final": 50}, "after": ["10"], "lag": 30}
                | {"pausable": True, "needs": {"crew": 1, "motors": 1}},
            ],
        }
    ],
    "orders": [
        {"id": "A17", "product": "city", "quantity": 10, "lot": 4, "due": "2027-01-05T14:00"}
        | {"release": 5, "deadline": "2027-01-08T06:00", "weight": 2}
    ],
}


def changed(*changes):
    data = copy.deepcopy(PLANT)
    for *path, key, value in changes:
        holder = data
        for part in path:
            holder = holder[part]
        holder[key] = value
    return data


def test_an_order_becomes_lots_with_scaled_work_and_parts():
    line = expand(Line.from_dict(PLANT))
    assert [task.id for task in line.tasks][-3:] == ["A17/2/20", "A17/3/10", "A17/3/20"]
    first, last = line.tasks[1], line.tasks[-1]
    assert (first.duration, first.needs) == ({"final": 200}, {"crew": 1, "motors": 4})
    assert (last.duration, last.needs) == ({"final": 100}, {"crew": 1, "motors": 2})
    assert (last.after, last.lag) == (["A17/3/10"], {"A17/3/10": 30})
    assert (last.release, last.deadline, line.orders[0].due) == (5, 4 * 1440, 1920)
    assert (line.tasks[0].family, last.family) == ("red", "city")


def test_a_document_takes_the_oldest_version_that_holds_it():
    plain = read_line("paper").to_dict()
    assert Line.from_dict(plain | {"format": "albp-line/2"}).to_dict() == plain
    assert Line.from_dict(PLANT | {"format": "albp-line/1"}).to_dict()["format"] == "albp-line/2"
    assert Line.from_dict(PLANT).to_dict()["orders"] == PLANT["orders"]
    assert State(now=3, done=["a"]).format == "albp-state/1"
    assert State(families={"paint": None}).format == "albp-state/2"
    assert "cost" not in solve(read_line("paper"), method="rule").to_dict()


def test_a_night_span_belongs_to_the_day_on_which_it_begins():
    data = changed(("calendars", 1, "holidays", ["2027-01-05"]))
    line = Line.from_dict(data)
    hours = PlantHours(line.clock).of(line.calendars[1])
    in_hours = [(a / 60_000, b / 60_000) for a, b in hours.closed_between(0, 72 * 60_000)]
    assert in_hours == [(0, 16), (23, 64), (71, 72)]


TASK = ("products", 0, "tasks")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("orders", 0, "product", "citi"), ["order 'A17'", "product 'citi'", "mean 'city'?"]),
        (("stations", 0, "calendar", "day"), ["station 'paint'", "calendar 'day'", "'days'?"]),
        (("stations", 1, "transport", {"pain": 1}), ["transport: unknown station 'pain'"]),
        ((*TASK, 0, "duration", {"oven": 1}), ["product 'city': task '10'", "station 'oven'"]),
        ((*TASK, 1, "after", ["10", "20"]), ["product 'city': precedence cycle"]),
        ((*TASK, 1, "lag", {"5": 1}), ["task '20'", "'5' is not one of its predecessors"]),
        ((*TASK, 1, "pausible", True), ["product 'city': task '20'", "mean 'pausable'?"]),
        ((*TASK, 1, "due", 9), ["task '20'", "move them to the orders"]),
        ((*TASK, 0, "duration", {"paint": 91}), ["lot of 4", "takes 364", "is 360", "pausable"]),
        (("resources", 0, "calendar", "nights"), ["task '20'", "never open together"]),
        (("calendars", 1, "week", {"mon": []}), ["calendar 'nights'", "never opens"]),
        (("calendars", 1, "week", {"mon-fry": ["1:00-2:00"]}), ["'mon-fry' is not a day"]),
        (("calendars", 1, "week", {"mon": ["6-14"]}), ["'6-14' is not a span", "06:00-14:00"]),
        (("calendars", 0, "holidays", ["2027-02-30"]), ["calendar 'days'", "does not exist"]),
        (("orders", 0, "quantity", 25), ["'motors'", "consume 25", "deliveries come to 24"]),
        (("orders", 0, "quantity", 10**9), ["order 'A17'", "1,000,000,000 units", "raise 'lot'"]),
        (("orders", 0, "lot", 0), ["order 'A17': lot"]),
        (("orders", 0, "due", "2027-01-05T14:00Z"), ["order 'A17': due", "time zone"]),
        (("orders", 0, "due", "05/01/2027"), ["order 'A17': due", "2027-01-04T06:00"]),
        (("orders", 0, "deadline", "2026-01-01"), ["order 'A17': deadline", "before the start"]),
        (("stations", 1, "capacity", 2), ["station 'final'", "capacity of 2"]),
        (("resources", 1, "calendar", "days"), ["resource 'motors'", "set kind: reusable"]),
        (("resources", 0, "deliveries", [[1, 1]]), ["resource 'crew'", "no 'deliveries'"]),
        (("resources", 1, "deliveries", [[1]]), ["resource 'motors'", "[time, amount]"]),
        (("tasks", [{"id": "A17/1/10", "duration": 1}]), ["'A17/1/10' is listed 2 times"]),
        (("objective", {"lateness": 1}), ["objective: unknown key 'lateness'"]),
        (("orders", []), ["there is no work"]),
        (("unit", None), ["'start' needs a 'unit'"]),
    ],
)
def test_a_fault_is_named(change, words):
    with pytest.raises(InputError) as refusal:
        Line.from_dict(changed(change))
    (fault,) = refusal.value.faults
    assert all(word in fault for word in words), fault


def test_every_date_without_a_start_is_named():
    with pytest.raises(InputError) as refusal:
        Line.from_dict(changed(("start", None)))
    assert len(refusal.value.faults) == 4
    assert "order 'A17': due: 2027-01-05T14:00 is a date; add 'start'" in str(refusal.value)


def test_an_unused_family_and_a_rounded_date_get_a_warning():
    assert list(line_warnings(Line.from_dict(PLANT))) == []
    (warning,) = line_warnings(Line.from_dict(changed((*TASK, 0, "family", "redd"))))
    assert "no task has the family 'red'; did you mean 'redd'?" in warning
    tasks = [{"id": "t", "duration": 1, "release": "2027-01-04T06:20"}]
    line = Line(start=PLANT["start"], unit="hours", stations=[{"id": "w"}], tasks=tasks)
    assert "rounded" in next(line_warnings(line))
    assert solve(line, method="rule").tasks[0].start_at == datetime(2027, 1, 4, 6, 20)


def test_costs_and_dates_that_cannot_be_held_are_refused():
    task = {"id": "t", "duration": 10**9, "due": 0.001, "weight": 999_999_999.999}
    with pytest.raises(InputError, match="too many digits"):
        solve(Line(stations=[{"id": "w"}], tasks=[task]))
    with pytest.raises(InputError, match="year 9999"):
        solve(Line(start=PLANT["start"], unit="days", stations=[{"id": "w"}], tasks=[task]))


def ended(task, station, end=9):
    return {"id": task, "station": station, "end": end}


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"done": [ended("A17/1/10", "paint", 99)]}, "ends at 99, after the state's time 60"),
        ({"done": [ended("A17/1/10", "final")]}, "'final' cannot do it"),
        ({"done": [{"id": "A17/1/10", "end": 9}]}, "done task 'A17/1/10': 'station' is missing"),
        ({"families": {"oven": "red"}}, "families: unknown station 'oven'"),
        ({"now": "2027-01-01T00:00"}, "before the start"),
        ({"done": [f"A17/{lot}/{task}" for lot in (1, 2) for task in (10, 20)]}, "taken 8 of"),
        (
            {"running": [{"id": "A17/1/10", "station": "paint", "remaining": 1}]}
            | {"changeovers": [{"station": "paint", "family": "red", "remaining": 1}]},
            "the station runs a task",
        ),
    ],
)
def test_an_impossible_state_is_refused_by_name(state, words):
    with pytest.raises(InputError, match=words):
        State.from_dict({"now": "2027-01-04T07:00", **state}, line=Line.from_dict(PLANT))
