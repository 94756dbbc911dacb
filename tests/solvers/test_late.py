from itertools import combinations

import pytest
from hypothesis import given, settings

from albp_rllib import Line, State, check, solve
from albp_rllib.model.problem import Problem
from albp_rllib.solvers.exact import solve_exact
from albp_rllib.solvers.late import relax_until_solved, solve_late
from albp_rllib.solvers.options import METHODS
from albp_rllib.solvers.result import no_schedule
from tests.brute_force import optimum
from tests.strategies import lines

LINE = Line.from_dict(
    {
        "stations": [{"id": "press"}, {"id": "bench"}],
        "tasks": [
            {"id": "stamp", "duration": {"press": 3}, "deadline": 5},
            {"id": "bend", "duration": {"press": 4}},
            {"id": "file", "duration": {"bench": 2}, "deadline": 2},
        ],
    }
)
PRESS_DOWN = State(down=[{"station": "press", "until": 6}])


def exact(problem, time_limit=None):
    return solve_exact(problem, time_limit=time_limit)


def gives_up(problem, time_limit=None):
    return no_schedule(problem, "rule", 0, "not_found", "gave up")


@pytest.mark.parametrize(
    "plan", [lambda p: solve_late(p, exact), lambda p: relax_until_solved(p, exact)]
)
def test_lists_the_task_that_a_breakdown_makes_late_and_keeps_it_urgent(plan):
    schedule = plan(Problem.of(LINE, PRESS_DOWN))
    assert [(late.id, late.deadline, late.end) for late in schedule.late] == [("stamp", 5, 9)]
    assert (schedule.status, schedule.makespan) == ("feasible", 13)
    assert check(LINE, schedule, PRESS_DOWN, allow_late=True) == []
    assert check(LINE, schedule, PRESS_DOWN) == ["task 'stamp' ends at 9, after its deadline of 5"]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_names_the_lost_deadline_and_can_plan_past_it(method):
    refusal = solve(LINE, method=method, state=PRESS_DOWN)
    assert (refusal.status, refusal.conflict) == ("infeasible", ["stamp"])
    schedule = solve(LINE, method=method, state=PRESS_DOWN, allow_late=True)
    assert (schedule.method, schedule.makespan) == (method, 13)
    assert [(late.id, late.end) for late in schedule.late] == [("stamp", 9)]


def test_says_why_a_task_is_late():
    schedule = solve_late(Problem.of(LINE, PRESS_DOWN), exact)
    assert schedule.notes == ["task 'stamp' cannot end before 9, so its deadline of 5 cannot hold"]


def test_holds_the_deadlines_when_only_the_method_failed():
    schedule = solve_late(Problem.of(LINE), gives_up)
    assert schedule.late == []
    assert check(LINE, schedule) == []
    assert "CP-SAT made this plan" in schedule.notes[0]


def test_the_horizon_is_a_deadline_of_every_task():
    schedule = solve_late(Problem.of(LINE.model_copy(update={"horizon": 6})), exact)
    assert [(late.id, late.deadline, late.end) for late in schedule.late] == [("bend", 6, 7)]


def test_lateness_does_not_bring_back_a_lost_station():
    schedule = solve_late(Problem.of(LINE, State(down=[{"station": "press"}])), exact)
    assert schedule.status == "infeasible"
    assert "can never run" in schedule.notes[0]


@settings(max_examples=30)
@given(lines(most_tasks=4, most_stations=2, deadlines=False))
def test_no_plan_has_fewer_late_tasks(line):
    def due_by_three(tasks):
        due = [t.model_copy(update={"deadline": 3 if t in tasks else None}) for t in line.tasks]
        return line.model_copy(update={"tasks": due})

    schedule = solve_late(Problem.of(due_by_three(line.tasks)), gives_up)
    assert check(due_by_three(line.tasks), schedule, allow_late=True) == []
    for on_time in combinations(line.tasks, len(line.tasks) - len(schedule.late) + 1):
        assert optimum(due_by_three(on_time)) is None
