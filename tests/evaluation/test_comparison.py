import csv
import json

import mlflow
import pytest
from typer.testing import CliRunner

from albp_rllib import InputError, Schedule, load_policy, read_line
from albp_rllib.cli.main import build_app
from albp_rllib.evaluation.cases import Case, find_cases
from albp_rllib.evaluation.comparison import compare
from albp_rllib.evaluation.methods import Method, parse_methods


def run_evaluate(*arguments):
    app = build_app(("evaluate",))
    return CliRunner().invoke(app, ["evaluate", *map(str, arguments)], catch_exceptions=False)


def write_one_task(path, duration, **more):
    task = {"id": "t", "duration": duration, **more}
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps({"stations": [{"id": "w"}], "tasks": [task]}))


def scripted(name, makespans):
    """A method that gives `makespans[line's name][seed]`."""

    def run(line, seed):
        makespan = makespans[line.name][seed]
        return Schedule(status="feasible" if makespan else "not_found", makespan=makespan)

    return Method(name, run)


def two_cases():
    line = read_line("paper")
    return [Case(name, line.model_copy(update={"name": name}), 100) for name in ("easy", "hard")]


def test_gap_is_the_mean_over_lines_and_spread_is_across_seeds():
    method = scripted("m", {"easy": [100, 104], "hard": [120, 120]})
    [summary] = compare(two_cases(), [method], seeds=[0, 1]).summaries()
    assert (summary.gap, summary.at_reference, summary.runs) == (11, 1, 4)
    assert summary.gap_spread == pytest.approx(2**0.5)


def test_a_method_that_finds_no_schedule_gets_no_mean():
    steady = scripted("steady", {"easy": [102], "hard": [150]})
    quitter = scripted("quitter", {"easy": [104], "hard": [None]})
    steady, quitter = compare(two_cases(), [steady, quitter]).summaries()
    assert (steady.solved, steady.gap, steady.common_gap) == (2, 26, 2)
    assert (quitter.solved, quitter.gap, quitter.common_gap) == (1, None, 4)


def test_without_bounds_the_exact_solver_joins_and_an_infeasible_line_counts_for_none(tmp_path):
    write_one_task(tmp_path / "hopeless.json", 5, deadline=1)
    comparison = compare(find_cases(["paper", tmp_path]), parse_methods(["longest_tail"]))
    assert [(s.method, s.solved, s.runs) for s in comparison.summaries()] == [
        ("rule:longest_tail", 1, 1),
        ("exact", 1, 1),
    ]
    references = {(run.line, run.reference, run.reference_kind) for run in comparison.runs}
    assert references == {("paper", 9, "optimal"), ("hopeless", None, "infeasible")}


def test_cases_come_from_folders_files_and_families_with_their_bounds(tmp_path):
    for name in ("one/a", "one/b", "two/a"):
        write_one_task(tmp_path / f"{name}.json", 5)
    (tmp_path / "one/README.txt").write_text("not a line")
    (tmp_path / "one/bounds.csv").write_text("instance,lower,upper\na,5,6\nb,5,\n")
    sources = [tmp_path / "one", tmp_path / "one/b.json", tmp_path / "two/a.json", "15x10"]
    assert [(case.name, case.best_known) for case in find_cases(sources, count=2)] == [
        (str(tmp_path / "one/a.json"), 6),
        ("b", None),
        (str(tmp_path / "two/a.json"), None),
        ("15x10:0", None),
        ("15x10:1", None),
    ]


def test_a_bound_that_cannot_be_a_makespan_is_ignored(tmp_path):
    write_one_task(tmp_path / "a.json", 5)
    (tmp_path / "bounds.csv").write_text("instance,lower,upper\na,2,2\n")
    with pytest.warns(UserWarning, match="no schedule is below 5"):
        assert find_cases([tmp_path])[0].best_known is None


@pytest.mark.parametrize(
    ("bounds", "words"), [("name,best\na,5", "first row"), ("instance,upper\na,nan", "row 2")]
)
def test_a_faulty_bounds_file_is_refused(tmp_path, bounds, words):
    write_one_task(tmp_path / "a.json", 5)
    (tmp_path / "bounds.csv").write_text(bounds)
    with pytest.raises(InputError, match=words):
        find_cases([tmp_path])


def test_each_bundle_and_sample_count_is_a_method():
    folder = load_policy().folder
    methods = parse_methods(["policy"], samples=[1, 8], bundles=[folder, f"{folder}/."])
    assert [method.seeded for method in methods] == [False, True, False, True]
    assert methods[1].name == f"policy {folder} x8"


def test_the_command_gives_the_same_figures_as_json_csv_and_in_mlflow(tmp_path, tracking_uri):
    write_one_task(tmp_path / "lines/=sum.json", 5)
    options = ("--method", "policy,hybrid", "--samples", "1,8", "--seeds", 2, "--json")
    outputs = ("--csv", tmp_path / "runs.csv", "--tracking-uri", tracking_uri)
    document = json.loads(run_evaluate("paper", tmp_path / "lines", *options, *outputs).stdout)
    gaps = {row["method"]: row["gap"] for row in document["methods"]}
    assert list(gaps) == ["policy", "policy x8", "hybrid", "exact"]
    assert gaps["policy"] >= gaps["policy x8"] >= gaps["hybrid"] == gaps["exact"] == 0

    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["makespan"]) for row in rows] == [r["makespan"] for r in document["runs"]]
    assert not any(row["line"].startswith("=") for row in rows)

    client = mlflow.MlflowClient(tracking_uri)
    runs = client.search_runs([client.get_experiment_by_name("albp-evaluate").experiment_id])
    assert {r.info.run_name: r.data.metrics["gap"] for r in runs if r.data.metrics} == gaps


def test_the_table_says_what_the_gaps_are_against():
    table = run_evaluate("15x10", "--count", 2, "--method", "rule").stdout
    assert "exact" in table
    assert "2 lines against the proven optimum" in table


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("paper", "--method", "exakt"), "did you mean 'exact'"),
        (("paper", "--samples", "many"), "whole numbers"),
        (("paper", "--samples", "0"), "samples is 0"),
        (("paper", "--method", "rule", "--time-limit", -1), "time limit"),
        (("missing.json", "absent.json"), "2 faults"),
    ],
)
def test_bad_options_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        run_evaluate(*arguments)
