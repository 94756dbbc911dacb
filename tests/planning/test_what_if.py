import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from albp_rllib import InputError, Line, Schedule, check, read_line, solve, state_at, what_if
from albp_rllib.planning.states import rest_of
from tests.plants import ALL_FEATURES, plant_situations

SHOP = Line.from_dict(
    {
        "start": "2027-03-05T08:00",  # a Friday
        "unit": "hours",
        "objective": {"makespan": 1, "tardiness": 10, "setup": 1},
        "calendars": [{"id": "days", "week": {"mon-fri": ["08:00-16:00"], "sat": []}}],
        "stations": [{"id": "booth", "calendar": "days", "setup": 2, "family": "red"}],
        "products": [
            {"id": name, "tasks": [{"id": "coat", "duration": 3, "pausable": True}]}
            for name in ("red", "blue")
        ],
        "orders": [
            {"id": "R", "product": "red", "due": 3},
            {"id": "B", "product": "blue", "quantity": 2, "lot": 2, "due": 30},
        ],
    }
)
PLAN = Schedule.from_dict(
    {
        "tasks": [
            {"id": "R/1/coat", "station": "booth", "start": 0, "end": 3},
            {"id": "B/1/coat", "station": "booth", "start": 5, "end": 75},
        ]
    }
)


def replanned(scenario, **options):
    return solve(scenario.line, state=scenario.state, start_from=PLAN, **options)


def test_a_state_has_the_set_up_under_way_and_the_work_that_is_left():
    assert state_at(SHOP, PLAN, 4).to_dict() == {
        "format": "albp-state/2",
        "now": 4,
        "done": [{"id": "R/1/coat", "station": "booth", "end": 3}],
        "families": {"booth": "red"},
        "changeovers": [{"station": "booth", "family": "blue", "remaining": 1}],
    }
    assert state_at(SHOP, PLAN, "2027-03-06T12:00").running[0].remaining == 3


@settings(max_examples=120)
@given(plant_situations(among=ALL_FEATURES), st.lists(st.integers(0, 8), min_size=2, max_size=2))
def test_the_rest_of_any_plan_fits_its_state_and_shifting_loses_nothing(situation, eighths):
    line, state = situation
    schedule = solve(line, method="rule", state=state)
    assume(schedule.found and schedule.tasks)
    for eighth in eighths:
        first = state.now if state else 0
        now = round(
            first + (max([first, *(e.end for e in schedule.tasks)]) - first) * eighth / 8, 3
        )
        scenario = what_if(line, schedule, now, state=state)
        line = scenario.line
        assert check(line, scenario.rest, scenario.state) == []
        shifted = solve(line, method="shifted", state=scenario.state, start_from=schedule)
        after = scenario.impact(shifted)
        assert shifted.found and after.cost <= scenario.before.cost and not after.reassigned
        state, schedule = scenario.state, scenario.rest
        assume(schedule.tasks)


@pytest.mark.parametrize("name", ["workshop", "ebike", "varied_plant:3", "factory:2"])
def test_the_rest_of_a_real_plan_fits_its_state_at_any_time(name):
    schedule = solve(line := read_line(name), method="rule", allow_late=True)
    for entry in schedule.tasks[:: len(schedule.tasks) // 5]:
        state = state_at(line, schedule, max(0, entry.start - 0.5))
        assert check(line, rest_of(line, schedule, state), state, allow_late=True) == []


def test_a_breakdown_makes_the_running_task_start_again():
    scenario = what_if(SHOP, PLAN, 1, down={"booth": "2027-03-05T10:00"})
    after = scenario.impact(replanned(scenario, method="shifted"))
    assert [order.end for order in after.orders] == [5, 77]
    assert (after.moved, after.late_orders) == (["R/1/coat", "B/1/coat"], 2)
    assert (scenario.before.cost, after.cost) == (75 + 450 + 2, 77 + 20 + 470 + 2)


def test_a_shift_on_a_closed_day_saves_the_weekend():
    scenario = what_if(SHOP, PLAN, 6, shifts=[{"days": "sat", "span": "08:00-12:00"}])
    after = scenario.impact(replanned(scenario))
    assert (after.makespan, after.late_orders, after.moved) == (27, 0, [])
    assert scenario.before.cost == 75 + 450  # the set-up is behind it


def test_a_rush_order_goes_ahead_of_the_sequence():
    scenario = what_if(SHOP, PLAN, 3, orders=[{"id": "X", "product": "red", "due": 6}])
    schedule = replanned(scenario, method="shifted")
    assert [(e.id, e.start) for e in schedule.tasks] == [("X/1/coat", 3), ("B/1/coat", 72)]
    assert scenario.impact(schedule).moved == ["B/1/coat"]


@pytest.mark.parametrize(
    ("now", "changes", "fault"),
    [
        ("2027-03-04T08:00", {}, "is before the start"),
        ("soon", {}, "now: 'soon'"),
        (2, {"down": {"boot": 9}}, "unknown station 'boot'; did you mean 'booth'"),
        (2, {"down": {"booth": 1}}, "down until 1, which is not after the replan at 2"),
        (2, {"orders": [{"id": "R", "product": "red"}]}, "order 'R' is listed 2 times"),
        (2, {"shifts": [{"days": "sat", "span": "8-12"}]}, "'8-12' is not a span"),
        (2, {"shifts": [{"days": "sat", "span": "08:00-12:00", "calendar": "day"}]}, "'days'"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(now, changes, fault):
    with pytest.raises(InputError, match=fault):
        what_if(SHOP, PLAN, now, **changes)


def test_a_replan_cannot_go_back_before_the_last_one():
    scenario = what_if(SHOP, PLAN, 4)
    with pytest.raises(InputError, match="which begins at Fri 2027-03-05 12:00"):
        state_at(SHOP, scenario.rest, 3, scenario.state)


def test_a_rush_order_repeats_a_job_of_a_line_without_products():
    tasks = [
        {"id": "A.1", "duration": 2, "deadline": 2},
        {"id": "A.2", "duration": 3, "after": ["A.1"], "lag": 1},
        {"id": "B.1", "duration": 9, "release": 6},
    ]
    plan = solve(line := Line.from_dict({"stations": [{"id": "saw"}], "tasks": tasks}))
    scenario = what_if(line, plan, 6, orders=[{"id": "X", "job": "A.2", "due": 11}])
    schedule = solve(scenario.line, state=scenario.state, method="exact")
    ends = {entry.id: entry.end for entry in schedule.tasks}
    assert ends == {"X/A.1": 8, "X/A.2": 12, "X": 12, "B.1": 21}
    assert (scenario.before.cost, scenario.impact(schedule).cost) == (15, 21 + 10)
