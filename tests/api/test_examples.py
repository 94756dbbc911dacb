"""The examples run as they are written, and answer their questions."""

import re
import runpy
import sys
from pathlib import Path

import pandas as pd
import pytest

import albp_rllib as albp

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run_example(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        return runpy.run_path(str(DOCS / "examples" / f"{name}.py"))

    monkeypatch.chdir(tmp_path)
    return run_example


def test_each_question_is_listed_under_its_title_and_tested():
    listed = re.findall(r"^## (.*\?)\n[^#]*\(examples/(\w+)\.py\)", page("examples.md"), re.M)
    firsts = ((path.read_text().split("\n")[0], path) for path in DOCS.glob("examples/*.py"))
    asked = [(first.strip('"'), path.stem) for first, path in firsts if "?" in first]
    assert sorted(listed) == sorted(asked)
    assert [name for _, name in listed if f"test_{name}" not in globals()] == []


def page(name):
    return (DOCS / name).read_text()


def test_late_orders(run):
    output = run("late_orders")
    assert set(output["late"].id) == {o.id for o in output["schedule"].orders if o.tardiness}
    assert albp.check(output["line"], albp.read_schedule("plan.xlsx", output["line"])) == []
    assert {delay.task.split("/")[0] for delay in output["delays"]} == {output["late"].id.iloc[0]}
    assert "W101" in Path("orders.svg").read_text()


def test_line_in_code(run):
    schedule = run("line_in_code")["schedule"]
    # The bench has 300 minutes of work from minute 85 on, and a break of 30.
    assert (schedule.status, schedule.cost, schedule.tardiness) == ("optimal", 415, 0)


def test_rush_order(run):
    output = run("rush_order")
    assert list(output["orders"].index) == [
        *(order.id for order in output["before"].orders),
        "RUSH",
    ]
    assert output["orders"].end_at["RUSH"] <= pd.Timestamp("2027-03-03 14:00")


def test_breakdown(run):
    output = run("breakdown")
    assert output["faults"] == []
    assert output["next_tasks"].start_at["punch"] >= pd.Timestamp("2027-03-01 14:00")
    assert output["next_tasks"].id["brake-1"] == "W101/1/20"


def test_operators(run):
    balances = run("operators")["balances"]
    assert [(b.headcount, b.status) for b in balances.values()] == [
        (count, "optimal") for count in (3, 5, 7)
    ]
    assert albp.review_balance(DOCS / "examples/fan.csv", "instructions.xlsx").faults == []


def test_own_method(run):
    gaps = run("own_method")["table"].gap
    assert gaps["mine"] >= gaps["rule"] >= gaps["exact"] == 0 <= gaps["policy"]


def test_train_policy(run, ray_cluster, tracking_uri):
    short = ["budget.episodes=16", "algo.episodes=16", "budget.evaluations=1", "vary=false"]
    skipped = ["budget.exact_seconds=0", "budget.search_seconds=0", "tracking.model=false"]
    output = run("train_policy", *short, *skipped, f"tracking.uri={tracking_uri}")
    assert (output["run"].status, output["verdict"].lines) == ("FINISHED", 1)
    assert list(output["run"].to_pandas()["best run"]) == [output["run"].run_id]
    provenance = albp.load_policy(output["policy"]).manifest.provenance
    assert provenance["run_id"] == output["run"].run_id
    assert "line=workshop.json" in provenance["overrides"]
    assert output["schedule"].found
