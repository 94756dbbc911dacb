"""Each rule of the checker, on a balance that breaks it and no other."""

import pytest

from albp_rllib import Line
from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.balancing.checker import balance_faults, check_balance
from albp_rllib.model.balancing.figures import with_figures
from albp_rllib.model.lines.balance_rules import parse_restrictions

TIMES = {"a": {"A": 4, "B": 2}, "b": {"A": 3, "B": 7}, "c": {"A": 5}, "d": {"A": 2, "B": 2}}
AFTER = {"b": ["a"], "c": ["a"], "d": ["c"]}


def line_with(models):
    tasks = [
        {"id": name, "duration": times if models else times["A"], "after": AFTER.get(name, [])}
        for name, times in TIMES.items()
    ]
    return Line.from_dict({"stations": [{"id": "A"}, {"id": "B"}], "tasks": tasks})


def balance_of(stations, **more):
    entries = [station if isinstance(station, dict) else {"tasks": station} for station in stations]
    entries = [
        entry | {"id": f"s{k + 1}", "tasks": list(entry["tasks"])}
        for k, entry in enumerate(entries)
    ]
    line = line_with(more.get("models"))
    return line, with_figures(
        line, Balance.from_dict({"cycle_time": 7, "stations": entries} | more)
    )


def at(place, side, tasks, **more):
    return {"place": place, "side": side, "tasks": tasks, **more}


SIDES, MIX = {"layout": "two-sided"}, {"models": {"A": 3, "B": 1}}
SHARED = {"tasks": "abcd", "operators": 2}


@pytest.mark.parametrize(
    ("stations", "options", "restrictions", "fault"),
    [
        ([SHARED], {"parallel": 2}, {}, None),
        ([SHARED], {}, {}, "has 2 operators, and --parallel allows 1"),
        ([SHARED], {"parallel": 2, "cycle_time": 6.999}, {}, "takes 14, over 2 cycles of 6.999"),
        (
            [SHARED | {"operators": 3}],
            {"parallel": 3, "cycle_time": 4.666, "available": 14, "demand": 3},
            {},
            None,
        ),
        (["ab", "cd"], {"models": ["A", "B"]}, {}, "'s1' takes 9 for model 'B', over the cycle"),
        (["ab", "cd"], MIX | {"cycle_time": 7.5}, {}, None),
        (["ab", "cd"], MIX, {}, "'s1' takes 7.5 on average"),
        (["ab", "cd"], MIX | {"cycle_time": 7.5, "peak": 1.2}, {}, None),
        (["ab", "cd"], MIX | {"cycle_time": 7.5, "peak": 1.1}, {}, "'B', over the peak of 8.25"),
        (["ad", "b", "c"], {"layout": "u"}, {}, None),
        (["ad", "b", "c"], {}, {}, "'d' comes before its predecessor 'c'"),
        (["c", "ab", "d"], {"layout": "u"}, {}, "'d' comes before its predecessor 'c'"),
        ([{"tasks": "ad", "back": []}, "b", "c"], {"layout": "u"}, {}, "'d' comes before"),
        (["ab", {"tasks": "cd", "back": ["d"]}], {}, {}, "that a straight line lacks"),
        ([at(1, "L", "a"), at(1, "R", "b"), at(2, "R", "cd")], SIDES, {}, None),
        (
            [at(1, "L", "ab"), at(1, "R", "c"), at(2, "R", "d")],
            SIDES,
            {},
            "takes 9 with its waiting",
        ),
        ([at(2, "L", "ab"), at(1, "R", "c"), at(3, "R", "d")], SIDES, {}, "'c' comes before"),
        ([at(1, "L", "ab"), at(3, "R", "cd")], SIDES, {}, "place 2 has no station"),
        (
            [at(1, "L", "a"), at(1, "L", "b"), at(2, "R", "cd")],
            SIDES,
            {},
            "two stations on one side",
        ),
        ([at(1, "L", "ab"), "cd"], SIDES, {}, "lacks its place or its side"),
        ([at(1, "L", "a"), at(1, "R", "bcd", operators=2)], SIDES | {"parallel": 2}, {}, "differ"),
        ([at(1, "L", "ab"), at(2, "R", "cd")], SIDES, {"c": {"side": "L"}}, "belongs on the left"),
        (["ab", "cd"], {}, {"c": {"station": "2 4"}}, None),
        (["ab", "cd"], {}, {"c": {"station": "1 3-5"}}, "at place 2, and belongs at 1 3-5"),
        (["ab", "cd"], {}, {"b": {"together": "x"}, "c": {"together": "x"}}, "belong together"),
        (["ab", "cd"], {}, {"a": {"apart": "x"}, "b": {"apart": "x"}}, "share station 's1'"),
        (
            ["ab", "cd"],
            {"machines": 2},
            {"a": {"machine": "p"}, "b": {"machine": ["p", "q"]}},
            None,
        ),
        (["ab", "cd"], {"machines": 1}, {"a": {"machine": "p"}, "b": {"machine": "q"}}, "'p', 'q'"),
    ],
)
def test_each_rule_stands_alone(stations, options, restrictions, fault):
    faults = check_balance(
        *balance_of(stations, **options), restrictions=parse_restrictions(restrictions)
    )
    assert [fault in found for found in faults] == ([True] if fault else [])


def test_operators_who_wait_for_each_other_never_finish():
    line, balance = balance_of([at(1, "L", "dab"), at(1, "R", "c")], **SIDES, cycle_time=99)
    [fault] = check_balance(line, balance)
    assert all(words in fault for words in ("'a'", "'c'", "'d'", "wait for each other"))


def test_the_figures_count_operators_and_weigh_models():
    _, balance = balance_of([{"tasks": "abc", "operators": 2}, "d"], **MIX, parallel=2)
    assert [(s.load, s.models) for s in balance.stations] == [
        (11.25, {"A": 12, "B": 9}),
        (2, {"A": 2, "B": 2}),
    ]
    assert (balance.operators, balance.idle_time, balance.smoothness) == (3, 7.75, 3.625)
    assert balance.efficiency == pytest.approx(13.25 / 21, abs=1e-6)
    wrong = balance.model_copy(update={"operators": 2})
    assert check_balance(line_with(True), wrong) == ["the stations have 3 operators, not 2"]


def test_a_fault_names_the_tasks_and_stations_that_it_blames():
    apart = parse_restrictions({"b": {"apart": "d"}, "c": {"apart": "d"}})
    faults = balance_faults(*balance_of(["bc", "ad"]), restrictions=apart)
    assert [(list(fault.tasks), list(fault.stations)) for fault in faults] == [
        (["b", "a"], []),
        (["c", "a"], []),
        ([], ["s1"]),
        (["b", "c"], ["s1"]),
    ]
