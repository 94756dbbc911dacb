"""Results as tables and in a notebook."""

import copy
import pickle
from pathlib import Path

import pandas as pd
import pytest

import albp_rllib as albp
from albp_rllib import InputError, LineBuilder, Schedule

FAN = Path(__file__).parents[2] / "docs/examples/fan.csv"
MARKUP = "<script>$x$</script>"


@pytest.fixture(scope="module")
def line():
    built = LineBuilder(MARKUP, start="2027-03-01T06:00", unit="minutes")
    built.add_station(f"w{MARKUP}", setup=5)
    built.add_task("7/a", 10, product=built.add_product("cart"), name=MARKUP)
    built.add_order("A/9", "cart", 3, lot=2, due=20, weight=2)
    built.add_task("audit", 1, after="A/9/2/7/a", due=0)
    return built.build()


@pytest.fixture(scope="module")
def schedule(line):
    return albp.solve(line, method="rule")


def test_the_tasks_have_their_order_lot_and_dates(schedule):
    tasks = schedule.to_pandas().set_index("id").sort_index()
    assert list(tasks.index) == ["A/9/1/7/a", "A/9/2/7/a", "audit"]
    assert tasks[["order", "lot", "product"]].to_numpy(na_value=None).tolist() == [
        ["A/9", 1, "cart"],
        ["A/9", 2, "cart"],
        [None, None, None],
    ]
    assert list(tasks.end_at - tasks.start_at) == [pd.Timedelta(minutes=n) for n in (20, 10, 1)]
    assert tasks.start_at.min() == pd.Timestamp("2027-03-01 06:00")
    assert tasks.setup.sum() == schedule.setup_time


def test_the_orders_add_up_to_the_tardiness_also_after_a_table(line, schedule, tmp_path):
    orders = schedule.to_pandas("orders")
    assert (list(orders.id), list(orders.weight)) == (["A/9", "audit"], [2, 1])
    assert (orders.weight * orders.tardiness).sum() == schedule.tardiness > 0
    assert orders.due_at[0] == pd.Timestamp("2027-03-01 06:20")
    albp.write_schedule(schedule, tmp_path / "plan.csv")
    assert albp.read_schedule(tmp_path / "plan.csv", line).to_pandas("orders").equals(orders)
    with pytest.raises(InputError, match="did you mean 'orders'"):
        schedule.to_pandas("order")


def test_the_line_is_no_part_of_the_document(line, schedule):
    bare = Schedule.from_dict(schedule.to_dict())
    assert bare == schedule == pickle.loads(pickle.dumps(schedule))
    assert pickle.dumps(bare) == pickle.dumps(bare.with_line(line))
    assert "order" not in bare.to_pandas()
    assert bare.to_pandas().end_at.equals(schedule.to_pandas().end_at)
    for copied in (copy.copy(schedule), copy.deepcopy(schedule), bare.with_line(line)):
        assert copied == schedule
        assert copied.with_note("seen").to_pandas().equals(schedule.to_pandas())


def test_a_notebook_shows_the_chart_and_text_as_text(schedule):
    shown = schedule.with_note(MARKUP)._repr_html_()
    assert shown.count("<svg") == 1 and "A/9" in shown
    assert ">.albp *{" in shown and "}.albp text{" in shown
    assert "<script" not in shown and "&lt;script&gt;$x$" in shown


def test_without_its_line_a_schedule_shows_its_tasks_and_the_fix(schedule, tmp_path):
    bare = Schedule.from_dict(schedule.to_dict())
    for result, fix in ((bare, "with_line"), (bare.with_line(albp.read_line("paper")), "no task")):
        shown = result._repr_html_()
        assert "<table" in shown and fix in shown and "<script" not in shown
        with pytest.raises(InputError, match=fix):
            albp.draw(result, tmp_path / "plan.svg")


def test_without_a_plan_the_tables_are_empty_and_the_notebook_says_why(line, schedule, tmp_path):
    built = LineBuilder.from_line(line)
    built.add_task("late", 5, deadline=4)
    none = albp.solve(built.build(), method="rule")
    assert "infeasible" in none._repr_html_() and "late" in none._repr_html_()
    for table in ("tasks", "orders"):
        assert none.to_pandas(table).empty
        assert none.to_pandas(table).dtypes.equals(schedule.to_pandas(table).dtypes)
    with pytest.raises(InputError, match="none to draw"):
        albp.draw(none, tmp_path / "plan.svg")


def test_a_large_schedule_stays_small_in_a_notebook():
    schedule = albp.solve(albp.read_line("wide-500:0"), rule="longest_tail")
    assert "data:image/png" in (shown := schedule._repr_html_()) and len(shown) < 500_000
    assert "and 480 more" in repr(schedule) and len(repr(schedule)) < 5000


def test_a_balance_gives_its_tables_and_its_chart():
    found = albp.balance(FAN, cycle_time=100)
    loads = found.to_pandas("stations").set_index("station").load
    assert found.to_pandas().groupby("station").duration.sum().to_dict() == loads.to_dict()
    assert "Fit blade" in found._repr_html_()
    bare = albp.Balance.from_dict(found.to_dict())
    assert bare == found and "<table" in bare._repr_html_()
    assert bare.to_pandas().equals(found.to_pandas()[["station", "id"]])


def test_a_range_and_a_balance_that_was_not_found_give_tables():
    steps = albp.balance_range(FAN, (100, 130))
    assert list(steps.to_pandas().operators) == [3, 4]
    assert "name" in steps.balances[0].to_pandas()
    clash = {"010": {"station": 2}, "020": {"station": 1}}
    none = albp.balance(FAN, cycle_time=100, restrictions=clash)
    assert none.to_pandas().empty and none.to_pandas("stations").empty
    assert "infeasible" in none._repr_html_()


def test_a_balance_with_an_unknown_task_or_no_figures_is_refused_by_name(tmp_path):
    edited = albp.balance(FAN, cycle_time=100).to_dict()
    typed = albp.Balance.from_dict({"stations": edited["stations"]})
    assert "states no figures" in typed.with_line(albp.read_line(FAN, stations=4))._repr_html_()
    edited["stations"][0]["tasks"].append("zz")
    faulty = albp.review_balance(FAN, edited).balance
    for use in (faulty.to_pandas, lambda: albp.write_balance(faulty, tmp_path / "fan.csv")):
        with pytest.raises(InputError, match="no task 'zz'"):
            use()
