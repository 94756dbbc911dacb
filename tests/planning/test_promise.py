"""`promise`, and `compare_what_if`, on plants whose answers are known and on generated ones."""

import pytest

from albp_rllib import (
    InputError,
    Line,
    Schedule,
    State,
    check,
    compare_what_if,
    promise,
    read_line,
    solve,
    state_at,
    what_if,
)
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.states.actuals.settling import settle
from tests.factories import MONDAY, SHIFTS


def bench(*dues, **keys):
    """Orders A, B, ... of 4 units, which take 40 each, and their plan in that order."""
    orders = [
        {"id": name, "product": "p", "quantity": 4, "lot": 4, "due": due}
        for name, due in zip("ABC", dues, strict=False)
    ]
    product = {"id": "p", "tasks": [{"id": "t", "duration": 10}]}
    line = Line.from_dict(
        {"stations": [{"id": "s"}], "products": [product], "orders": orders} | keys
    )
    tasks = [
        {"id": f"{order['id']}/1/t", "station": "s", "start": 40 * n, "end": 40 * n + 40}
        for n, order in enumerate(orders)
    ]
    return line, Schedule.from_dict({"tasks": tasks})


@pytest.mark.parametrize(
    ("dues", "quantity", "end", "changes"),
    [
        ((50,), 1, 10, 0),
        ((50,), 2, 60, 0),
        ((45, 200), 1, 50, 0),
        ((20,), 1, 50, 0),  # it is late already, and gets no later
        ((None,), 1, 50, 0),  # without a due date, the planned end stands
        ((200, 80), 4, 40, 2),  # only if B goes before A
    ],
)
def test_the_earliest_end_that_makes_nobody_late(dues, quantity, end, changes):
    line, plan = bench(*dues)
    found = promise(line, "p", quantity, plan)
    assert (found.end, len(found.schedule.changes)) == (end, changes)
    assert check(found.line, found.schedule, start_from=plan) == []
    assert sum(wait.time for wait in found.waits) == end


def test_it_says_what_holds_the_order_back_and_who_would_give_way():
    line, plan = bench(40, 80, 500)
    found = promise(line, "p", 1, plan, by=50)
    assert (found.end, found.waits[0].text, found.waits[0].behind) == (90, "s was busy", ["A", "B"])
    assert (found.rushed_end, found.give_way) == (50, [("B", 80, 90)])
    assert promise(line, "p", 1, plan, by=90).rushed is None
    assert promise(line, "p", 1, plan, by=5).rushed_end == 10


def test_a_promise_keeps_to_the_state_the_pins_and_the_frozen_zone():
    line, plan = bench(500, 500)
    assert promise(line, "p", 1, plan, state=state_at(line, plan, 5)).end == 50
    assert promise(line, "p", 1, plan, freeze_until=41).end == 90
    pin = State.from_dict({"pinned": [{"id": "A/1/t", "station": "s", "start": 5}]})
    assert promise(line, "p", 1, plan, state=pin).end == 55


def test_an_order_that_a_breakdown_has_made_late_gets_no_later():
    line, plan = bench(40)
    down = State.from_dict({"down": [{"station": "s", "until": 30}]})
    assert promise(line, "p", 1, plan, state=down).end == 80


def test_a_promise_past_the_horizon_says_so():
    line, plan = bench(40, horizon=45)
    found = promise(line, "p", 1, plan)
    assert [late.id for late in found.schedule.late] == ["new/1/t"]
    assert "after their deadline or the horizon" in found.schedule.notes[-1]


@pytest.mark.parametrize(
    ("product", "quantity", "options", "words"),
    [
        ("q", 1, {}, "unknown product 'q'"),
        ("p", 0, {}, "quantity"),
        ("p", 1, {"order": "A"}, "'A'"),
        ("p", 1, {"by": "soon"}, "--by"),
        ("p", 1, {"state": State.from_dict({"down": [{"station": "s"}]})}, "can never run"),
    ],
)
def test_what_cannot_be_promised_is_refused(product, quantity, options, words):
    line, plan = bench(50)
    with pytest.raises(InputError, match=words):
        promise(line, product, quantity, plan, **options)


def test_a_forbidden_changeover_is_gone_round_or_named():
    def painted(due):
        products = [{"id": name, "tasks": [{"id": "t", "duration": 10}]} for name in ("p", "white")]
        return bench(
            due, products=products, stations=[{"id": "s", "setup": {"p": {"white": "never"}}}]
        )

    line, plan = painted(50)
    assert promise(line, "white", 1, plan).end == 10
    with pytest.raises(InputError, match="'new/1/t' would need a forbidden changeover on 's'"):
        promise(painted(40)[0], "white", 1, plan)


@pytest.mark.parametrize("name", ["plant-250:1", "erp_plant:1", "varied_plant:2"])
def test_on_generated_plants_nobody_gets_late_and_coming_last_is_no_sooner(name):
    document = read_line(name).to_dict()
    for resource in document.get("resources", ()):
        resource.update({"lead_time": 600} if resource.get("kind") != "reusable" else {})
    plan = solve(line := Line.from_dict(document), method="rule")
    state = state_at(line, plan, plan.tasks[20].start)
    found = promise(line, line.orders[0].product, 3, plan, state=state)
    for was, now in zip(plan.orders, found.schedule.orders, strict=False):
        assert now.end <= max(was.end, was.due or 0)
    last = solve(found.line, state=state, start_from=plan, method="shifted", freeze_until=10**8)
    assert found.end <= last.orders[-1].end
    assert promise(line, line.orders[0].product, 3, plan, state=state).end == found.end


def test_a_change_that_changes_nothing_gives_the_same_plan():
    tasks = [{"id": "a", "duration": 2, "due": 4}, {"id": "b", "duration": 2, "due": 2}]
    stations = [{"id": name, "calendar": "early"} for name in "st"]
    line = Line.from_dict(MONDAY | {"calendars": SHIFTS[:1], "stations": stations, "tasks": tasks})
    poor = [{"id": k, "station": "s", "start": t, "end": t + 2} for k, t in (("a", 0), ("b", 2))]
    plan = Schedule.from_dict({"tasks": poor})
    saturday = [{"days": "sat", "span": "06:00-14:00"}]
    for changes in ({}, {"shifts": saturday}, {"down": {"t": 50}}):
        found = compare_what_if(line, plan, **changes)
        assert (found.has_effect, found.after.changes) == (False, [])
        assert found.before.cost == found.scenario.impact(found.after).cost == 24


@pytest.mark.parametrize("station", ["laser", "powder"])
def test_a_short_breakdown_of_a_poor_plan_does_not_look_like_a_gain(station):
    plan = solve(line := read_line("workshop"), method="rule", rule="longest_tail")
    now = next(entry.start for entry in plan.tasks[20:] if entry.station == station)
    found = compare_what_if(line, plan, now, down={station: now + 5})
    after = found.scenario.impact(found.after)
    assert found.has_effect
    assert found.before.cost <= after.cost < found.scenario.before.cost


def test_a_what_if_goes_on_from_a_later_state_than_that_of_its_plan():
    line, plan = bench(500, 500)
    behind = State.from_dict({"now": 25})
    found = compare_what_if(line, plan, state=behind, down={"s": 30})
    assert (found.before.makespan, found.after.makespan) == (105, 110)


def test_a_rush_order_cannot_take_the_parts_that_are_built_in():
    part = {"id": "part", "stock": 4, "tasks": [{"id": "t", "duration": 1}]}
    whole = {"id": "p", "tasks": [{"id": "t", "duration": 10, "needs": {"part": 1}}]}
    line, plan = bench(100, products=[part, whole])
    rush = {"id": "R", "product": "p", "quantity": 3, "lot": 3, "due": 50}
    scenario = what_if(line, plan, 5, orders=[rush])
    replan = solve(scenario.line, state=scenario.state, start_from=plan)
    assert {e.id: e.quantity for e in replan.tasks} == {"A/1/t": 4, "R/1/part/t": 3, "R/1/t": 3}


@pytest.mark.parametrize("seed", range(3))
def test_a_rush_order_that_is_due_last_leaves_all_other_lots_as_they_were(seed):
    plan = solve(line := read_line(f"erp_plant:{seed}"), method="rule")
    rush = {"id": "R", "product": line.orders[-1].product}
    scenario = what_if(line, plan, plan.tasks[len(plan.tasks) // 3].start, orders=[rush])
    sizes = {task.id: task.quantity for task in settle(scenario.line, scenario.state).line.tasks}
    assert {k: sizes[k] for k in sizes if not k.startswith("R/")} == {
        task.id: task.quantity for task in expand(line).tasks
    }
