import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from albp_rllib import Line, Schedule, check, load_policy, solve
from albp_rllib.cli.main import build_app
from albp_rllib.evaluation.controllers import by_shifting, reacting
from albp_rllib.evaluation.following import Follower
from albp_rllib.evaluation.shift import Shift
from albp_rllib.model.checker import check_history
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.keys import keys_used
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import ScheduledTask
from albp_rllib.model.states.purchases import as_if_ordered
from albp_rllib.model.states.situation import situation_of
from albp_rllib.solvers.exact import solve_exact
from albp_rllib.solvers.first_plans import plan_of
from albp_rllib.solvers.replanning.planners import policy_planner, search_planner
from albp_rllib.solvers.replanning.reacting import persistent
from albp_rllib.solvers.rules import solve_by_rule
from tests.evaluation.test_shift import scripted
from tests.plants import ALL_FEATURES, FACTORY_FEATURES, FEATURES, plants

CLOSING = Line.from_dict(
    {"stations": [{"id": "w", "closed": [[5, 9]]}], "tasks": [{"id": "t", "duration": 4}]}
)


@settings(max_examples=60)
@given(plants(most_tasks=6))
def test_undisturbed_the_shifted_plan_costs_what_the_exact_one_does(line):
    schedule = solve(line, method="exact")
    if schedule.found:
        outcome = Shift(line, Disturbances(), 0).run(
            by_shifting(line, plan_of(Problem.of(line), schedule))
        )
        assert outcome.cost == schedule.cost
        assert check(line, Schedule(tasks=outcome.history)) == []


@settings(max_examples=40)
@given(plants(set(FEATURES) - {"deadlines"}, most_tasks=6), st.integers(0, 99))
def test_reacting_to_disturbances_ends_every_shift_within_the_rules(line, seed):
    day = 1 if line.unit == "days" else 1440
    for solver in (solve_by_rule, persistent(load_policy())):
        outcome = Shift(line, Disturbances(30 * day, day, 0.2), seed).run(reacting(line, solver))
        assert outcome.cost is not None


@settings(max_examples=60)
@given(plants(most_tasks=6, among=FACTORY_FEATURES), st.integers(0, 99))
def test_a_disturbed_factory_ends_within_the_rules(line, seed):
    line, day = line.without_deadlines(), 1 if line.unit == "days" else 1440
    line = as_if_ordered(line, situation_of(None, None))
    if (schedule := solve(line, method="rule")).found:
        shifting = by_shifting(line, plan_of(Problem.of(line), schedule))
        for control in (shifting, reacting(line, solve_by_rule)):
            outcome = Shift(line, Disturbances(30 * day, day, 0.2), seed).run(control)
            assert outcome.makespan is not None or "setup.never" in keys_used(line)


def test_a_setup_waits_for_a_repair_and_is_not_done_again_after_an_interruption():
    line = Line.from_dict(
        {
            "stations": [{"id": "w", "setup": 4, "family": "red"}],
            "tasks": [{"id": "t", "duration": 10, "family": "blue"}],
        }
    )
    outcome = scripted(line, 1, [(1, 2), (5, 2)]).run(reacting(line, solve_by_rule))
    assert [(entry.start, entry.end) for entry in outcome.history] == [(10, 20)]
    assert outcome.interruptions == 1


def test_a_controller_may_not_start_what_does_not_fit_before_closing():
    tasks = [{"id": "t", "duration": 4, "release": 3}, {"id": "fits", "duration": 1, "release": 3}]
    line = Line.from_dict({"stations": [{"id": "w", "closed": [[5, 9]]}], "tasks": tasks})
    with pytest.raises(RuntimeError, match="closed"):
        Shift(line, Disturbances(), 0).run(lambda state: [("t", "w")])


def test_the_history_is_held_to_the_closed_spans_but_work_may_overrun():
    def faults(start, worked):
        entry = ScheduledTask(id="t", station="w", start=start, end=start + worked)
        return check_history(CLOSING, [entry], {"t": worked})

    assert faults(1, 6) == []
    assert "closed from 5 to 9" in faults(6, 4)[0]
    assert faults(3, 1)


def run(*arguments):
    result = CliRunner().invoke(build_app(), arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def test_simulate_and_evaluate_report_the_cost(tmp_path):
    options = ("--runs", "2", "--method", "shifted", "--plan-time-limit", "1", "--samples", "3")
    result = run("simulate", "plant-50:0", *options, "--json", "--plot", str(tmp_path / "a.png"))
    document = json.loads(result.stdout)
    (method,) = document["methods"]
    assert document["format"] == "albp-simulation/2"
    assert method["cost"]["value"] == pytest.approx(sum(method["costs"]) / 2)
    assert "--samples is not used" in result.stderr

    options = ("--method", "least_slack", "--time-limit", "1", "--seeds", "1", "--json")
    document = json.loads(run("evaluate", "plant-50:0", *options).stdout)
    rule, exact = document["runs"]
    assert document["format"] == "albp-evaluation/2"
    assert rule["gap"] == pytest.approx(100 * (rule["cost"] / exact["cost"] - 1))


def test_simulate_and_evaluate_offer_the_search():
    options = ("--method", "search", "--time-limit", "0.02", "--json")
    (method,) = json.loads(run("simulate", "paper", "--runs", "2", *options).stdout)["methods"]
    assert (method["method"], method["ended"]) == ("search", 2)
    runs = json.loads(run("evaluate", "paper", "--seeds", "1", *options).stdout)["runs"]
    assert (runs[0]["method"], runs[0]["status"]) == ("search", "feasible")


@settings(max_examples=40)
@given(plants(most_tasks=6, among=ALL_FEATURES))
def test_undisturbed_a_followed_plan_costs_what_the_exact_one_does(line):
    def planner(problem, _):
        return plan_of(problem, solve_exact(problem))

    if (schedule := solve(line, method="exact")).found:
        assert Shift(line, Disturbances(), 0).follow(Follower(planner)).cost == schedule.cost


@settings(max_examples=40)
@given(plants(set(FEATURES) - {"deadlines"}, most_tasks=6), st.integers(0, 99))
def test_following_plans_ends_every_disturbed_shift_within_the_rules(line, seed):
    day = 1 if line.unit == "days" else 1440
    for planner in (policy_planner(load_policy(), 0.001), search_planner(None, 0.003)):
        outcome = Shift(line, Disturbances(30 * day, day, 0.2), seed).follow(Follower(planner, day))
        assert outcome.cost is not None
