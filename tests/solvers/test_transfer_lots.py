"""Transfer lots, on plants whose optimum was worked out by hand."""

import pytest

from albp_rllib import InputError, Schedule, State, check, solve, state_at, what_if
from albp_rllib.model.lines.warnings import line_warnings
from albp_rllib.planning.waits import delays_of
from tests.factories import EVERY_METHOD, MONDAY, SHIFTS, line


def pumps(first=2, second=3, transfer=2, stations=None, more=None, **keys):
    """Ten pumps are turned and then milled. `more` adds to both tasks."""
    steps = [
        {"id": "turn", "duration": {"a": first}, "transfer": transfer},
        {"id": "mill", "duration": {"b": second}, "after": ["turn"]},
    ]
    steps = [step | (more or {}).get(step["id"], {}) for step in steps]
    return line(
        stations=stations or [{"id": "a"}, {"id": "b"}],
        products=[{"id": "pump", "tasks": steps}],
        orders=[{"id": "A", "product": "pump", "quantity": 10, "due": 0}],
        **keys,
    )


def times(schedule):
    return [(entry.start, entry.end) for entry in schedule.tasks]


DELAYED = {"stations": [{"id": "a", "transport": 3}, {"id": "b"}], "more": {"mill": {"lag": 2}}}
KNOWN = {
    "a slower successor starts with the first pieces": (pumps(), [(0, 20), (4, 34)]),
    "a quicker one ends with the last": (pumps(3, 1), [(0, 30), (22, 32)]),
    "the time per lot comes first": (pumps(more={"turn": {"fixed": 5}}), [(0, 25), (9, 39)]),
    "lag and transport delay the first pieces": (pumps(**DELAYED), [(0, 20), (9, 39)]),
    "and the last": (pumps(3, 1, **DELAYED), [(0, 30), (27, 37)]),
    "a transfer of the whole lot changes nothing": (pumps(transfer=10), [(0, 20), (20, 50)]),
    "the first pieces are done in working time": (
        pumps(
            stations=[{"id": "a", "closed": [[3, 10]]}, {"id": "b"}],
            more={"turn": {"pausable": True}},
        ),
        [(0, 27), (11, 41)],
    ),
    "a successor that pauses starts sooner, and ends just after its break": (
        pumps(
            3,
            1,
            stations=[{"id": "a"}, {"id": "b", "closed": [[28, 40]]}],
            more={"mill": {"pausable": True}},
        ),
        [(0, 30), (19, 41)],
    ),
}


@pytest.mark.parametrize("options", EVERY_METHOD, ids=str)
@pytest.mark.parametrize("name", KNOWN)
def test_every_method_finds_the_known_times(name, options):
    plant, expected = KNOWN[name]
    assert times(solve(plant, **options)) == expected


def test_the_breaks_of_a_chosen_operator_count_on_both_sides():
    person = {"kind": "reusable", "stock": 1}
    people = [
        person | {"id": "ann", "calendar": "early", "skills": ["turning"]},
        person | {"id": "bob", "calendar": "early", "skills": ["milling"]},
    ]
    more = {name: {"pausable": True, "needs": {f"{name}ing": 1}} for name in ("turn", "mill")}
    plant = pumps(1, 0.5, 4, more=more, resources=people, calendars=SHIFTS, **MONDAY)
    for method in ("exact", "search", "rule"):
        assert times(solve(plant, method=method)) == [(0, 26), (7, 28)]


def test_an_order_with_transfer_lots_is_one_lot_and_only_its_own_lot_overlaps():
    document = pumps().to_dict()
    document["products"][0]["tasks"][1]["transfer"] = 1
    document["tasks"] = [{"id": "pack", "duration": {"a": 1}, "after": ["A/1/mill"]}]
    assert times(solve(line(**document))) == [(0, 20), (4, 34), (34, 35)]


@pytest.mark.parametrize(
    ("start", "fault"),
    [
        (5, "starts at 5, before the first 2 units of its predecessor 'A/1/turn' are there"),
        (21, "ends at 31, and the last 2 units of its predecessor 'A/1/turn' keep it until 32"),
    ],
)
def test_the_checker_names_what_is_missing(start, fault):
    tasks = [
        {"id": "A/1/turn", "station": "a", "start": 0, "end": 30},
        {"id": "A/1/mill", "station": "b", "start": start, "end": start + 10},
    ]
    assert f"task 'A/1/mill' {fault}" in check(pumps(3, 1), Schedule(tasks=tasks))


@pytest.mark.parametrize("now", [2, 6, 22, 26])
@pytest.mark.parametrize("first", [2, 3])
def test_a_replan_from_any_moment_keeps_the_end(first, now):
    plant = pumps(first, 4 - first, **DELAYED)
    schedule = solve(plant)
    state = state_at(plant, schedule, now)
    for method in ("exact", "rule"):
        assert solve(plant, state=state, method=method).makespan == schedule.makespan


def test_a_running_successor_waits_for_the_pieces_of_a_station_that_is_down():
    running = [
        {"id": "A/1/turn", "station": "a", "remaining": 10},
        {"id": "A/1/mill", "station": "b", "remaining": 24},
    ]
    state = State(now=10, running=running, down=[{"station": "a", "until": 50}])
    for options in EVERY_METHOD:
        assert times(solve(pumps(), state=state, **options)) == [(10, 60), (10, 66)]


def test_a_successor_cannot_run_before_its_predecessor_has_begun():
    state = State(now=10, running=[{"id": "A/1/mill", "station": "b", "remaining": 24}])
    with pytest.raises(InputError, match="is running before its predecessor 'A/1/turn' is done"):
        solve(pumps(), state=state)


def test_a_breakdown_restarts_the_task_and_the_one_that_overlaps_it():
    scenario = what_if(plant := pumps(), solve(plant), 10, down={"a": 15})
    assert times(solve(plant, state=scenario.state)) == [(15, 35), (19, 49)]


def test_the_time_of_an_overlap_is_counted_once():
    plant = pumps(3, 1, **DELAYED)
    delays = delays_of(plant, solve(plant), "A")
    assert [(d.cause, d.time) for d in delays] == [("work", 22), ("lag", 5), ("work", 10)]


def test_a_transfer_that_does_nothing_or_too_much_gets_a_warning():
    oven = pumps(stations=[{"id": "a"}, {"id": "b", "batch": 10}])
    assert "it lets a load on 'b' start before the whole lot" in " ".join(line_warnings(oven))
    one_off = line(tasks=[{"id": "t", "duration": 1, "transfer": 1}])
    assert "a one-off task is a lot of 1" in " ".join(line_warnings(one_off))
