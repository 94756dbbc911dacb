from itertools import accumulate, chain

import pytest
from hypothesis import given, settings

from albp_rllib import InputError, Line, Schedule, check, solve
from albp_rllib.evaluation.controllers import by_shifting, reacting
from albp_rllib.evaluation.shift import Shift
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.solvers.first_plans import plan_of
from albp_rllib.solvers.rules import solve_by_rule
from tests.strategies import lines

ONE_TASK = Line.from_dict(
    {"stations": [{"id": "w"}], "tasks": [{"id": "t", "duration": 10, "deadline": 12}]}
)
TWO_TASKS = Line.from_dict(
    {
        "stations": [{"id": "a"}, {"id": "b"}],
        "tasks": [{"id": "t", "duration": 10}, {"id": "u", "duration": 10, "release": 1}],
    }
)


def scripted(line, factor=1.0, outages=(), usual_repair=3):
    """Every duration times `factor`, and on the first station these (time up, repair) pairs."""
    shift = Shift(line, Disturbances(), 0)
    floor = shift._floor
    station, command = floor.shop.floor.stations[0], floor._command
    station["mean_repair"], station["has_even_repairs"] = 1000 * usual_repair, True
    floor.shop.floor.tasks["factor"] = factor
    moments = [1000 * moment for moment in accumulate(chain(*outages))]

    def as_scripted(*arguments):
        station["next_outage_event"] = next((m for m in moments if m > floor.now), NEVER)
        return command(*arguments)

    floor._command = as_scripted
    return shift


def states_seen(line, *script):
    seen, control = [], reacting(line, solve_by_rule)
    scripted(line, *script).run(lambda state: seen.append(state) or control(state))
    return seen


def test_settings_out_of_range_are_all_named():
    with pytest.raises(InputError) as refusal:
        Disturbances(0, -1, float("nan")).check()
    assert len(refusal.value.faults) == 3


def test_an_interrupted_task_starts_again_after_the_repair():
    outcome = scripted(ONE_TASK, 1.2, [(4, 5)]).run(reacting(ONE_TASK, solve_by_rule))
    assert [(entry.start, entry.end) for entry in outcome.history] == [(9, 21)]
    assert (outcome.makespan, outcome.interruptions, outcome.missed_deadlines) == (21, 1, 1)


def test_pausable_work_resumes_after_the_repair():
    task = {"id": "t", "duration": 10, "pausable": True}
    line = Line.from_dict({"stations": [{"id": "w", "closed": [[7, 8]]}], "tasks": [task]})
    outcome = scripted(line, 1.2, [(4, 2), (4, 5)]).run(reacting(line, solve_by_rule))
    # It works from 0 to 4, 6 to 7, 8 to 10, and then for the other 5.
    assert [(entry.start, entry.end) for entry in outcome.history] == [(0, 20)]
    assert outcome.interruptions == 2


def test_what_a_controller_sees_does_not_depend_on_the_future():
    short, long = (states_seen(TWO_TASKS, factor) for factor in (0.5, 2))
    assert short == long
    assert short[1].running[0].remaining == 9

    # The controller is asked at the breakdown, since the task could begin again on `b`.
    slow_on_b = {"a": 10, "b": 20}
    line = Line.from_dict(TWO_TASKS.to_dict() | {"tasks": [{"id": "t", "duration": slow_on_b}]})
    short, long = (states_seen(line, 1, [(4, repair)]) for repair in (1, 50))
    assert short[:2] == long[:2]
    assert (long[1].now, long[1].down[0].until) == (4, 7)


def test_a_seed_gives_every_controller_the_same_future():
    # `last` is ready throughout and held back, so the controller is asked at every event.
    tasks = [{"id": "t", "duration": 5}, {"id": "last", "duration": 1}]
    tasks += [{"id": "bell", "duration": 0, "release": 100}]
    line = Line.from_dict({"stations": [{"id": "a"}, {"id": "b"}], "tasks": tasks})

    def future(seed, station):
        repairs = set()

        def control(state):
            down = {outage.station for outage in state.down}
            repairs.update((o.station, o.until) for o in state.down if o.until > state.now + 1)
            busy = state.done or state.running or station in down
            return [] if busy or state.now > 90 else [("t", station)]

        [entry] = Shift(line, Disturbances(30, 4, 0.3), seed).run(control).history
        return round(entry.end - entry.start, 3), {r for r in repairs if r[1] < 90}

    assert future(1, "a") == future(1, "b")
    assert all(one != other for one, other in zip(future(1, "a"), future(2, "a"), strict=True))


def test_a_controller_that_breaks_the_rules_is_caught():
    def crowd(state):
        return [("u", "a")] if state.running else [("t", "a")]

    with pytest.raises(RuntimeError, match="task 'u' cannot start on 'a' now"):
        Shift(TWO_TASKS, Disturbances(), 0).run(crowd)


@pytest.mark.parametrize(
    ("disturbances", "control"),
    [
        (Disturbances(), lambda state: []),
        (Disturbances(0.2, 0.2), reacting(ONE_TASK, solve_by_rule)),
    ],
    ids=["idle controller", "endless breakdowns"],
)
def test_a_shift_that_cannot_end_is_given_up(disturbances, control):
    outcome = Shift(ONE_TASK, disturbances, 0).run(control)
    assert (outcome.makespan, outcome.missed_deadlines) == (None, 1)


def test_a_shifted_plan_keeps_its_station_where_a_reaction_moves_on():
    line = Line.from_dict(
        TWO_TASKS.to_dict() | {"tasks": [{"id": "t", "duration": {"a": 10, "b": 11}}]}
    )
    plan = plan_of(Problem.of(line), solve(line, method="exact"))
    makespans = [
        scripted(line, 1, [(4, 30)], usual_repair=30).run(control).makespan
        for control in (by_shifting(line, plan), reacting(line, solve_by_rule))
    ]
    assert makespans == [44, 15]


@settings(max_examples=40)
@given(lines(most_tasks=7))
def test_undisturbed_the_shifted_plan_is_the_exact_one(line):
    schedule = solve(line, method="exact")
    if schedule.found:
        control = by_shifting(line, plan_of(Problem.of(line), schedule))
        outcome = Shift(line, Disturbances(), 0).run(control)
        assert outcome.makespan == schedule.makespan
        assert check(line, Schedule(tasks=outcome.history)) == []
