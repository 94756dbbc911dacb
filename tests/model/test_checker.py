import pytest

from albp_rllib import Line, Schedule, State, check

LINE = Line.from_dict(
    {
        "horizon": 30,
        "resources": [{"id": "bolts", "stock": 9}, {"id": "crane", "kind": "reusable", "stock": 1}],
        "stations": [
            {"id": "w1"},
            {"id": "w2", "capacity": 2, "buffer": {"bolts": 5}, "closed": [[10, 12], [25, None]]},
        ],
        "tasks": [
            {"id": "a", "duration": {"w1": 0.3}, "needs": {"crane": 1}},
            {"id": "b", "duration": 2, "after": ["a"], "needs": {"bolts": 3}, "deadline": 20},
            {"id": "c", "duration": 2, "release": 1, "needs": {"bolts": 3, "crane": 1}},
            {"id": "m", "duration": 0, "needs": {"crane": 1}},
        ],
    }
)
VALID = {"a": ("w1", 0, 0.3), "b": ("w1", 0.3, 2.3), "c": ("w2", 1, 3), "m": ("w1", 1, 1)}


def schedule(changes=(), **fields):
    places = {**VALID, **dict(changes)}
    tasks = [
        dict(zip(("id", "station", "start", "end"), (name, *place), strict=True))
        for name, place in places.items()
        if place
    ]
    return Schedule.from_dict({"tasks": tasks, **fields})


@pytest.mark.parametrize("changes", [{}, {"c": ("w2", 8, 10)}, {"m": ("w2", 11, 11)}])
def test_a_valid_schedule_has_no_fault(changes):
    assert check(LINE, schedule(changes)) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"m": None}, "'m' is missing"),
        ({"z": ("w1", 9, 9)}, "'z' is not in the line"),
        ({"m": ("w9", 1, 1)}, "'w9', which is not in the line"),
        ({"a": ("w2", 0, 0.3)}, "cannot do it"),
        ({"c": ("w2", 1, 3.001)}, "takes 2"),
        ({"c": ("w2", 0.5, 2.5)}, "before its release"),
        ({"b": ("w1", 18.5, 20.5)}, "after its deadline of 20"),
        ({"c": ("w1", 29, 31)}, "after the horizon"),
        ({"a": ("w1", 5, 5.3)}, "before its predecessor 'a'"),
        ({"c": ("w1", 2, 4)}, "capacity of station 'w1'"),
        ({"b": ("w2", 2, 4)}, "buffer of station 'w2'"),
        ({"a": ("w1", 2, 2.3), "b": ("w1", 3, 5)}, "stock of 'crane'"),
        ({"c": ("w2", 9, 11)}, "closed from 10 to 12"),
        ({"c": ("w2", 26, 28)}, "closed from 25 on"),
    ],
)
def test_each_broken_constraint_is_one_fault(changes, words):
    (fault,) = check(LINE, schedule(changes))
    assert words in fault


def test_false_summaries_are_faults():
    assert len(check(LINE, schedule(makespan=2, lower_bound=4))) == 2


def test_a_state_binds_the_schedule():
    state = State(
        now=1,
        done=["a", "m"],
        running=[{"id": "b", "station": "w1", "remaining": 5}],
        down=[{"station": "w2", "until": 2}],
    )
    rest = {"a": None, "m": None, "b": ("w1", 1, 6), "c": ("w2", 2, 4)}
    assert check(LINE, schedule(rest), state) == []
    for change, words in [
        ({"c": ("w2", 1, 3)}, "down until 2"),
        ({"b": ("w1", 1, 3)}, "must stay on 'w1' from 1 to 6"),
        ({"m": ("w1", 1, 1)}, "already done"),
    ]:
        (fault,) = check(LINE, schedule(rest | change), state)
        assert words in fault


def test_lateness_is_excused_only_where_it_is_allowed_and_listed():
    late = {"b": ("w1", 19, 21)}
    listed = schedule(late, late=[{"id": "b", "deadline": 20, "end": 21}])
    assert check(LINE, listed, allow_late=True) == []
    assert check(LINE, listed)
    assert check(LINE, schedule(late), allow_late=True)
