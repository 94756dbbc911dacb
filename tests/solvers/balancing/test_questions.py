"""What users ask of lines with options, and what they are told."""

import sys

import pytest

from albp_rllib import InputError, balance, balance_range, read_line
from albp_rllib.model.balancing.checker import check_balance
from albp_rllib.model.generators.paced_lines import with_models, with_sides
from albp_rllib.solvers.balancing.shortcuts import VALID_UNDER, is_valid
from albp_rllib.solvers.balancing.solve import balance_line


def chain(*durations, **restrictions):
    names = "abcdefgh"[: len(durations)]
    return {
        "tasks": [
            {"id": name, "duration": durations[j], "after": list(names[:j][-1:])}
            | restrictions.get(name, {})
            for j, name in enumerate(names)
        ]
    }


def test_demand_gives_the_exact_cycle_though_it_is_written_rounded():
    found = balance(chain(10), demand=3, available=10, parallel=3)
    assert (found.operators, found.cycle_time, found.efficiency) == (3, 3.333, 1)


def test_operators_share_a_station_only_where_that_saves_one():
    found = balance(chain(10, 10, 15, 5, 10), cycle_time=10, parallel=4)
    assert [(s.tasks, s.operators) for s in found.stations] == [
        (["a"], 1),
        (["b"], 1),
        (["c", "d"], 2),
        (["e"], 1),
    ]


def test_a_two_sided_line_is_kept_short():
    tasks = [{"id": str(j), "duration": 5, "side": "LR"[j % 2]} for j in range(8)]
    found = balance({"tasks": tasks}, cycle_time=10)
    assert [station.id for station in found.stations] == ["s1L", "s1R", "s2L", "s2R"]


def test_a_u_lets_one_operator_do_the_first_task_and_the_last():
    line = chain(5, 10, 5, a={"together": "x"}, c={"together": "x"})
    first, _ = balance(line, cycle_time=10, layout="u").stations
    assert (first.tasks, first.back) == (["a", "c"], ["c"])
    straight = balance(line, cycle_time=10)
    assert (straight.status, straight.conflict) == ("infeasible", ["a", "c"])
    assert "'a' (together 'x'), 'c' (together 'x'); loosen one" in straight.notes[0]


def test_a_station_that_must_stay_empty_is_counted_and_named():
    found = balance(chain(1, a={"station": 2}), cycle_time=10)
    assert (found.operators, found.notes[0][:24]) == (2, "station 's1' has no task")


def test_the_products_of_a_plant_may_be_the_models():
    workshop = read_line("workshop")
    found = balance_line(workshop, stations=3, models=[product.id for product in workshop.products])
    ids = {task.id for product in workshop.products for task in product.tasks}
    assert sorted(name for station in found.stations for name in station.tasks) == sorted(ids)
    assert check_balance(workshop, found) == []
    assert found.cycle_time == max(max(station.models.values()) for station in found.stations)


def test_only_what_is_new_makes_version_2():
    assert "operators" not in (
        plain := balance(chain(3, 4), cycle_time=5, layout="straight").to_dict()
    )
    assert (plain["format"], set(plain["stations"][0])) == (
        "albp-balance/1",
        {"id", "tasks", "load"},
    )
    assert balance(chain(3, 4), cycle_time=5, layout="u").to_dict()["format"] == "albp-balance/2"


@pytest.mark.parametrize(
    ("line", "options", "note"),
    [
        (chain(3, a={"side": "L"}), {"layout": "straight"}, "--layout two-sided"),
        (chain(3, a={"machine": "saw"}), {}, "--machines N"),
        (chain(3, 4, a={"apart": "b"}), {}, "the label 'b' of 'apart' is on one task alone"),
        (chain({"A": 1, "B": 2}), {"models": ["A"]}, "the times of 'B' are not used"),
    ],
)
def test_nothing_is_passed_over_in_silence(line, options, note):
    [found] = balance(line, cycle_time=9, **options).notes
    assert note in found


TIMED = chain({"A": 8, "B": 14})


@pytest.mark.parametrize(
    ("line", "options", "message"),
    [
        (chain(21), {}, "takes 21, longer than the cycle time of 10; .* --parallel 3"),
        (chain(21), {"parallel": 2}, "longer than 2 cycles of 10; .* --parallel 3"),
        (TIMED, {"models": "A,B"}, "takes 14 for model 'B', longer than the cycle time"),
        (TIMED, {"models": "A=1,B=1"}, "takes 11 on average"),
        (TIMED, {"models": "A=9,B=1", "peak": 1.2}, "longer than the peak of 1.2 times"),
        (TIMED, {"models": "A,B", "peak": 2}, "--peak limits models that have demands"),
        (TIMED, {"models": "A=1,B"}, "'B' has no demand"),
        (TIMED, {"models": "A,A"}, "'A' is listed 2 times"),
        (TIMED, {"models": "A=x"}, "'x' is not a demand"),
        (TIMED, {"models": "A,C"}, "no task has a time for 'C'"),
        (
            TIMED,
            {"models": "A,B", "any_order": True},
            "--models cannot be combined with --any-order",
        ),
        (
            TIMED,
            {"parallel": 2, "any_order": True},
            "--parallel cannot be combined with --any-order",
        ),
        (TIMED, {"layout": "two-sided"}, "two-sided line cannot be combined with times"),
        (chain(1, a={"side": "L"}), {"layout": "u"}, "--layout u cannot be combined with sides"),
        (chain(1), {"machines": 1}, "no task has a machine"),
        (chain(1), {"demand": 5}, "--demand and --available go together"),
        (chain(1), {"demand": 5, "available": 50}, "but not both"),
        (chain(1), {"restrictions": {"z": {"side": "L"}}}, "unknown task 'z'"),
        (chain(1, a={"side": "up"}), {}, "task 'a': side: found 'up'"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(line, options, message):
    with pytest.raises(InputError, match=message):
        balance(line, cycle_time=10, **options)


def test_a_new_feature_switches_every_shortcut_off():
    assert not any(is_valid(shortcut, {"parallel", "a new one"}) for shortcut in VALID_UNDER)


def test_a_range_has_the_shortest_cycle_of_each_useful_crew():
    rows = balance_range(chain(4, 4, 4, 4), (1, 17), time_limit=600).balances
    assert [(row.headcount, row.cycle_time) for row in rows] == [(1, 16), (2, 8), (4, 4)]


@pytest.mark.parametrize("generated", [with_models(1), with_sides(0)], ids=["models", "sides"])
def test_a_large_line_gets_a_good_balance_even_without_time(generated):
    found = balance_line(generated.line, time_limit=1e-9, **generated.arguments)
    assert found.lower_bound <= found.operators <= 1.15 * found.lower_bound


def test_the_few_tasks_that_clash_are_found_among_hundreds():
    line, arguments = with_models(0)
    free = [t.id for t in line.tasks if t.id not in arguments["restrictions"] and not t.after][:3]
    free += [t.id for t in line.tasks if t.id not in arguments["restrictions"] and t.after][:3]
    clash = {name: {"station": "20 40", "apart": "three in two"} for name in free[:3]}
    arguments["restrictions"] |= clash
    found = balance_line(line, time_limit=600, **arguments)
    assert (found.status, sorted(found.conflict)) == ("infeasible", sorted(clash))


def test_the_serving_image_balances_without_cp_sat(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools", None)
    line = chain(4, 4, 4, a={"side": "L"}, b={"side": "R"}, c={"side": "L"})
    found = balance(line, cycle_time=8, time_limit=0.3)
    assert (found.status, found.operators, found.lower_bound) == ("feasible", 3, 2)
