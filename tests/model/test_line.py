import copy

import pytest

from albp_rllib import InputError, Line, State, read_line

GOOD = {
    "resources": [{"id": "bolts", "stock": 10}, {"id": "crane", "kind": "reusable", "stock": 1}],
    "stations": [{"id": "w1", "buffer": {"bolts": 5}}, {"id": "w2", "capacity": 2}],
    "tasks": [
        {"id": "a", "duration": {"w1": 4}, "needs": {"bolts": 4, "crane": 1}},
        {"id": "b", "duration": 2.125, "after": ["a"], "needs": {"bolts": 4}},
        {"id": "c", "duration": 1, "needs": {"crane": 1}, "release": 1},
    ],
}


def faults_with(*changes):
    data = copy.deepcopy(GOOD)
    for section, index, key, value in changes:
        data[section][index][key] = value
    with pytest.raises(InputError) as refusal:
        Line.from_dict(data, "line.json")
    assert str(refusal.value).startswith("line.json: ")
    return refusal.value.faults


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("tasks", 0, "after", ["b"]), ["cycle", "'a' -> 'b'"]),
        (("tasks", 2, "after", ["c"]), ["cycle", "'c' -> 'c'"]),
        (("tasks", 1, "after", ["z"]), ["task 'b'", "unknown task 'z'"]),
        (("tasks", 2, "id", "b"), ["task 'b'", "2 times"]),
        (("tasks", 1, "duration", -1), ["task 'b'", "-1 is negative"]),
        (("tasks", 1, "duration", {"w1": float("nan")}), ["task 'b'", "w1", "not a number"]),
        (("tasks", 1, "duration", True), ["True is not a number"]),
        (("tasks", 1, "duration", 1.0001), ["three decimals"]),
        (("tasks", 1, "duration", 10**400), ["larger unit"]),
        (("tasks", 1, "duration", {}), ["names no station"]),
        (("tasks", 1, "duration", {"w3": 1}), ["unknown station 'w3'"]),
        (("tasks", 1, "dedline", 3), ["'dedline'", "did you mean 'deadline'?"]),
        (("tasks", 0, "needs", {"crane": 2}), ["task 'a'", "2 of 'crane'", "stock is 1"]),
        (("tasks", 0, "needs", {"bolts": 6}), ["task 'a'", "no station's buffer"]),
        (("tasks", 1, "needs", {"bolts": 7}), ["'bolts'", "consume 11"]),
        (("stations", 1, "capacity", 0), ["station 'w2'", "capacity"]),
        (("stations", 1, "closed", [[5, 3]]), ["station 'w2'", "[5, 3]"]),
        (("resources", 0, "kind", "tool"), ["resource 'bolts'", "'tool'", "reusable"]),
    ],
)
def test_a_fault_is_named(change, words):
    (fault,) = faults_with(change)
    assert all(word in fault for word in words), fault


def test_faults_of_form_and_of_meaning_are_listed_together():
    faults = faults_with(
        ("tasks", 0, "after", ["b", "z"]), ("tasks", 1, "duration", -1), ("tasks", 2, "nme", "x")
    )
    assert len(faults) == 4


@pytest.mark.parametrize("data", [None, [], {}, {"tasks": 3, "stations": [[]]}, {1: 2}])
def test_what_is_no_line_at_all_is_refused(data):
    with pytest.raises(InputError):
        Line.from_dict(data)


def test_a_newer_format_and_a_huge_line_are_refused_at_once():
    with pytest.raises(InputError, match="upgrade"):
        Line.from_dict({**GOOD, "format": "albp-line/4"})
    with pytest.raises(InputError, match="20,001 tasks and the limit is 20,000"):
        Line.from_dict({**GOOD, "tasks": [None] * 20_001})


def test_a_line_built_in_python_is_validated_too():
    with pytest.raises(ValueError, match="cycle"):
        Line(stations=[{"id": "w"}], tasks=[{"id": "a", "duration": 1, "after": ["a"]}])


@pytest.mark.filterwarnings("error")
def test_plain_data_round_trips_with_whole_numbers_whole():
    line = read_line("ebike")
    assert Line.from_dict(line.to_dict()) == line
    assert repr(line.to_dict()["resources"][0]["stock"]) == "3"


def running(task, station):
    return {"id": task, "station": station, "remaining": 1}


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"done": ["b"]}, "'b' is done before its predecessor 'a'"),
        ({"done": ["z"]}, "unknown task 'z'"),
        ({"down": [{"station": "w9"}]}, "unknown station 'w9'"),
        ({"done": ["a"], "running": [running("a", "w1")]}, "'a' is listed 2 times"),
        ({"running": [running("a", "w2")]}, "'w2' cannot do it"),
        ({"done": ["a"], "running": [running("b", "w1"), running("c", "w1")]}, "capacity of 1"),
        ({"running": [running("a", "w1"), running("c", "w2")]}, "hold 2 of 'crane'"),
        ({"now": 0, "done": ["c"]}, "before its release"),
    ],
)
def test_an_impossible_state_is_refused_by_name(state, words):
    with pytest.raises(InputError, match=words):
        State.from_dict({"now": 5, **state}, line=Line.from_dict(GOOD))
