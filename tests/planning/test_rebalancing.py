import pytest

from albp_rllib import Line
from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.balancing.question import PacedLine
from albp_rllib.planning.rebalancing import move_task

AFTER = {"a": [], "b": ["a"], "c": ["b"], "d": []}
TASKS = [{"id": name, "duration": 2, "after": after} for name, after in AFTER.items()]
LINE = Line.from_dict({"stations": [{"id": "s1"}], "tasks": TASKS})


def moved(layout, stations, task, target):
    places = [{"place": 1, "side": side} if layout == "two-sided" else {} for side in "LR"]
    entries = [{"id": f"s{k + 1}", "tasks": list(stations[k]), **places[k]} for k in range(2)]
    balance = Balance.from_dict({"cycle_time": 6, "layout": layout, "stations": entries})
    review = move_task(PacedLine.of(LINE, layout=layout), balance, task, target)
    return ["".join(station.tasks) for station in review.balance.stations], review.faults


@pytest.mark.parametrize(
    ("layout", "stations", "move", "result"),
    [
        ("straight", ["ab", "cd"], ("b", "s2"), ["a", "bcd"]),
        ("u", ["ab", "cd"], ("c", "s1"), ["abc", "d"]),
        ("u", ["a", "bcd"], ("c", "s1"), ["ac", "bd"]),
        ("two-sided", ["ad", "bc"], ("d", "s2"), ["a", "dbc"]),
    ],
)
def test_a_task_takes_the_place_that_breaks_nothing(layout, stations, move, result):
    assert moved(layout, stations, *move) == (result, [])


def test_what_a_move_breaks_is_listed():
    assert moved("straight", ["ab", "cd"], "a", "s2")[1] == [
        "task 'b' comes before its predecessor 'a'"
    ]
    assert moved("straight", ["abc", "d"], "d", "s1")[1] == [
        "station 's1' takes 8, over the cycle of 6"
    ]
