import inspect
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

import albp_rllib as albp
from albp_rllib import InputError, InputWarning, LineBuilder


@pytest.mark.parametrize("name", ["workshop", "factory:1"])
def test_a_line_that_is_built_part_by_part_equals_the_one_that_is_read(name):
    line = albp.read_line(name)
    built = LineBuilder(line.name, start=line.start, unit=line.unit, horizon=line.horizon)
    for kind in ("order", "task", "station", "resource", "calendar"):
        for part in getattr(line, f"{kind}s"):
            getattr(built, f"add_{kind}")(**dict(part))
    for product in line.products:
        built.add_product(product.id)
        for task in product.tasks:
            built.add_task(**dict(task), product=product.id)
    if line.objective:
        built.set_objective(**dict(line.objective))
    assert built.build() == line == LineBuilder.from_line(line).build()


@pytest.mark.parametrize("kind", ["Calendar", "Resource", "Station", "Task", "Order"])
def test_the_builder_takes_every_key_of_a_part(kind):
    taken = inspect.signature(getattr(LineBuilder, f"add_{kind.lower()}")).parameters
    assert set(getattr(albp, kind).model_fields) <= set(taken)


def test_values_may_come_out_of_a_table():
    built = LineBuilder(start=datetime(2027, 3, 1), unit="hours")
    days = built.add_calendar("days", {"mon-fri": "06:00-14:00"}, holidays=[date(2027, 3, 2)])
    saw = built.add_station(np.int64(7), calendar=days)
    built.add_task(np.int64(10), {np.int64(7): np.float64(2.5)}, pausable=np.True_)
    built.add_task(20, np.int64(1), after=np.int64(10), due=pd.Timestamp("2027-03-01 12:00"))
    built.add_task(30, pd.Series({saw: 2}), after=[np.int64(10), 20])
    first, second, third = built.build().tasks
    assert (first.id, first.duration, first.pausable) == ("10", {saw: 2.5}, True)
    assert (second.after, second.due) == (["10"], datetime(2027, 3, 1, 12))
    assert (third.after, third.duration) == (["10", "20"], {"7": 2})


def one_product():
    built = LineBuilder("cell")
    built.add_station("saw")
    built.add_task("cut", 2, product=built.add_product("cart"))
    return built


@pytest.mark.parametrize(
    ("add", "words"),
    [
        (lambda b: b.add_task("a", -1), "task 'a': duration: -1 is negative; use 0 or more"),
        (lambda b: b.add_task("a", 1, product="crat"), "unknown product 'crat'; did you mean"),
        (lambda b: b.add_task("cut", 1, product="cart"), "task 'cut' has been added already"),
        (lambda b: b.add_station(""), "a station has the id ''"),
        (lambda b: b.add_order("A", "cart", 2.5), "order 'A': quantity: found 2.5; write a whole"),
        (lambda b: b.add_calendar("c", {"mon": "6-14"}), "calendar 'c': week: "),
        (lambda b: b.add_resource("r", 1, kind="tool"), "'consumable' or 'reusable'"),
        (lambda b: b.set_objective(setup="high"), "objective: setup: 'high' is not a number"),
    ],
)
def test_a_bad_part_is_refused_at_once_and_left_out(add, words):
    built = one_product()
    built.add_order("first", "cart")
    before = built.build()
    with pytest.raises(InputError) as refusal:
        add(built)
    assert words in str(refusal.value)
    assert built.build() == before


def test_building_lists_what_does_not_fit_together_and_warns_of_the_doubtful():
    built = one_product()
    built.add_task("a", {"sow": 1}, after="b")
    with pytest.raises(InputError) as refusal:
        built.build()
    assert "unknown station 'sow'; did you mean 'saw'?" in str(refusal.value)
    assert "unknown task 'b'" in str(refusal.value)

    built = one_product()
    built.add_order("A", "cart")
    built.add_station("booth", setup={"rde": {"cart": 5}})
    with pytest.warns(InputWarning, match="rde"):
        built.build()
