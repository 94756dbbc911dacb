import json
import os
import signal
import subprocess
import sys
from time import perf_counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp_rllib import Line, State, check, read_line, solve
from albp_rllib.model.generators import families
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import plan_cost
from albp_rllib.solvers.exact.search import CpSat
from albp_rllib.solvers.first_plans import first_plan
from albp_rllib.solvers.hybrid import ExactPartner
from albp_rllib.solvers.result import INTERRUPTED, checked_schedule
from albp_rllib.solvers.rules import RULES
from albp_rllib.solvers.search.annealing import AnnealingWalker
from albp_rllib.solvers.search.driver import walker_kinds
from albp_rllib.solvers.search.evolution import EvolutionWalker
from albp_rllib.solvers.search.graph import fits_a_graph
from albp_rllib.solvers.search.method import FIXED_WORK, LONG_LINE, _fixed_work
from albp_rllib.solvers.search.race import Race
from albp_rllib.solvers.search.tabu import TabuWalker
from tests.plants import plant_situations
from tests.solvers.test_exact import job_shop
from tests.states import situations


def walked(kind, problem, work):
    """Every plan that the walker offers goes through the checker, not only the best."""
    race, offered = Race(problem, work=work), []
    race.offer(start := first_plan(problem))
    keep = race.offer
    race.offer = lambda plan: offered.append(checked_schedule(problem, plan, "", 0)) or keep(plan)
    walker = kind(race, start, np.random.default_rng(0))
    while race.progress < 1:
        walker.advance()
    return race, offered


@settings(max_examples=80)
@given(plant_situations(most_tasks=7) | situations(most_tasks=7))
def test_the_search_reaches_the_optimum_of_any_tiny_line_from_any_state(situation):
    line, state = situation
    exact, found = (solve(line, state=state, method=method) for method in ("exact", "search"))
    assert found.cost_or_makespan == exact.cost_or_makespan


@settings(max_examples=60)
@given(plant_situations({"setups", "lags", "transport", "milestones", "orders"}, most_tasks=10))
def test_every_plan_of_the_graph_passes_the_checker(situation):
    line, state = situation
    data = line.to_dict() | {"objective": {"makespan": 2}}
    data["stations"] = [station | {"capacity": 1} for station in data["stations"]]
    data["resources"][1]["stock"] = 9
    line = Line.from_dict(data)
    busy = [run.station for run in state.running] if state else []
    problem = Problem.of(line, state if len(set(busy)) == len(busy) else None)
    if problem.order:
        assert fits_a_graph(problem)
        assert walked(TabuWalker, problem, 40_000)[1]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("job_shop:1", TabuWalker),
        ("assembly:2", TabuWalker),
        ("project:1", EvolutionWalker),
        ("ebike", AnnealingWalker),
        ("plant-250:1", AnnealingWalker),
    ],
)
def test_each_kind_of_line_has_its_walker_and_that_improves_it(name, kind):
    problem = Problem.of(read_line(name))
    assert walker_kinds(problem) == [kind]
    assert walked(kind, problem, 400_000)[0].standing.cost < plan_cost(problem, first_plan(problem))


@pytest.mark.parametrize(
    "change",
    [
        {"stations": [{"id": "m0", "capacity": 2}, {"id": "m1"}]},
        {"stations": [{"id": "m0", "closed": [[5, 6]]}, {"id": "m1"}]},
        {"objective": {"tardiness": 1}},
    ],
)
def test_what_the_graph_cannot_state_switches_it_off(change):
    data = job_shop(3, 2).to_dict()
    assert fits_a_graph(Problem.of(Line.from_dict(data)))
    assert not fits_a_graph(Problem.of(Line.from_dict(data | change)))


@pytest.mark.parametrize("name", ["ebike", "workshop", "job_shop:4", "project:2", "factory:3"])
def test_the_default_repeats_exactly_and_loses_to_no_rule_nor_to_the_policy(name):
    line = read_line(name)
    first, again = solve(line), solve(line)
    others = [solve(line, method="policy"), *(solve(line, rule=rule) for rule in RULES)]
    assert (first.method, first.tasks) == ("search", again.tasks)
    assert first.cost_or_makespan <= min(other.cost_or_makespan for other in others if other.found)
    assert name != "ebike" or first.makespan <= 84


def test_on_a_long_line_a_second_core_changes_no_plan():
    line = families.wide(np.random.default_rng(0), tasks=LONG_LINE + 1000)
    alone, helped = (solve(line, workers=workers) for workers in (1, 2))
    assert alone.tasks == helped.tasks
    assert alone.makespan <= min(solve(line, method=m).makespan for m in ("policy", "rule"))


def test_a_long_line_gets_less_fixed_work_unless_it_has_deadlines():
    line = families.wide(np.random.default_rng(0), tasks=2 * LONG_LINE)
    with_horizon = line.model_copy(update={"horizon": 10**6})
    assert _fixed_work(Problem.of(line), None) == FIXED_WORK / 4
    assert _fixed_work(Problem.of(with_horizon), None) == FIXED_WORK


def test_from_a_late_start_it_works_towards_the_deadlines():
    def is_hard(line):
        return not any(solve(line, method=method).found for method in ("policy", "rule"))

    line = next(filter(is_hard, (read_line(f"10x15-closed:{seed}") for seed in range(200))))
    assert solve(line, method="search").found


@given(st.integers(1, 3))
@settings(max_examples=3)
def test_any_number_of_workers_gives_a_checked_schedule(workers):
    line, state = read_line("job_shop:2"), State(down=[{"station": "w1", "until": 20}])
    for method in ("search", "hybrid"):
        schedule = solve(line, state=state, method=method, time_limit=0.3, workers=workers)
        assert check(line, schedule, state) == []


def test_the_hybrid_stops_at_a_proof_and_explains_a_conflict():
    schedule = solve(read_line("10x15-closed:3"), time_limit=600)
    assert (schedule.method, schedule.status) == ("hybrid", "optimal")
    tasks = [{"id": name, "duration": 2, "deadline": 3} for name in "ab"]
    schedule = solve(Line(stations=[{"id": "w"}], tasks=tasks), time_limit=600)
    assert (schedule.status, schedule.conflict) == ("infeasible", ["a", "b"])


@pytest.mark.parametrize("name", ["project:5", "plant-50:1"])
def test_freed_windows_improve_a_plan(name):
    problem = Problem.of(read_line(name))
    race = Race(problem, perf_counter() + 600)
    race.offer(first_plan(problem))
    partner = ExactPartner(race, 0)
    assert any(partner.free_a_window(CpSat(perf_counter() + 5, workers=1)) for _ in range(10))
    checked_schedule(problem, race.best, "hybrid", 0)


def test_a_long_run_shows_its_cost_and_ctrl_c_gives_the_best_so_far():
    command = [
        sys.executable,
        "-m",
        "albp_rllib",
        "solve",
        "workshop",
        "--time-limit",
        "900",
        "--json",
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **pipes
    ) as process:
        assert any(" s  cost " in row for row in process.stderr)
        os.kill(process.pid, signal.SIGINT)
        document = json.loads(process.communicate()[0])
    assert (process.returncode, document["notes"]) == (0, [INTERRUPTED])
    assert document["cost"] <= solve(read_line("workshop"), method="rule").cost
