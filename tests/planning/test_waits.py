from itertools import pairwise

import pytest
from hypothesis import assume, given, settings

from albp_rllib import InputError, Line, Schedule, State, delays_of, read_line, solve
from tests.plants import ALL_FEATURES, plant_situations

CLOCK = {"start": "2027-03-01T00:00", "unit": "hours"}
CREW = {"id": "crew", "kind": "reusable", "stock": 1}


def waits(task, start, /, station=None, other=None, state=None, **more):
    """The waits of the task `a`, which takes 2 at `w`. `other` has `b`'s station and its keys."""
    tasks = [{"id": "a", "duration": 2, "due": 0, **task}]
    entries = [{"id": "a", "station": "w", "start": start, "end": start + 2}]
    if other:
        tasks.append({"id": "b", "duration": 3, **other[1]})
        entries.append({"id": "b", "station": other[0], "start": 0, "end": 3})
    stations = [{"id": "w", **(station or {})}, {"id": "v", "transport": 1}]
    line = Line.from_dict({"stations": stations, "tasks": tasks, **more})
    delays = delays_of(line, Schedule.from_dict({"tasks": entries}), "a", state)
    return [(d.cause, d.subject, d.time, *d.behind) for d in delays if d.cause != "work"]


def test_each_cause_is_told_from_the_others():
    needs = {"needs": {"crew": 1}}
    assert waits({"release": 4}, 5) == [("release", "w", 4), ("sequence", "w", 1)]
    assert waits({"after": ["b"], "lag": 2}, 6, other=("v", {})) == [("lag", "w", 3)]
    assert waits({}, 4, state=State(down=[{"station": "w", "until": 4}])) == [("down", "w", 4)]
    assert waits({}, 5, {"closed": [[1, 5]]}) == [("closed", "w", 4), ("break", "w", 1)]
    assert waits({"family": "red"}, 7, {"setup": 4}, ("w", {})) == [
        ("busy", "w", 3, "b"),
        ("setup", "w", 4),
    ]
    assert waits({}, 3, {"capacity": 2}, ("w", {})) == [("sequence", "w", 3)]
    assert waits(needs, 3, other=("v", needs), resources=[CREW]) == [("resource", "crew", 3, "b")]
    days = [{"id": "days", "week": {"mon": ["06:00-14:00"]}}]
    assert waits(needs, 6, resources=[CREW | {"calendar": "days"}], calendars=days, **CLOCK) == [
        ("off_shift", "crew", 6)
    ]
    bolts, stock = {"needs": {"bolts": 2}}, {"id": "bolts", "stock": 3, "deliveries": [[8, 1]]}
    assert waits(bolts, 8, other=("v", bolts), resources=[stock]) == [("parts", "bolts", 8)]
    small = {"capacity": 2, "buffer": {"bolts": 3}}
    assert waits(bolts, 3, small, ("w", bolts), resources=[{"id": "bolts", "stock": 4}]) == [
        ("buffer", "bolts", 3, "b")
    ]


def accounts_for_all_the_time(line, schedule, state):
    for order in (*schedule.orders, *schedule.due_tasks):
        delays = delays_of(line, schedule, order.id, state)
        if spans := sorted(span for delay in delays for span in delay.spans):
            assert spans[0][0] == (state.now if state else 0)
            assert spans[-1][1] == order.end
            assert all(before[1] == later[0] for before, later in pairwise(spans))


@settings(max_examples=100)
@given(plant_situations(among=ALL_FEATURES))
def test_the_delays_fill_the_time_to_the_end_of_each_order(situation):
    line, state = situation
    assume((schedule := solve(line, method="rule", state=state)).found)
    accounts_for_all_the_time(line, schedule, state)


def test_they_do_in_the_workshop_too():
    schedule = solve(line := read_line("workshop"), method="rule")
    accounts_for_all_the_time(line, schedule, None)
    assert {"busy", "closed", "work"} <= {
        delay.cause for delay in delays_of(line, schedule, "W106")
    }
    with pytest.raises(InputError, match="unknown order 'w106'; did you mean 'W106'"):
        delays_of(line, schedule, "w106")
