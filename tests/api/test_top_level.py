import inspect
import pickle
import pkgutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from typer.main import get_command

import albp_rllib as albp
from albp_rllib import InputError
from albp_rllib.api.overrides import override_texts
from albp_rllib.cli.main import build_app
from albp_rllib.experiments.config.overrides import parse_overrides

FAN = Path(__file__).parents[2] / "docs/examples/fan.csv"
PAPER = albp.read_line("paper")
READING = {"stations", "sheet", "column", "ignore", "mapping"}
OF_EXPORTS = {"table", "start", "unit", "due_time"}
# A further function or a method of the result stands for each of these options.
ELSEWHERE = {
    "solve": {"now", "out", "gantt", "lists", "view", "colour", "tracking_uri"}
    | READING
    | OF_EXPORTS,
    "promise": {"now", "out", "out_line"} | READING | OF_EXPORTS,
    "convert": set(),
    "balance": {"cycle_times", "out", "chart", "view"},
    "evaluate": {"sources", "csv", "mlflow", "tracking_uri"},
    "simulate": {"plot", "tracking_uri", *READING},
    "train": {"show_config"},
    "sweep": {"show_config"},
    "export": {"run_id"},
}


def test_importing_loads_no_heavy_library():
    heavy = {"numba", "ray", "torch", "pandas", "matplotlib", "hydra"}
    code = f"import sys, albp_rllib; dir(albp_rllib); print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_every_name_is_listed_and_none_is_a_subpackage():
    names = {}
    exec("from albp_rllib import *", names)
    assert set(albp.__all__) == names.keys() - {"__builtins__"} <= set(dir(albp))
    assert names.keys().isdisjoint(module.name for module in pkgutil.iter_modules(albp.__path__))
    assert pickle.loads(pickle.dumps(albp.solve)) is albp.solve


@pytest.mark.parametrize("name", ELSEWHERE)
def test_a_function_has_the_options_of_its_command(name):
    options = {
        parameter.name for parameter in get_command(build_app((name,))).commands[name].params
    }
    taken = inspect.signature(getattr(albp, name)).parameters
    assert options - {"as_json", *taken} == ELSEWHERE[name]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: albp.solve("mine.xlsx"), "not a Line; give read_line('mine.xlsx')"),
        (lambda: albp.solve(PAPER, state=Path("s.json")), "give read_state('s.json')"),
        (lambda: albp.solve(PAPER.to_dict()), "give Line.from_dict(line)"),
        (lambda: albp.solve(PAPER, samples="3"), "solve: samples is '3'; give a whole number"),
        (lambda: albp.check(albp.Schedule(), PAPER), "line is a Schedule; give a Line"),
        (lambda: albp.read_line(PAPER), "is a Line; give text or a path"),
        (lambda: albp.balance(FAN, layout="two sided"), "did you mean 'two-sided'?"),
        (lambda: albp.balance_range(FAN, [80]), "give two, as in (60, 120)"),
        (lambda: albp.read_balance("b.xlsx"), "take review_balance(line, path).balance"),
        (lambda: albp.write_state(albp.State(), "s.csv"), "end it in .json"),
        (lambda: albp.evaluate([]), "lines is empty"),
        (lambda: albp.evaluate([3]), "lines holds 3"),
        (lambda: albp.evaluate(PAPER, seeds=0), "seeds is 0; use 1 or more"),
        (lambda: albp.simulate(PAPER, runs=1), "runs is 1; use 2 or more"),
        (lambda: albp.train({"policy.reward": print}), "name your own code as 'MODULE.NAME'"),
        (lambda: albp.train("seed=1 line=paper", line=PAPER), "the line is given twice"),
        (lambda: albp.train({"algo.lr": [1e-3, 1e-2]}), "several values make a sweep"),
        (lambda: albp.sweep({"algo": {"lrr": 1}}), "did you mean 'algo.lr'"),
        (lambda: albp.export("abc"), "nothing to write"),
    ],
)
def test_a_wrong_argument_is_refused_with_its_fix(call, words):
    with pytest.raises(InputError) as refusal:
        call()
    assert words in str(refusal.value)


def test_numbers_of_another_type_are_as_good():
    plain = albp.solve(PAPER, samples=4, seed=1)
    assert albp.solve(PAPER, samples=4.0, seed=np.int64(1)).tasks == plain.tasks


def test_settings_become_the_overrides_that_hydra_reads():
    settings = {
        "algo": {"lr": np.array([1e-5, 0.5]), "epochs": [2]},
        "seed": range(2),
        "sampler": ("batched", "stock"),
        "policy.hidden": [32, 16],
        "column": {"duration": ["A, B", "C"]},
        "ignore": ["Notes"],
        "vary": False,
        "init": None,
    }
    with override_texts(settings, PAPER) as texts:
        space = parse_overrides(texts)
        assert albp.read_line(space.fixed.pop("line")) == PAPER
    assert space.swept == {"algo.lr": [1e-5, 0.5], "seed": [0, 1], "sampler": ["batched", "stock"]}
    assert space.fixed == {
        "algo.epochs": 2,
        "policy.hidden": [32, 16],
        "column": ["duration=A, B", "duration=C"],
        "ignore": ["Notes"],
        "vary": False,
        "init": None,
    }
    with override_texts({"policy.hidden": [[8], [8, 8]]}) as texts:
        assert parse_overrides(texts).swept == {"policy.hidden": [[8], [8, 8]]}


def test_states_schedules_and_balances_are_read_as_they_were_written(tmp_path):
    state = albp.State(now=3, done=["t1"])
    albp.write_state(state, tmp_path / "state.yaml")
    assert albp.read_state(tmp_path / "state.yaml", PAPER) == state

    schedule = albp.solve(PAPER, state=state, method="rule")
    albp.write_schedule(schedule, tmp_path / "plan.csv")
    read = albp.read_schedule(tmp_path / "plan.csv", PAPER, state)
    assert read.to_pandas().equals(schedule.to_pandas())
    review = albp.review_schedule(PAPER, read, state)
    assert (review.faults, review.schedule.makespan) == ([], schedule.makespan)

    found = albp.balance(FAN, cycle_time=100)
    albp.write_balance(found, tmp_path / "fan.json")
    assert albp.read_balance(tmp_path / "fan.json") == found


def test_lines_of_one_name_are_compared_apart():
    comparison = albp.evaluate([PAPER, PAPER.without_deadlines()], method="rule")
    runs = comparison.to_pandas("runs")
    assert list(runs.line.unique()) == ["paper #1", "paper #2"]
    assert list(comparison.to_pandas().method) == ["rule", "exact"]


def test_an_undisturbed_simulation_repeats_the_plan():
    calm = {"time_between_breakdowns": float("inf"), "duration_noise": 0}
    shifts = albp.simulate(PAPER, method="shifted", runs=2, **calm).to_pandas()
    assert shifts.to_dict("list") == {
        "method": ["shifted"] * 2,
        "shift": [0, 1],
        "makespan": [9, 9],
        "missed_deadlines": [0, 0],
    }
