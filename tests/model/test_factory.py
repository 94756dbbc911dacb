"""The keys of version 3: what they expand to, what the checker holds, and what is refused."""

from datetime import datetime

import pytest

from albp_rllib import InputError, Line, Schedule, State, check
from albp_rllib.model.checker import figures
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.lines.warnings import line_warnings
from tests.factories import MONDAY, SHIFTS, booth, fitters, line, order, product


def made(plant):
    return {task.id: (task.quantity, task.after) for task in expand(plant).tasks}


def plan(*entries, station="w", **keys):
    tasks = [{"id": name, "station": station, "start": a, "end": b} for name, a, b in entries]
    return Schedule.from_dict({"tasks": tasks, **keys})


@pytest.mark.parametrize(
    ("times", "lot_of_four"),
    [
        ({"duration": 2, "fixed": 15}, 23),
        ({"fixed": {"v": 90}}, {"v": 90}),
        ({"duration": 0.5, "fixed": {"v": 9}}, {"v": 11}),
        ({"duration": {"v": 1, "w": 2}, "fixed": {"w": 5}}, {"v": 4, "w": 13}),
    ],
)
def test_a_lot_takes_its_fixed_time_once(times, lot_of_four):
    plant = line(
        stations=[{"id": "v"}, {"id": "w"}],
        products=[{"id": "p", "tasks": [{"id": "t", **times}]}],
        orders=[{"id": "A", "product": "p", "quantity": 4}],
    )
    assert [task.duration for task in expand(plant).tasks] == [lot_of_four]


@pytest.mark.parametrize(
    ("stated", "of_product", "fixed", "sizes"),
    [
        ({}, {}, 0, [1] * 5),
        ({}, {}, 9, [5]),
        ({}, {"lot": 2}, 9, [2, 2, 1]),
        ({"lot": 1}, {"lot": 2}, 9, [1] * 5),
    ],
)
def test_an_order_without_a_lot_takes_the_usual_one(stated, of_product, fixed, sizes):
    steps = [{"id": "t", "duration": 1, "fixed": fixed}]
    plant = line(
        products=[{"id": "p", "tasks": steps, **of_product}],
        orders=[{"id": "A", "product": "p", "quantity": 5, **stated}],
    )
    for same in (plant, Line.from_dict(plant.to_dict())):
        assert [task.quantity for task in expand(same).tasks] == sizes


def test_components_come_from_stock_then_stock_orders_then_a_lot_of_their_own():
    plant = line(
        products=[product("box", {"gear": 2}), product("gear", stock=3)],
        orders=[
            order("later", "box", 4, due=20),
            order("sooner", "box", 2, due=10),
            order("G", "gear", 4, for_stock=True),
        ],
    )
    assert made(plant) == {
        "later/1/gear/t": (5, []),
        "later/1/t": (4, ["G/1/t", "later/1/gear/t"]),
        "sooner/1/t": (2, ["G/1/t"]),
        "G/1/t": (4, []),
    }
    assert plant.task_count == 4


def test_a_part_that_two_levels_need_is_made_once_and_in_whole_units():
    parts = [product("shaft", {"pin": 0.5}), product("pin")]
    plant = line(
        products=[product("box", {"pin": 1, "shaft": 1}), *parts], orders=[order("A", "box", 3)]
    )
    assert made(plant) == {
        "A/1/pin/t": (5, []),
        "A/1/shaft/t": (3, ["A/1/pin/t"]),
        "A/1/t": (3, ["A/1/shaft/t", "A/1/pin/t"]),
    }


def test_a_one_off_task_gets_components_and_an_order_waits_with_its_own():
    plant = line(
        products=[product("box", {"gear": 1}), product("gear")],
        orders=[order("A", "gear", 1), order("B", "box", 1, after=["A"])],
        tasks=[{"id": "repair", "duration": 1, "needs": {"gear": 2}}],
    )
    assert made(plant) == {
        "repair": (None, ["repair/1/gear/t"]),
        "A/1/t": (1, []),
        "B/1/gear/t": (1, ["A/1/t"]),
        "B/1/t": (1, ["B/1/gear/t"]),
        "repair/1/gear/t": (2, []),
    }


def test_a_resource_that_shares_a_product_s_id_keeps_its_meaning():
    plant = line(
        resources=[{"id": "gear", "stock": 9}],
        products=[product("box", {"gear": 2}), product("gear")],
        orders=[order("A", "box", 2)],
    )
    assert (plant.format, expand(plant).tasks[0].needs) == ("albp-line/2", {"gear": 4})


def test_due_time_applies_to_days_alone_and_survives_writing():
    dates = [{"due": "2027-03-02"}, {"due": "2027-03-02T00:00"}, {"deadline": "2027-03-02"}]
    tasks = [{"id": f"t{n}", "duration": 1, **due} for n, due in enumerate(dates)]
    plant = Line.from_dict(line(**MONDAY, due_time="16:00", tasks=tasks).to_dict())
    afternoon = datetime(2027, 3, 2, 16)
    assert [task.due or task.deadline for task in plant.tasks] == [
        afternoon,
        datetime(2027, 3, 2),
        afternoon,
    ]
    assert not list(line_warnings(plant))


def test_overtime_holds_on_a_holiday_and_closed_wins_over_it():
    calendar = SHIFTS[0] | {"holidays": ["2027-03-01"], "overtime": [[0, 6]]}
    station = {"id": "w", "calendar": "early", "closed": [[4, 5]]}
    plant = line(
        **MONDAY, calendars=[calendar], stations=[station], tasks=[{"id": "a", "duration": 1}]
    )
    allowed = [start for start in range(24) if not check(plant, plan(("a", start, start + 1)))]
    assert allowed == [0, 1, 2, 3, 5]


def test_the_checker_counts_the_staff_of_each_shift():
    plant = fitters((8, 1, False), (8, 1, False))
    assert check(plant, plan(("t0", 0, 8), ("t1", 4, 12))) == []
    assert check(plant, plan(("t0", 2, 10), ("t1", 4, 12))) == [
        "at 8, tasks 't0', 't1' take 2 together and the staffing of 'fitters' is 1"
    ]
    running = [{"id": name, "station": "w", "remaining": 6} for name in ("t0", "t1")]
    assert check(plant, plan(("t0", 4, 10), ("t1", 4, 10)), State(now=4, running=running)) == []


def test_the_checker_refuses_a_forbidden_change_however_long_the_wait():
    plant = booth(["black", "white"], {"black": {"white": "never"}})
    assert check(plant, plan(("t1", 0, 1), ("t0", 1, 2), station="booth")) == []
    (fault,) = check(plant, plan(("t0", 0, 1), ("t1", 10**9, 10**9 + 1), station="booth"))
    assert "from the family 'black' to 'white' on 'booth', which is never allowed" in fault


def test_a_purchase_arrives_after_now_and_what_was_taken_has_arrived():
    tasks = [{"id": name, "duration": 1, "needs": {"casting": 2}} for name in "abc"]
    plant = line(resources=[{"id": "casting", "stock": 3, "lead_time": 10}], tasks=tasks)
    good = plan(("a", 0, 1), ("b", 10, 11), ("c", 11, 12))
    assert check(plant, good) == []
    assert [p.to_dict() for p in figures(plant, good).purchases] == [
        {"resource": "casting", "amount": 3, "needed": 10}
    ]
    assert (
        "consume 4 of 'casting'" in check(plant, plan(("a", 0, 1), ("b", 9, 10), ("c", 11, 12)))[0]
    )
    state = State(now=20, done=["a", "b"])
    assert check(plant, plan(("c", 29, 30)), state)
    wrong = plan(("c", 30, 31), purchases=[{"resource": "casting", "amount": 3, "needed": 30}])
    assert "should be one of 2, needed at 30" in check(plant, wrong, state)[0]


def test_late_orders_are_weighed_once_each():
    tasks = [{"id": name, "duration": 2, "due": 2, "weight": 1.5} for name in "abc"]
    plant = line(objective={"late_orders": 10, "tardiness": 1}, tasks=tasks)
    found = figures(plant, plan(("a", 0, 2), ("b", 2, 4), ("c", 4, 6)))
    assert (found.late_orders, found.cost) == (3, 39)


CHAIN = [product(f"p{n}", {f"p{n + 1}": 1000}) for n in range(200)] + [product("p200")]
WORK = {"tasks": [{"id": "a", "duration": 1}]}
STAFFED = {"id": "crew", "kind": "reusable", "staffing": {"early": 1}}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: line(products=[product("a", {"b": 1}), product("b", {"a": 1})], **WORK),
            "the components form a circle: product '.' needs '.' needs '.'; remove",
        ),
        (
            lambda: line(products=CHAIN, orders=[order("A", "p0", 1)]),
            "order 'A': needs 1,000,000,000,000 units of 'p4' in one lot",
        ),
        (
            lambda: line(
                products=[product("a", {"b": 1}), product("b")],
                orders=[order("A", "a", 15_000, lot=1)],
            ),
            "order 'A': with the 'b' that is made for it, the line has over 20,000 tasks",
        ),
        (
            lambda: line(
                products=[product("a")],
                orders=[order("A", "a", 2000, lot=1), order("B", "a", 2000, lot=1, after=["A"])],
            ),
            "the lots have 4,000,000 links",
        ),
        (
            lambda: line(
                products=[product("a", {"b": 1}), product("b")],
                orders=[order("A", "a", 1), order("B", "b", 1, for_stock=True, after=["A"])],
            ),
            "the orders form a circle",
        ),
        (
            lambda: line(products=[product("a")], orders=[order("A", "a", 1, after=["Z"])]),
            "order 'A': after: unknown order 'Z'",
        ),
        (lambda: line(tasks=[{"id": "a"}]), "task 'a': 'duration' is missing"),
        (
            lambda: line(
                stations=[{"id": "v"}, {"id": "w"}],
                tasks=[{"id": "a", "duration": {"v": 1}, "fixed": {"w": 2}}],
            ),
            "task 'a': fixed: station 'w' has no time in 'duration'",
        ),
        (lambda: line(due_time=960, **WORK), 'due_time: 960 is not a time of day; .* "16:00"'),
        (lambda: line(resources=[STAFFED], **WORK), "'crew': staffing: unknown calendar 'early'"),
        (
            lambda: line(**MONDAY, calendars=SHIFTS, resources=[STAFFED | {"stock": 2}], **WORK),
            "'staffing' takes the place of 'stock' and 'calendar'",
        ),
        (lambda: fitters((1, 3, False)), "needs 3 of 'fitters', whose staffing is at most 2"),
        (lambda: fitters((9, 2, False)), "takes 9 without a break, and the longest open span"),
        (lambda: fitters((9, 2, True)), "have at most 8 before a shift with too few of its crew"),
        (
            lambda: line(**MONDAY, calendars=[SHIFTS[0] | {"overtime": [[5, 5]]}], **WORK),
            r"calendar 'early': overtime: \[5, 5\] does not end after it starts",
        ),
        (
            lambda: line(**MONDAY, calendars=[SHIFTS[0] | {"overtime": [[0, 10**9]]}], **WORK),
            "lasts over 366 days",
        ),
        (
            lambda: line(resources=[{"id": "r", "kind": "reusable", "stock": 1, "lead_time": 1}]),
            "a reusable resource has no 'lead_time'",
        ),
        (
            lambda: booth(["red", "blue"], "never"),
            "station 'booth': setup: only it can do tasks of 'red' and of 'blue', and no allowed",
        ),
        (
            lambda: booth(["white"], {"black": {"*": "never"}}, family="black"),
            "set up for 'black', and no allowed change leads from that to 'white'",
        ),
        (lambda: booth(["red"], "nevr"), "'nevr' is not a number; .* or never to forbid"),
    ],
)
def test_a_fault_names_the_item_and_the_fix(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_what_has_no_effect_gets_a_warning():
    plant = line(
        stations=[{"id": "w", "overtime": [[1, 2]]}],
        products=[product("box", stock=5)],
        orders=[order("A", "box", 1)],
    )
    overtime, stock = line_warnings(plant)
    assert overtime.startswith("station 'w': has overtime and no calendar")
    assert stock.startswith("product 'box': stock: no task needs 'box' as a component")
