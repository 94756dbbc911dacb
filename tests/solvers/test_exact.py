import os
import signal
from threading import Timer
from time import perf_counter

import numpy as np
import pytest
from hypothesis import given, settings
from ortools.sat.python import cp_model

from albp_rllib import Line, State, check
from albp_rllib.formats.lines import read_line
from albp_rllib.model.problem import Problem
from albp_rllib.solvers.exact import solve_exact
from albp_rllib.solvers.exact.model import ExactModel
from albp_rllib.solvers.exact.search import CpSat
from albp_rllib.solvers.first_plans import first_plan
from albp_rllib.solvers.result import checked_schedule
from tests.brute_force import optimum
from tests.states import situations
from tests.strategies import lines


def one_station(*tasks, closed=(), **more):
    stations = [{"id": "w", "closed": list(closed)}]
    return Line.from_dict({"stations": stations, "tasks": list(tasks), **more})


def job_shop(jobs, machines):
    rng = np.random.default_rng(0)
    tasks = [
        {
            "id": f"{job}.{step}",
            "duration": {f"m{machine}": int(rng.integers(1, 100))},
            "after": [f"{job}.{step - 1}"] if step else [],
        }
        for job in range(jobs)
        for step, machine in enumerate(rng.permutation(machines))
    ]
    return Line.from_dict({"stations": [{"id": f"m{i}"} for i in range(machines)], "tasks": tasks})


@settings(max_examples=150)
@given(situations() | lines(most_tasks=4).map(lambda line: (line, None)))
def test_agrees_with_brute_force(situation):
    line, state = situation
    problem, best = Problem.of(line, state), optimum(line, state)
    schedule = solve_exact(problem)
    assert (schedule.status, schedule.makespan) == (
        "infeasible" if best is None else "optimal",
        best,
    )

    # The bounds and the first plan settle most tiny lines, so the bare model is tried too.
    exact, solver = ExactModel(problem), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(exact.model) == (cp_model.INFEASIBLE if best is None else cp_model.OPTIMAL)
    if best is not None:
        assert checked_schedule(problem, exact.plan(solver), "exact", 0).makespan == best


@settings(max_examples=60)
@given(situations(most_tasks=9, deadlines=False))
def test_the_first_plan_is_valid_and_its_hint_complete(situation):
    problem = Problem.of(*situation)
    if plan := first_plan(problem):
        checked_schedule(problem, plan, "exact", 0)
        exact, solver = ExactModel(problem), cp_model.CpSolver()
        exact.hint(plan)
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.num_workers = 1
        assert len(exact.model.proto.solution_hint.vars) == len(exact.model.proto.variables)
        assert solver.solve(exact.model) == cp_model.OPTIMAL


def test_the_papers_line_takes_nine_and_always_the_same_way():
    first, second = (solve_exact(Problem.of(read_line("paper"))) for _ in range(2))
    assert (first.status, first.makespan, first.lower_bound) == ("optimal", 9, 9)
    assert first.tasks == second.tasks


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("brandimarte/mk01", 40),
        ("kacem/kacem1", 11),
        ("kacem/kacem2", 11),
        ("kacem/kacem3", 7),
    ],
)
def test_proves_published_optima(benchmarks, name, published):
    schedule = solve_exact(Problem.of(read_line(benchmarks / f"{name}.fjs")), time_limit=120)
    assert (schedule.status, schedule.makespan) == ("optimal", published)


def test_reaches_the_published_optimum_of_kacems_largest_line(benchmarks):
    """Proving that 10 is out of reach takes too long for a test."""
    problem = Problem.of(read_line(benchmarks / "kacem/kacem4.fjs"))
    exact = ExactModel(problem, upper_bound=11)
    exact.model.clear_objective()
    plan = CpSat(perf_counter() + 300).run(exact).plan
    assert checked_schedule(problem, plan, "exact", 0).makespan == 11


def test_a_search_cut_short_claims_no_optimum():
    line = job_shop(20, 20)
    schedule = solve_exact(Problem.of(line), time_limit=0.1)
    assert schedule.status == "feasible"
    assert schedule.lower_bound < schedule.makespan
    assert check(line, schedule) == []


def test_a_search_cut_short_claims_no_infeasibility():
    line = job_shop(20, 20)
    bound = solve_exact(Problem.of(line), time_limit=0).lower_bound
    schedule = solve_exact(Problem.of(line.model_copy(update={"horizon": bound})), time_limit=0)
    assert (schedule.status, schedule.lower_bound) == ("not_found", bound)


def test_ctrl_c_stops_the_search_and_reaches_the_caller():
    problem = Problem.of(job_shop(20, 20))
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a bare CpSolver resets it
    Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        solve_exact(problem, time_limit=600)


def test_a_milestone_holds_nothing_but_waits_for_a_station_that_is_down():
    line = one_station(
        {"id": "long", "duration": 6, "needs": {"tool": 1}},
        {"id": "mark", "duration": 0, "release": 3, "deadline": 3, "needs": {"tool": 1}},
        resources=[{"id": "tool", "kind": "reusable", "stock": 1}],
    )
    assert solve_exact(Problem.of(line)).makespan == 6
    down = State(down=[{"station": "w", "until": 4}])
    assert solve_exact(Problem.of(line, down)).conflict == ["mark"]


def test_names_only_the_deadlines_in_conflict():
    line = one_station(
        {"id": "easy", "duration": 1, "deadline": 30},
        {"id": "a", "duration": 3, "deadline": 4},
        {"id": "b", "duration": 3, "deadline": 5},
        {"id": "free", "duration": 2},
        horizon=40,
    )
    schedule = solve_exact(Problem.of(line))
    assert (schedule.status, schedule.conflict) == ("infeasible", ["a", "b"])
    assert "'a' by 4, 'b' by 5;" in schedule.notes[0]


@settings(max_examples=40)
@given(lines(most_tasks=4, most_stations=1))
def test_a_conflict_cannot_hold_and_needs_each_of_its_deadlines(line):
    def keeping(names):
        tasks = [
            t.model_copy(update={"deadline": 4 if t.id in names else None}) for t in line.tasks
        ]
        return line.model_copy(update={"tasks": tasks})

    schedule = solve_exact(Problem.of(keeping({task.id for task in line.tasks})))
    if schedule.status == "infeasible":
        assert optimum(keeping(schedule.conflict)) is None
        for name in schedule.conflict:
            if "cannot end before" in schedule.notes[0]:
                assert optimum(keeping({name})) is None
            else:
                assert optimum(keeping(set(schedule.conflict) - {name})) is not None


@pytest.mark.parametrize(
    ("limits", "conflict", "words"),
    [
        ({"horizon": 5}, [], "cannot end before 6, so the horizon of 5"),
        ({"horizon": 7, "closed": [[4, 5]]}, [], "every task by the horizon of 7"),
        ({"closed": [[5, None]]}, [], "before its stations close for good"),
        ({"closed": [[2, None]]}, [], "'a' can never run"),
    ],
)
def test_says_when_no_deadline_is_to_blame(limits, conflict, words):
    line = one_station({"id": "a", "duration": 3}, {"id": "b", "duration": 3}, **limits)
    schedule = solve_exact(Problem.of(line))
    assert (schedule.status, schedule.conflict) == ("infeasible", conflict)
    assert words in schedule.notes[0]


def test_the_largest_numbers_stay_exact():
    line = one_station(
        {"id": "a", "duration": 999_999_999.999, "release": 0.001},
        {"id": "b", "duration": 999_999_999.998, "release": 0.002},
        closed=[[1_000_000_000 - 1, 1_000_000_000]],
    )
    schedule = solve_exact(Problem.of(line))
    assert (schedule.status, schedule.makespan) == ("optimal", 2_999_999_999.997)
