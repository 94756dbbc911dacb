"""Each change of a what-if, on a shop that is small enough to work out by hand."""

import pytest

from albp_rllib import (
    InputError,
    Line,
    check,
    compare_what_if,
    promise,
    read_line,
    risk,
    solve,
    what_if,
)

DAYS = [{"id": "days", "week": {"mon-fri": ["08:00-16:00"]}}]


def shop(crew=None, **changes):
    """Two benches make a box each day, from Monday at 08:00, which is time 0."""
    crew = crew or {"stock": 2, "calendar": "days"}
    make = {"id": "make", "duration": 8, "needs": {"joiner": 1, "board": 1}}
    line = {
        "start": "2027-03-01T08:00",
        "unit": "hours",
        "calendars": DAYS,
        "resources": [
            {"id": "joiner", "kind": "reusable", **crew},
            {"id": "board", "stock": 2, "deliveries": [[20, 2]]},
        ],
        "stations": [{"id": name, "calendar": "days"} for name in ("left", "right")],
        "products": [{"id": "box", "tasks": [make]}],
        "orders": [
            {"id": n, "product": "box", "due": due}
            for n, due in zip("ABCD", (8, 8, 32, 33), strict=True)
        ],
    }
    return Line.from_dict(line | changes)


def ends(line, now=0, **changes):
    found = compare_what_if(line, solve(line), now, **changes)
    assert check(found.scenario.line, found.after, found.scenario.state) == []
    return sorted(order.end for order in found.after.orders)


def day(number, time="08:00"):
    return f"2027-03-0{number}T{time}"


CREWS = [{"stock": 2, "calendar": "days"}, {"staffing": {"days": 2}}, {"stock": 2}]


def test_both_breakdowns_of_a_station_hold():
    spans = [(day(1, "10:00"), day(1, "11:00")), (day(2, "10:00"), day(2, "11:00"))]
    breakdowns = [{"station": "left", "start": start, "end": end} for start, end in spans]
    assert ends(shop(), breakdowns=breakdowns) == [8, 32, 56, 56]
    assert ends(shop(), day(1, "10:00"), breakdowns=breakdowns) == [8, 32, 56, 56]


@pytest.mark.parametrize("crew", CREWS)
def test_overtime_brings_its_crew(crew):
    boards = {"resource": "board", "time": 0, "instead_of": 20}
    evening = {"stations": ["left"], "start": day(1, "16:00"), "end": day(2, "00:00")}
    assert ends(shop(crew), overtime=[evening], deliveries=[boards]) == [8, 8, 16, 32]


@pytest.mark.parametrize("crew", CREWS)
def test_one_of_a_crew_is_absent_or_all_are(crew):
    away = {"operator": "joiner", "first_day": "2027-03-02"}
    assert ends(shop(crew), absences=[away]) == [8, 8, 32, 56]
    assert ends(shop(crew), absences=[away | {"count": 2}]) == [8, 8, 56, 56]
    assert ends(shop(crew), absences=[away, away]) == [8, 8, 56, 56]
    assert ends(shop(crew), day(2, "10:00"), absences=[away]) == [8, 8, 32, 56]


def test_a_running_task_does_not_work_through_a_later_breakdown():
    breakdown = {"station": "left", "start": day(1, "10:00"), "end": day(1, "11:00")}
    assert ends(shop(), 1, breakdowns=[breakdown]) == [8, 32, 32, 56]


def test_a_breakdown_does_not_shorten_an_earlier_one():
    line = shop()
    first = what_if(line, solve(line), 1, down={"left": 30})
    plan, short = solve(line, state=first.state), {"station": "left", "start": 2, "end": 3}
    assert what_if(line, plan, 2, state=first.state, breakdowns=[short]).state.down[0].until == 30


@pytest.mark.parametrize(("count", "expected"), [(1, [28, 56]), (2, [52, 52])])
def test_paused_tasks_lose_their_crew_tomorrow(count, expected):
    make = {"id": "make", "duration": 12, "pausable": True, "needs": {"joiner": 1}}
    orders = [{"id": name, "product": "box"} for name in "AB"]
    line = shop(products=[{"id": "box", "tasks": [make]}], orders=orders)
    away = {"operator": "joiner", "first_day": "2027-03-02", "count": count}
    assert ends(line, 1, absences=[away]) == expected


def test_a_delivery_comes_late():
    late = {"resource": "board", "instead_of": day(2, "04:00"), "time": day(3)}
    assert ends(shop(), 4, deliveries=[late]) == [8, 8, 56, 56]


def test_orders_change_and_go():
    changes = [{"id": "A", "cancelled": True}, {"id": "D", "quantity": 2}]
    assert ends(shop(), 4, changed_orders=changes) == [8, 32, 56]
    line = shop(due_time="14:00")
    found = compare_what_if(line, solve(line), 0, changed_orders=[{"id": "D", "due": "2027-03-02"}])
    assert found.after.orders[3].due == 30
    assert found.has_effect and found.scenario.impact(found.after).late_orders == 1


@pytest.mark.parametrize(
    ("now", "changes", "fault"),
    [
        (32, {}, "the plan ends at Tue 2027-03-02 16:00, so nothing is left"),
        (0, {"changed_orders": [{"id": "A", "due": "next week"}]}, "not a date; write a date"),
        (0, {"changed_orders": [{"id": "E"}]}, "unknown order 'E'"),
        (0, {"changed_orders": [{"id": "A", "quantity": 3}]}, "leaves 'C', 'D' short"),
        (0, {"absences": [{"operator": "board", "first_day": "2027-03-02"}]}, "unknown operator"),
        (0, {"absences": [{"operator": "joiner", "first_day": "2027-03-02", "count": 3}]}, "3 can"),
        (0, {"deliveries": [{"resource": "board", "time": 9}]}, "give its 'amount'"),
        (0, {"deliveries": [{"resource": "board", "time": 9, "instead_of": 1}]}, "line has 20"),
        (25, {"deliveries": [{"resource": "board", "time": 0, "instead_of": 20}]}, "has arrived"),
        (0, {"overtime": [{"stations": ["lft"], "start": 8, "end": 9}]}, "did you mean 'left'"),
        (0, {"breakdowns": [{"station": "left", "start": 9, "end": 8}]}, "station 'left'"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(now, changes, fault):
    with pytest.raises(InputError, match=fault):
        ends(shop(), now, **changes)


def test_a_lot_that_has_begun_keeps_its_size():
    line = shop(
        orders=[{"id": "A", "product": "box", "lot": 2}],
        calendars=[{"id": "days", "week": {"mon-sun": ["00:00-24:00"]}}],
    )
    with pytest.raises(InputError, match="its lot 1 has begun"):
        what_if(line, solve(line), 1, changed_orders=[{"id": "A", "quantity": 2}])


def test_yesterdays_plan_is_read_by_its_dates():
    """Today's export starts a day later, and no longer has A and B."""
    orders = [{"id": name, "product": "box"} for name in "CDEF"]
    boards = [{"id": "joiner", "kind": "reusable", "stock": 2}, {"id": "board", "stock": 9}]
    earlier = solve(shop(resources=boards, orders=[*shop().to_dict()["orders"], *orders[2:]]))
    today = shop(resources=boards, orders=orders, start=day(2))
    options = {"start_from": earlier, "freeze_until": day(2, "12:00")}
    plan = solve(today, method="shifted", **options)
    assert check(today, plan, **options) == []
    assert [order.earlier_end for order in plan.orders] == [8, 8, 32, 32]


def test_questions_about_yesterdays_plan_are_answered_as_about_todays():
    """C and D were planned for Tuesday, and E and F for Wednesday. Today is Tuesday."""
    orders = [{"id": name, "product": "box"} for name in "CDEF"]
    boards = [{"id": "joiner", "kind": "reusable", "stock": 2}, {"id": "board", "stock": 9}]
    earlier = solve(shop(resources=boards, orders=[*shop().to_dict()["orders"], *orders[2:]]))
    today = shop(resources=boards, orders=orders, start=day(2))
    quote = promise(today, "box", 1, earlier, freeze_until=day(2, "12:00"))
    assert [order.earlier_end for order in quote.schedule.orders[:4]] == [8, 8, 32, 32]
    assert quote.end >= 32
    assert compare_what_if(today, earlier, 1).before.makespan == 32
    assert risk(today, earlier, runs=2).makespan_p50 == 32


def test_a_picture_is_no_line(tmp_path):
    for name, content, kind in (
        ("a.png", b"\x89PNG\r\n", "picture"),
        ("a.csv", b"%PDF-1.7", "PDF"),
    ):
        (tmp_path / name).write_bytes(content)
        with pytest.raises(InputError, match=f"this is a {kind}"):
            read_line(tmp_path / name)
