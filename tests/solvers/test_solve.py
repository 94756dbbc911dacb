import subprocess
import sys

import pytest
from hypothesis import given, settings

from albp_rllib import InputError, Line, State, check, load_policy, read_line, solve
from albp_rllib.engine.justification import mirrored, unmirrored
from albp_rllib.model.generators import generate
from albp_rllib.model.problem import Problem
from albp_rllib.solvers.options import METHODS
from albp_rllib.solvers.rollout import best_plan
from albp_rllib.solvers.rules import RULES
from tests.brute_force import optimum
from tests.strategies import lines


def line_of(*tasks, stations=("w",)):
    return Line.from_dict({"stations": [{"id": name} for name in stations], "tasks": list(tasks)})


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_a_checked_schedule_from_any_state(method):
    line = read_line("paper")
    state = State(now=4, done=["t1"], running=[{"id": "t3", "station": "w1", "remaining": 4}])
    for start in (None, state, State(now=12, done=[task.id for task in line.tasks])):
        schedule = solve(line, method=method, state=start, samples=20)
        assert (schedule.method, check(line, schedule, start)) == (method, [])


@settings(max_examples=60)
@given(lines(most_tasks=4))
def test_the_default_always_answers_and_its_status_is_honest(line):
    schedule, best = solve(line), optimum(line)
    if best is None:
        assert schedule.status == "infeasible"
    else:
        assert schedule.lower_bound <= best <= schedule.makespan
        assert schedule.status == "feasible" or schedule.makespan == best


@pytest.mark.parametrize(
    ("rule", "first"),
    [
        ("earliest_finish", "quick"),
        ("longest_tail", "deep"),
        ("most_work_remaining", "broad"),
        ("earliest_deadline", "due"),
    ],
)
def test_each_rule_starts_with_its_own_task(rule, first):
    line = line_of(
        {"id": "quick", "duration": 1},
        {"id": "due", "duration": 2, "deadline": 90},
        {"id": "deep", "duration": 2},
        {"id": "broad", "duration": 2},
        {"id": "long", "duration": 9, "after": ["deep"]},
        *({"id": f"leaf{k}", "duration": 4, "after": ["broad"]} for k in range(3)),
    )
    assert solve(line, rule=rule).tasks[0].id == first


def test_the_rule_method_takes_the_best_rule():
    line = generate("job_shop", 0)
    assert solve(line, method="rule").makespan == min(solve(line, rule=r).makespan for r in RULES)


def test_a_second_sample_brings_the_greedy_pass_justified():
    gains = []
    for line in (generate("project", seed) for seed in range(12)):
        problem = Problem.of(line)
        plan = best_plan(problem, load_policy(), 1, None, 0)
        justified = unmirrored(unmirrored(plan, mirrored(problem)), problem)
        assert solve(line, samples=2).makespan <= justified.end.max()
        gains.append(plan.end.max() - justified.end.max())
    assert any(gains)


def test_a_seed_fixes_the_samples_and_they_never_lose_to_the_greedy_pass():
    line = generate("job_shop", 5)
    first, again, other = (solve(line, samples=40, seed=seed) for seed in (1, 1, 2))
    assert first.tasks == again.tasks != other.tasks
    assert first.makespan <= solve(line, samples=1).makespan
    assert solve(line, samples=1, seed=1).tasks == solve(line, samples=1, seed=2).tasks


def test_the_shipped_policy_beats_the_best_rule_on_new_lines():
    new = [generate("mixed", seed) for seed in range(40)]
    pairs = [(solve(line, method="policy"), solve(line, method="rule")) for line in new]
    ratios = [ours.makespan / rule.makespan for ours, rule in pairs if ours.found and rule.found]
    assert len(ratios) > 30
    assert sum(ratios) / len(ratios) < 0.98


def test_a_time_limit_means_the_hybrid_which_proves_the_optimum():
    schedule = solve(read_line("paper"), time_limit=30)
    assert (schedule.method, schedule.status, schedule.makespan) == ("hybrid", "optimal", 9)


def test_after_dead_ends_the_exact_solver_takes_over_and_says_so():
    line = line_of(*({"id": name, "duration": 2, "deadline": 3} for name in "ab"))
    assert solve(line, method="policy").status == "not_found"
    schedule = solve(line)
    assert (schedule.method, schedule.status) == ("exact", "infeasible")
    assert "dead ends" in schedule.notes[-1]


def test_decimal_times_are_exact():
    line = line_of({"id": "a", "duration": 0.1}, {"id": "b", "duration": 0.2, "after": ["a"]})
    assert solve(line).makespan == 0.3


@pytest.mark.parametrize(
    "options",
    [
        {"method": "exakt"},
        {"rule": "fifo"},
        {"rule": "longest_tail", "method": "exact"},
        {"samples": 0},
        {"time_limit": float("nan")},
        {"seed": -1},
        {"workers": 0},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        solve(read_line("paper"), **options)


def test_solving_loads_no_training_library():
    code = (
        "import sys, albp_rllib as a; a.solve(a.read_line('ebike'), samples=3, time_limit=1);"
        "print([name for name in ('ray', 'torch', 'mlflow', 'hydra') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
