"""The backward pass, against the checker and on plans with known answers."""

import os
from itertools import combinations

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from albp_rllib import InputError, Schedule, State, check, read_line, solve, state_at
from albp_rllib.model.checking.stability import changes_from
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.schedules.baseline import with_locks
from albp_rllib.model.stable_problems import with_baseline
from albp_rllib.model.timing.plans import tasks_by_load, timed
from albp_rllib.solvers.first_plans import first_plan, is_on_time, plan_of
from albp_rllib.solvers.just_in_time import just_in_time
from albp_rllib.solvers.result import checked_schedule
from tests.factories import MONDAY, SHIFTS, fitters, line, order, person
from tests.plants import ALL_FEATURES, plant_situations

MORE = int(os.environ.get("ALBP_MORE_EXAMPLES", 1))
NOTHING_MOVES = "just in time: no task can start later"


def starts(schedule):
    return {entry.id: entry.start for entry in schedule.tasks}


def by_hand(document, state=None, station="w", **times):
    problem = Problem.of(document, state)
    tasks = [{"id": name, "station": station, "start": t, "end": t} for name, t in times.items()]
    plan = plan_of(problem, Schedule.from_dict({"tasks": tasks}))
    return problem, checked_schedule(problem, plan, "rule", 0)


def sequences(problem, plan):
    return [
        [task for task in plan.sequence(station).tolist() if problem.running_on[task] < 0]
        for station in range(len(problem.capacity))
    ]


def ends_too_late(problem, early, plan, margin):
    """Whether an order, or a job of no order, breaks the rule."""
    tasks = problem.expanded.tasks
    for task in problem.order:
        if (number := tasks[task].order) is not None:
            peers = [other for other in problem.order if tasks[other].order == number]
            due = problem.expanded.orders[number].due
        elif problem.successors[task]:
            continue
        else:
            peers, due = problem.linked_group == problem.linked_group[task], None
        limit = max(problem.to_time(early.end[peers].max()), (due or 0) - margin)
        if problem.to_time(plan.end[task]) > limit:
            return True
    return False


def is_valid(problem, plan):
    if plan.end.max() >= NEVER:
        return False
    try:
        checked_schedule(problem, plan, "rule", 0)
    except RuntimeError:
        return False
    return True


def assert_kept(problem, before, after, margin):
    early, plan = plan_of(problem, before), plan_of(problem, after)
    assert check(problem.line, after, problem.state) == []
    assert (plan.start >= early.start).all()
    assert (plan.station == early.station).all()
    assert {e.id: e.crew for e in after.tasks} == {e.id: e.crew for e in before.tasks}
    assert sequences(problem, plan) == sequences(problem, early)
    assert sorted(tasks_by_load(problem, plan)) == sorted(tasks_by_load(problem, early))
    assert not ends_too_late(problem, early, plan, margin)
    assert (after.tardiness, after.setup_time) == (before.tardiness, before.setup_time)
    assert (after.status == "optimal") == (after.cost_or_makespan == after.lower_bound)
    return early, plan


@settings(max_examples=50 * MORE)
@given(plant_situations(most_tasks=6, among=ALL_FEATURES), st.sampled_from([0, 1, 0.5]), st.data())
def test_it_keeps_every_rule_and_nothing_can_start_later(situation, margin, data):
    document, state = situation
    day = 1 if document.unit == "days" else 1440
    given_keys = document.to_dict()
    # The drawn due dates are tight, which would leave little to move.
    for owner in (*given_keys.get("orders", ()), *given_keys.get("tasks", ())):
        if data.draw(st.booleans()):
            owner["due"] = day * data.draw(st.integers(5, 25))
    problem = Problem.of(type(document).from_dict(given_keys), state)
    first = first_plan(problem)
    assume(first and is_on_time(problem, first) and is_valid(problem, first))
    before = checked_schedule(problem, first, "rule", 0)
    after = just_in_time(problem, before, margin * day)
    early, plan = assert_kept(problem, before, after, margin * day)

    loads, tasks = tasks_by_load(problem, plan), problem.expanded.tasks
    begun = {
        (changeover.station, changeover.family)
        for changeover in problem.situation.changeovers.values()
    }
    for task in (task for task in problem.order if problem.running_on[task] < 0):
        if (problem.expanded.stations[plan.station[task]].id, tasks[task].family) in begun:
            continue
        for step in {1, *(problem.to_ticks(days * day) for days in (1, 2, 3, 7))}:
            start = plan.start.copy()
            start[next((load for load in loads if task in load), [task])] += step
            later = timed(problem, plan.station, start, plan.crew)
            assert (
                sequences(problem, later) != sequences(problem, plan)
                or sorted(tasks_by_load(problem, later)) != sorted(loads)
                or ends_too_late(problem, early, later, margin * day)
                or not is_valid(problem, later)
            )


@pytest.mark.parametrize("name", ["workshop", "erp_plant:1", "erp_plant:2", "factory:3"])
def test_generated_plants_keep_every_rule_from_the_middle_of_a_plan(name):
    document = read_line(name)
    whole = solve(document, method="rule", allow_late=True)
    for state in (None, state_at(document, whole, whole.makespan // 4)):
        before = solve(document, method="shifted", start_from=whole, state=state)
        problem = Problem.of(document, state)
        after = just_in_time(problem, before, 0)
        early, plan = assert_kept(problem, before, after, 0)
        assert (plan.start > early.start).any()
        again = just_in_time(problem, after, 0)
        assert (again.tasks, again.notes[-1]) == (after.tasks, NOTHING_MOVES)


def two_steps(due=100, **keys):
    steps = [
        {"id": "cut", "duration": {"saw": 1}},
        {"id": "weld", "duration": {"bay": 2}, "after": ["cut"], "lag": 1},
    ]
    return line(
        stations=[{"id": "saw", "transport": 2}, {"id": "bay"}],
        products=[{"id": "frame", "tasks": steps}],
        orders=[order("A", "frame", 2, due=due)],
        **keys,
    )


def test_an_order_ends_a_margin_before_it_is_due_and_the_note_says_what_that_cost():
    early, late = solve(two_steps()), solve(two_steps(), just_in_time=10)
    assert starts(late) == {"A/1/cut": 81, "A/1/weld": 86}
    assert (early.status, early.cost, late.status, late.cost) == ("optimal", 9, "feasible", 90)
    assert (late.lower_bound, late.method) == (9, early.method)
    assert late.notes == [
        "just in time: 2 of 2 tasks start later, by 81 on average; the makespan grows from 9 to "
        "90, and the cost grows from 9 to 90"
    ]


def test_it_stays_optimal_where_the_makespan_is_free():
    late = solve(two_steps(objective={"makespan": 0, "tardiness": 1}), just_in_time=0)
    assert (late.status, late.cost, late.makespan) == ("optimal", 0, 100)


@pytest.mark.parametrize(("due", "margin"), [(None, 0), (3, 0), (100, 95)])
def test_an_order_without_slack_ends_no_later(due, margin):
    late = solve(two_steps(due), just_in_time=margin)
    assert (late.makespan, late.status, late.notes) == (9, "optimal", [NOTHING_MOVES])


def test_a_job_of_no_order_closes_up_to_its_own_end():
    tasks = [{"id": "short", "duration": 1}, {"id": "long", "duration": 5}]
    tasks += [{"id": "join", "duration": 1, "after": ["short", "long"]}]
    tasks += [{"id": "alone", "duration": 1}]
    stations = [{"id": task["id"]} for task in tasks]
    tasks = [task | {"duration": {task["id"]: task["duration"]}} for task in tasks]
    late = solve(line(stations=stations, tasks=tasks), just_in_time=0)
    assert starts(late) == {"short": 4, "long": 0, "join": 5, "alone": 0}


@pytest.mark.parametrize(("pausable", "start", "end"), [(False, 26, 32), (True, 28, 50)])
def test_work_keeps_to_its_shifts(pausable, start, end):
    task = {"id": "t", "duration": 6, "due": "2027-03-03T08:00", "pausable": pausable}
    stations = [{"id": "w", "calendar": "early"}]
    document = line(**MONDAY, calendars=SHIFTS, stations=stations, tasks=[task])
    (entry,) = solve(document, just_in_time=0).tasks
    assert (entry.start, entry.end) == (start, end)


def test_two_fitters_are_only_there_in_the_early_shift():
    keys = fitters((3, 2, False)).to_dict()
    keys["tasks"][0]["due"] = "2027-03-02T22:00"
    assert starts(solve(line(**keys), just_in_time=0)) == {"t0": 29}


def test_a_task_takes_a_gap_that_another_has_left():
    """`b` can only have the tool once `a`, which starts sooner, has moved past it."""
    tasks = [
        {"id": "a", "duration": {"u": 6}, "needs": {"tool": 1}, "due": 50},
        {"id": "b", "duration": {"v": 1}, "needs": {"tool": 1}, "due": 4},
        {"id": "c", "duration": {"w": 4}, "needs": {"tool": 1}, "release": 2},
    ]
    stations = [{"id": name} for name in "uvw"]
    document = line(stations=stations, resources=[person("tool") | {"stock": 2}], tasks=tasks)
    entries = [("a", "u", 0, 6), ("b", "v", 1, 2), ("c", "w", 2, 6)]
    keys = ("id", "station", "start", "end")
    early = Schedule.from_dict(
        {"tasks": [dict(zip(keys, entry, strict=True)) for entry in entries]}
    )
    assert starts(just_in_time(Problem.of(document), early, 0)) == {"a": 44, "b": 3, "c": 2}


def test_late_tasks_get_no_later():
    tasks = [
        {"id": "late", "duration": {"v": 5}, "deadline": 3, "due": 50},
        {"id": "bound", "duration": {"w": 1}, "deadline": 20, "due": 50},
    ]
    document = line(stations=[{"id": "v"}, {"id": "w"}], tasks=tasks)
    early = solve(document, allow_late=True)
    late = solve(document, allow_late=True, just_in_time=0)
    assert starts(late) == {"late": 0, "bound": 19}
    assert (late.late, late.status, late.notes[:-1]) == (early.late, "feasible", early.notes)
    assert check(document, late, allow_late=True) == []
    assert solve(document, just_in_time=0).status == "infeasible"


def test_a_forbidden_change_is_no_deadline():
    stations = [{"id": "w", "setup": {"black": {"white": "never"}}}]
    tasks = [
        {"id": "white", "duration": 1, "family": "white", "due": 900, "deadline": 500},
        {"id": "black", "duration": 1, "family": "black", "due": 900},
    ]
    late = solve(line(stations=stations, tasks=tasks), just_in_time=0)
    assert starts(late) == {"white": 499, "black": 899}


def test_a_due_date_at_the_end_of_time_is_planned_for():
    task = {"id": "t", "duration": 1, "due": "9999-12-31T12:00"}
    stations = [{"id": "w", "calendar": "early"}]
    document = line(**MONDAY, calendars=SHIFTS, stations=stations, tasks=[task])
    assert solve(document, just_in_time=0).tasks[0].end_at.year == 9999


def three_tasks(**station):
    tasks = [{"id": name, "duration": 2, "due": 30, "family": name} for name in "abc"]
    return line(stations=[{"id": "w", **station}], tasks=tasks)


def test_a_pinned_start_stays():
    state = State(pinned=[{"id": "b", "station": "w", "start": 10}])
    problem, early = by_hand(three_tasks(), state, a=0, b=10, c=12)
    assert starts(just_in_time(problem, early, 0)) == {"a": 8, "b": 10, "c": 28}


def test_frozen_tasks_stay():
    problem, early = by_hand(three_tasks(), a=0, b=2, c=4)
    _, baseline = with_locks(problem.expanded, None, early, freeze_until=1)
    late = just_in_time(with_baseline(problem, baseline), early, 0)
    assert starts(late) == {"a": 0, "b": 26, "c": 28}


def test_a_task_whose_setup_has_begun_stays():
    state = State(changeovers=[{"station": "w", "family": "a", "remaining": 1}])
    problem, early = by_hand(three_tasks(setup=3), state, a=1, b=6, c=11)
    assert starts(just_in_time(problem, early, 0)) == {"a": 1, "b": 23, "c": 28}


@pytest.mark.parametrize("earlier", ["abc", "cba", "bca"])
@pytest.mark.parametrize("times", [(0, 0, 0), (0, 1, 2), (2, 1, 0), (1, 0, 1)])
def test_on_several_slots_the_changes_stay_the_same(earlier, times):
    document = three_tasks(capacity=3)
    _, old = by_hand(document, **{name: turn for turn, name in enumerate(earlier)})
    problem, early = by_hand(document, **dict(zip("abc", times, strict=True)))
    _, baseline = with_locks(problem.expanded, None, old)
    late = just_in_time(with_baseline(problem, baseline), early, 0)
    assert changes_from(old.tasks, late.tasks, {}) == changes_from(old.tasks, early.tasks, {})
    assert min(starts(late).values()) >= 26
    for first, second in combinations(early.tasks, 2):
        assert first.start == second.start or starts(late)[first.id] <= starts(late)[second.id]


@pytest.mark.parametrize("margin", [-1, float("nan"), float("inf"), 0.0001])
def test_a_bad_margin_is_refused(margin):
    with pytest.raises(InputError, match=r"the just-in-time margin: .*; "):
        solve(two_steps(), just_in_time=margin)
