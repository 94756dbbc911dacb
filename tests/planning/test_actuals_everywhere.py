"""Whatever takes a state is right with actuals and stock counts too."""

from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from albp_rllib import check, delays_of, draw, review_schedule, solve, state_at, what_if
from albp_rllib.model.generators import generate
from albp_rllib.page.planning.views import line_view, plan_view
from albp_rllib.page.store.inputs import Inputs
from albp_rllib.planning.states import rest_of
from albp_rllib.serving.app import Settings, create_app
from tests.actuals import order, quantities, replan, reported, row, says, shop, taps

# The line has the valves in stock, so only the count calls for the tasks that make them.
LINE = taps(order("A", "tap", due=300), order("B", due=100), stock=10)
STATE = reported(row("B/1/10", good=5, scrap=2, start=0), stock={"valve": 4, "bar": 7})


@pytest.fixture(scope="module")
def plan():
    return replan(LINE, STATE)


@pytest.mark.parametrize("method", ["exact", "search", "policy"])
def test_every_method_plans_the_same_pieces(plan, method):
    schedule = solve(LINE, state=STATE, method=method, workers=1)
    assert quantities(schedule) == quantities(plan)
    assert (quantities(plan)["A/1/valve/10"], quantities(plan)["B/1/20"]) == (6, 8)


def test_tables_charts_and_the_page_have_the_settled_lots(plan, tmp_path):
    frame = plan.to_pandas().set_index("id")
    assert frame.loc["A/1/valve/20", ["product", "quantity", "lot"]].tolist() == ["valve", 6, 1]
    assert plan.to_pandas("orders")["id"].tolist() == ["A", "B"]
    assert review_schedule(LINE, plan, STATE).schedule.cost == plan.cost
    assert "A/1/valve/10" in [delay.task for delay in delays_of(LINE, plan, "A", STATE)]
    draw(plan, tmp_path / "plan.svg")
    assert "A/1/valve/10" in (tmp_path / "plan.svg").read_text()
    tasks = line_view(inputs := Inputs(LINE, STATE))["tasks"]
    assert {tasks[bar[0]]["id"] for bar in plan_view(inputs, plan)["bars"]} == {*quantities(plan)}


@pytest.mark.parametrize(("now", "bars", "valves"), [(130, 7, 4), (160, 1, 4), (900, 1, 0)])
def test_a_later_state_keeps_the_scrap_and_updates_the_counts(plan, now, bars, valves):
    later = state_at(LINE, plan, now, STATE)
    assert later.stock == {"bar": bars, "valve": valves}
    assert check(LINE, rest_of(LINE, plan, later), later) == []
    assert quantities(again := replan(LINE, later)).items() <= quantities(plan).items()
    assert says(again, "order 'B' will yield 8")


def test_a_breakdown_restarts_only_the_open_units_and_needs_no_new_parts(plan):
    scenario = what_if(LINE, plan, 130, down={"lathe": 200}, state=STATE)
    schedule = replan(scenario.line, scenario.state)
    assert (quantities(schedule)["B/1/10"], schedule.purchases) == (3, [])
    assert scenario.impact(schedule).cost > scenario.before.cost == plan.cost


def test_the_service_settles_each_state_of_a_line_that_it_keeps():
    def post(path, state):
        answer = client.post(path, json={"line": shop().to_dict(), "state": state.to_dict()})
        assert answer.status_code == 200, answer.text
        return answer.json()

    with TestClient(create_app(Settings())) as client:
        assert post("/v1/dispatch", reported())["start"][0]["id"] == "A/1/10"
        answer = post("/v1/dispatch", scrap := reported(row("A/1/10", 100, 8, 2)))
        assert answer["start"][0]["id"] == "A/1/20" and "will yield 8" in answer["notes"][0]
        assert post("/v1/schedule", scrap)["tasks"][0]["quantity"] == 8


@pytest.mark.parametrize(
    ("name", "seed", "counts"), [("erp_plant", 2, False), ("erp_plant", 1, True)]
)
def test_twenty_days_of_replanning_account_for_every_piece(monkeypatch, name, seed, counts):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "jobs" / "benchmarks")
    from daily_replanning import replan_daily

    tally = replan_daily(generate(name, seed), 20, seed, counts)
    assert tally["replans"] == 20
    assert min(tally["finished short"], tally["orders cancelled"], tally["orders changed"]) > 0
