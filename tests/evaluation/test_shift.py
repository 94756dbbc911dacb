import numpy as np
import pytest
from hypothesis import given, settings

from albp_rllib import InputError, Line, Schedule, check, solve
from albp_rllib.evaluation.controllers import by_shifting, reacting
from albp_rllib.evaluation.shift import Shift
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.problem import Problem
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


class Scripted(Disturbances):
    """Every duration times `factor`, and on the first station these (time up, repair) pairs."""

    def __init__(self, factor=1.0, outages=(), usual_repair=3):
        super().__init__(repair_time=usual_repair)
        self.factor, self.scripts = factor, iter([outages])

    def duration_factors(self, tasks, rng):
        return np.full(tasks, self.factor)

    def breakdowns(self, rng):
        return iter(next(self.scripts, ()))


def states_seen(line, disturbances):
    seen, control = [], reacting(line, solve_by_rule)
    Shift(line, disturbances, 0).run(lambda state: seen.append(state) or control(state))
    return seen


def test_draws_have_the_means_and_spread_that_were_asked_for():
    disturbances, rng = Disturbances(50, 4, 0.3), np.random.default_rng(0)
    factors, draws = disturbances.duration_factors(20_000, rng), disturbances.breakdowns(rng)
    assert (factors.mean(), factors.std()) == pytest.approx((1, 0.3), rel=0.03)
    assert np.mean([next(draws) for _ in range(20_000)], axis=0) == pytest.approx((50, 4), rel=0.03)


def test_settings_out_of_range_are_all_named():
    with pytest.raises(InputError) as refusal:
        Disturbances(0, -1, float("nan")).check()
    assert len(refusal.value.faults) == 3


def test_an_interrupted_task_starts_again_after_the_repair():
    outcome = Shift(ONE_TASK, Scripted(1.2, [(4, 5)]), 0).run(reacting(ONE_TASK, solve_by_rule))
    assert [(entry.start, entry.end) for entry in outcome.history] == [(9, 21)]
    assert (outcome.makespan, outcome.interruptions, outcome.missed_deadlines) == (21, 1, 1)


def test_what_a_controller_sees_does_not_depend_on_the_future():
    short, long = (states_seen(TWO_TASKS, Scripted(factor)) for factor in (0.5, 2))
    assert short == long
    assert short[1].running[0].remaining == 9

    # The controller is asked at the breakdown, since the task could begin again on `b`.
    slow_on_b = {"a": 10, "b": 20}
    line = Line.from_dict(TWO_TASKS.to_dict() | {"tasks": [{"id": "t", "duration": slow_on_b}]})
    short, long = (states_seen(line, Scripted(1, [(4, repair)])) for repair in (1, 50))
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

    with pytest.raises(RuntimeError, match="capacity of station 'a'"):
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
        Shift(line, Scripted(1, [(4, 30)], usual_repair=30), 0).run(control).makespan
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
