"""Solving plants as a user does."""

import csv

import pytest

from albp_rllib import InputError, Line, State, check, load_policy, read_line, solve
from albp_rllib.formats.documents import read_schedule
from albp_rllib.model.checker import figures
from albp_rllib.model.problem import Problem
from albp_rllib.solvers.balancing.solve import balance_line
from albp_rllib.solvers.exact.model import ExactModel
from albp_rllib.solvers.exact.variables import TooLargeError
from albp_rllib.solvers.options import METHODS

WORKSHOP = read_line("workshop")


def one_station(*tasks, **station):
    return Line.from_dict({"stations": [{"id": "w", **station}], "tasks": list(tasks)})


@pytest.mark.parametrize("method", METHODS)
def test_every_method_schedules_the_workshop_and_reports_its_orders(method):
    schedule = solve(WORKSHOP, method=method, time_limit=1)
    recomputed = figures(WORKSHOP, schedule)
    assert check(WORKSHOP, schedule) == []
    assert (schedule.cost, schedule.tardiness) == (recomputed.cost, recomputed.tardiness)
    document = schedule.to_dict()
    assert document["format"] == "albp-schedule/2"
    assert [order["id"] for order in document["orders"]] == [order.id for order in WORKSHOP.orders]
    assert document["tasks"][0]["start_at"] == "2027-03-01T06:00"
    assert sum(task.get("setup", 0) for task in document["tasks"]) == document["setup_time"] > 0


@pytest.mark.parametrize(
    ("rule", "first"),
    [("earliest_due_date", "soon"), ("least_slack", "long"), ("apparent_tardiness_cost", "dear")],
)
def test_each_due_date_rule_starts_with_its_own_task(rule, first):
    line = one_station(
        {"id": "dear", "duration": 2, "due": 5, "weight": 50},
        {"id": "long", "duration": 9, "due": 6},
        {"id": "soon", "duration": 2, "due": 4},
    )
    assert solve(line, rule=rule).tasks[0].id == first


def test_only_the_rule_that_weighs_setups_keeps_a_family_together():
    tasks = [{"id": k, "duration": 5, "due": 20 + k, "family": "ab"[k % 2]} for k in range(6)]
    line = one_station(*tasks, setup=10)
    assert solve(line, rule="earliest_due_date").setup_time == 50
    assert solve(line, rule="apparent_tardiness_cost").setup_time == 10


@pytest.mark.filterwarnings("ignore:.*no task has the family")
def test_the_rules_are_a_fair_baseline_and_a_published_schedule_checks(benchmarks):
    with (benchmarks / "plants/bounds.csv").open() as table:
        published = {row["instance"]: float(row["rule"]) for row in csv.DictReader(table)}
    lines = {name: read_line(benchmarks / f"plants/{name}.json") for name in published}
    ratios = [solve(lines[name], method="rule").cost / cost for name, cost in published.items()]
    assert sum(ratios) / len(ratios) < 1
    if (path := benchmarks.parent / "cases/plant1-12.schedule.json").exists():
        assert check(lines["plant1-12"], read_schedule(path)) == []
        assert figures(lines["plant1-12"], read_schedule(path)).cost == 4797


@pytest.mark.parametrize("options", [{"method": "policy", "samples": 30}, {"method": "rule"}])
def test_a_task_that_takes_no_time_does_not_wait_for_a_station_that_is_down(options):
    tasks = [{"id": "t", "duration": {"a": 0, "b": 3}}]
    line = Line.from_dict({"stations": [{"id": "a"}, {"id": "b"}], "tasks": tasks})
    for until, makespan in [(1000, 3), (2, 2)]:
        state = State(down=[{"station": "a", "until": until}])
        assert solve(line, state=state, **options).makespan == makespan


def test_a_line_in_seconds_has_the_bound_and_the_model_of_the_line_in_minutes():
    def line(factor):
        tasks = [{"id": k, "duration": factor * time} for k, time in enumerate([1, 2, 2, 2, 2])]
        return one_station(*tasks, capacity=2)

    assert solve(line(60), method="rule").lower_bound == 300
    models = (str(ExactModel(Problem.of(line(factor))).model.proto) for factor in (1, 60))
    assert len(set(models)) == 1


def test_a_year_in_seconds_is_no_larger_than_a_week_in_minutes():
    data = WORKSHOP.to_dict() | {"unit": "seconds", "products": [], "orders": []}
    # Thirty weeks of 82.25 open hours, from the Monday 52 weeks after the start.
    work, week = 30 * 296_100, 7 * 86_400
    task = {"id": "t", "duration": {"laser": work}, "pausable": True, "release": 52 * week}
    line = Line.from_dict(data | {"tasks": [task]})
    hours = [Problem.of(plant).shifts.hours[1] for plant in (line, WORKSHOP)]
    assert len(hours[0].weekly + hours[0].closed) == len(hours[1].weekly + hours[1].closed)
    for method in METHODS:
        assert solve(line, method=method).tasks[0].end_at.isoformat() == "2028-09-23T12:00:00"


def test_a_model_is_not_built_past_its_time():
    with pytest.raises(TooLargeError):
        ExactModel(Problem.of(read_line("paper")), stop=0)


@pytest.mark.parametrize("method", METHODS)
def test_with_no_time_at_all_every_method_still_answers(method):
    schedule = solve(WORKSHOP, method=method, time_limit=1e-6, allow_late=True)
    assert check(WORKSHOP, schedule) == []


def test_a_conflict_that_there_is_no_time_to_narrow_down_is_still_one():
    line = one_station(*({"id": k, "duration": 1, "deadline": 1199} for k in range(1200)))
    schedule = solve(line, method="exact", time_limit=1)
    assert schedule.status in ("infeasible", "not_found")
    assert len(schedule.conflict) in (0, 1200)


def test_a_deadline_that_the_weeks_rule_out_is_proven_and_can_be_missed():
    data = WORKSHOP.to_dict()
    data["orders"] = [order | {"deadline": 560} for order in data["orders"][2:3]]
    line = Line.from_dict(data)
    assert solve(line, method="exact").status == "infeasible"
    schedule = solve(line, method="exact", allow_late=True, time_limit=2)
    assert schedule.late and check(line, schedule, allow_late=True) == []


@pytest.mark.parametrize(
    ("options", "unused"),
    [
        ({"method": "exact", "samples": 5}, ["--samples"]),
        ({"method": "rule", "seed": 1, "policy": "anywhere"}, ["--policy", "--seed"]),
        ({"method": "policy", "seed": 1}, ["--seed"]),
        ({"method": "policy", "seed": 1, "samples": 5}, []),
    ],
)
def test_an_option_that_the_method_does_not_use_gets_a_note(options, unused):
    notes = solve(read_line("paper"), **options).notes
    assert [note.split()[0] for note in notes if "is not used" in note] == unused


def test_a_state_that_leaves_a_setup_in_doubt_gets_a_note():
    line = one_station(*({"id": k, "duration": 1, "family": k} for k in "ab"), setup=2)
    assert "add them to 'families'" in solve(line, state=State(now=1, done=["a"])).notes[-1]


def test_what_cannot_take_a_plant_refuses_it_by_name(request):
    paper = load_policy(request.config.rootpath / "tests/samples/bundle-1-paper")
    data = paper.manifest.line.to_dict()
    data["stations"][0]["transport"] = 1
    with pytest.raises(InputError, match=r"cannot schedule transport \(station.transport\)"):
        solve(Line.from_dict(data), policy=paper)
    assert "transport" in balance_line(Line.from_dict(data), cycle_time=30).notes[0]
    with pytest.raises(InputError, match="has orders"):
        balance_line(WORKSHOP, stations=3)
