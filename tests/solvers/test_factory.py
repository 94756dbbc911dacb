"""Every method on factories whose optimum was worked out by hand."""

import shutil
from time import perf_counter

import numpy as np
import pytest

from albp_rllib import (
    InputError,
    Line,
    State,
    balance,
    check,
    load_policy,
    read_line,
    simulate,
    solve,
    what_if,
    write_line,
)
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.model.generators.books import Books
from albp_rllib.model.keys import SINCE_VERSION_3, keys_used
from albp_rllib.model.lines.digests import line_digest
from albp_rllib.model.lines.faults.line import line_faults
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.builder import in_order_of
from albp_rllib.planning.waits import delays_of
from albp_rllib.solvers.exact.search import CpSat
from albp_rllib.solvers.exact.window import Window
from albp_rllib.solvers.first_plans import is_on_time, plan_of
from albp_rllib.solvers.result import checked_schedule
from albp_rllib.solvers.rules import RULES
from tests.factories import MONDAY, SAMPLES, SHIFTS, booth, fitters, line, order, product

LIGHT_TO_DARK = {"grey": {"white": "never"}, "black": {"white": "never", "grey": "never"}}


def overtime(span, duration, pausable):
    return line(
        **MONDAY,
        calendars=[SHIFTS[0] | {"overtime": [span]}],
        stations=[{"id": "w", "calendar": "early"}],
        tasks=[{"id": "a", "duration": duration, "pausable": pausable}],
    )


def castings():
    tasks = [{"id": name, "duration": 2, "needs": {"casting": 1}} for name in "abc"]
    return line(resources=[{"id": "casting", "stock": 1, "lead_time": 10}], tasks=tasks)


KNOWN = {
    "a Saturday morning": (overtime([120, 124], 43, True), 123),
    "a day that only overtime makes long enough": (overtime([56, 58], 10, False), 58),
    "one fitter works on in the late shift": (fitters((16, 1, False), *[(8, 1, False)] * 2), 32),
    "two fitters wait for the early shift": (fitters((8, 2, True), (8, 2, True)), 32),
    "a purchase": (castings(), 14),
    "light before dark": (booth(["black", "grey", "white"] * 2, LIGHT_TO_DARK), 6),
    "a detour": (booth(["white", "grey"], {"black": {"white": "never"}}, family="black"), 2),
    "one late order in place of two": (
        line(
            objective={"late_orders": 7},
            tasks=[
                {"id": name, "duration": time, "due": due}
                for name, time, due in [("a", 6, 6), ("b", 3, 7), ("c", 3, 7)]
            ],
        ),
        7,
    ),
    "a made component": (
        line(
            products=[product("box", {"gear": 2}), product("gear", stock=1)],
            orders=[order("A", "box", 3)],
        ),
        8,
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_the_default_and_the_exact_method_find_the_optimum_and_all_others_a_plan(name):
    plant, best = KNOWN[name]
    exact = solve(plant, method="exact")
    assert (exact.status, exact.cost, exact.format) == ("optimal", best, "albp-schedule/3")
    assert solve(plant).cost == best
    ways = [{"method": "policy"}, {"method": "policy", "policy": "shipped-plant"}]
    for options in [*ways, *({"rule": rule} for rule in RULES)]:
        assert check(plant, solve(plant, **options)) == []


def test_an_order_that_is_late_already_counts_in_the_proof():
    tasks = [{"id": name, "duration": 2} for name in "abc"]
    plant = line(
        objective={"makespan": 1, "late_orders": 5},
        stations=[{"id": "w", "capacity": 2}],
        tasks=[*tasks, {"id": "old", "duration": 1, "due": 0}],
    )
    state = State(now=1, done=[{"id": "old", "station": "w", "end": 1}])
    schedule = solve(plant, state=state, method="exact")
    assert (schedule.status, schedule.cost) == ("optimal", 10)


def test_changes_that_no_sequence_allows_are_proven_so_and_never_merely_late():
    plant = booth(["black", "white"], {"black": {"white": "never"}})
    linked = plant.model_copy(
        update={"tasks": [plant.tasks[0], plant.tasks[1].model_copy(update={"after": ["t0"]})]}
    )
    refusal = solve(linked, method="exact")
    assert refusal.status == "infeasible"
    assert "allowed changeovers of 'booth'" in refusal.notes[0]
    for method in ("rule", "search", "exact"):
        assert not solve(linked, method=method, allow_late=True).found


def test_a_rule_finds_its_way_through_a_long_book_with_forbidden_changes():
    plant = booth(["black", "white", "grey"] * 100, LIGHT_TO_DARK)
    assert solve(plant, rule="longest_tail").makespan == 300


def test_what_cannot_take_staffing_says_so(tmp_path):
    plant = fitters((1, 1, False))
    assert "the shipped plant policy made this plan" in solve(plant, method="policy").notes[0]
    copy = load_policy(shutil.copytree(load_policy().folder, tmp_path / "general"))
    with pytest.raises(InputError, match="a general policy cannot take staffing by shift"):
        solve(plant, policy=copy)


def test_a_purchase_is_listed_and_keeps_its_date_in_a_what_if_and_a_simulation():
    plant = castings()
    schedule = solve(plant)
    assert [bought.to_dict() for bought in schedule.purchases] == [
        {"resource": "casting", "amount": 2, "needed": 10}
    ]
    scenario = what_if(plant, schedule, 5)
    assert solve(scenario.line, state=scenario.state).makespan == 14
    calm = {"time_between_breakdowns": float("inf"), "duration_noise": 0}
    outcomes = simulate(plant, method="policy", runs=2, **calm).outcomes
    assert outcomes["policy"][0].makespan == 14


def test_training_gets_a_stated_lot_of_one_where_the_usual_lot_is_the_whole_order(tmp_path):
    steps = [{"id": "t", "duration": 1, "fixed": 5}]
    plant = line(products=[{"id": "p", "tasks": steps}], orders=[order("A", "p", 3, lot=1)])
    write_line(plant, path := tmp_path / "line.json")
    spec = training_spec([f"line={path}", "policy=plant"])
    assert Line.from_dict(spec.line).task_count == 3
    assert line_digest(plant) != line_digest(
        line(products=plant.products, orders=[order("A", "p", 3)])
    )


def test_a_balance_counts_the_time_per_lot():
    plant = line(tasks=[{"id": name, "duration": 1, "fixed": 4} for name in "abc"])
    stations = [plant.stations[0].model_copy(update={"id": name}) for name in "uvw"]
    assert (
        len(balance(plant.model_copy(update={"stations": stations}), cycle_time=10).stations) == 2
    )


def test_a_wait_for_staff_is_named():
    plant = fitters((8, 2, False), (8, 2, False), objective={"makespan": 1})
    due = [task.model_copy(update={"due": 1}) for task in plant.tasks]
    plant = plant.model_copy(update={"tasks": due})
    schedule = solve(plant)
    last = max(schedule.tasks, key=lambda entry: entry.end).id
    causes = {delay.cause for delay in delays_of(plant, schedule, last)}
    assert causes == {"off_shift", "resource", "work"}


@pytest.mark.parametrize("seed", range(3))
def test_a_generated_factory_is_replanned_from_any_moment_and_in_windows(seed):
    plant = read_line(f"erp_plant:{seed}")
    first = solve(plant, method="rule")
    for share in (0.1, 0.5):
        scenario = what_if(plant, first, round(share * first.makespan))
        kept = solve(scenario.line, state=scenario.state, method="shifted", start_from=first)
        assert kept.cost <= scenario.before.cost
        problem = Problem.of(scenario.line, scenario.state)
        plan = plan_of(problem, kept)
        freed = [task for task in in_order_of(problem, plan.start).tolist() if plan.start[task]]
        found = Window(problem, plan, freed[8:16]).improve(CpSat(perf_counter() + 20, workers=1))
        if is_on_time(problem, found.plan):
            assert checked_schedule(problem, found.plan, "exact", 0).found


def test_the_gearbox_plant_uses_every_key_and_the_search_beats_its_rules():
    gearbox = read_line("gearbox")
    assert keys_used(gearbox) >= SINCE_VERSION_3
    searched = solve(gearbox, method="search", time_limit=2)
    assert searched.cost < solve(gearbox, method="rule").cost


@pytest.mark.parametrize("orders", [2, 12])
@pytest.mark.parametrize("plant", [SAMPLES / "line-3.json", "gearbox"])
def test_drawn_books_of_a_factory_are_valid_and_have_plans(plant, orders):
    books = Books(read_line(plant))
    for seed in range(4):
        book = books.draw(np.random.default_rng(seed), orders)
        assert (len(book.orders), line_faults(book)) == (orders, [])
        assert solve(book, method="policy").found
