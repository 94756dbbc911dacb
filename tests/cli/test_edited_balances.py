"""A balance is handed on, edited, and checked again."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from albp_rllib import InputError, review_balance
from albp_rllib.cli.main import build_app
from albp_rllib.formats.notices import InputWarning

EXAMPLES = Path(__file__).parents[2] / "docs/examples"
MIXED = "scooter.csv --models City=70,Cargo=30 --peak 1.25"


@pytest.fixture(autouse=True)
def in_a_folder_with_the_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))


def run(command):
    return CliRunner().invoke(build_app(("check", "balance")), command, catch_exceptions=False)


def document(command):
    return json.loads(run(f"{command} --json").stdout)


@pytest.mark.parametrize(
    ("line", "question", "again"),
    [
        ("fan.csv", "--cycle-time 100", "--cycle-time 100"),
        ("fan.csv", "--layout u --operators 4", ""),
        ("fan.csv", "--parallel 3 --demand 3 --available 100", "--demand 3 --available 100"),
        ("scooter.csv", f"{MIXED[12:]} --cycle-time 110", f"{MIXED[12:]} --cycle-time 110"),
        ("paper", "--stations 3 --any-order", "--any-order"),
    ],
)
def test_every_format_checks_with_the_figures_that_it_was_written_with(line, question, again):
    for suffix in ("json", "xlsx", "csv"):
        made = document(f"balance {line} {question} --out plan.{suffix}")
        options = again if suffix == "csv" or "any-order" in again else ""
        checked = document(f"check {line} plan.{suffix} {options}")
        assert checked["faults"] == []
        for key in ("cycle_time", "efficiency", "smoothness"):
            assert checked[key] == made[key]
        assert [(s["id"], s["load"]) for s in checked["stations"]] == [
            (s["id"], s["load"]) for s in made["stations"]
        ]


def test_a_row_that_was_given_to_another_station_gets_its_faults_and_figures():
    run("balance fan.csv --cycle-time 100 --out plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book["balance"]["A2"], book["balance"]["B2"] = "S4", 10
    book.save("plan.xlsx")
    result = run("check fan.csv plan.xlsx")
    assert result.exit_code == 1
    assert "task '020' comes before its predecessor '010'" in result.stdout
    assert (
        "a faulty balance of 4 stations, cycle time 100; its shortest cycle is 1" in result.stdout
    )
    assert review_balance("fan.csv", "plan.xlsx").balance.stations[-1].tasks[0] == "010"


def test_stale_figures_of_an_edited_document_are_no_faults():
    made = document("balance fan.csv --cycle-time 100")
    made["stations"].append({"id": "extra", "tasks": [made["stations"][-1]["tasks"].pop()]})
    found = review_balance("fan.csv", made)
    assert (found.faults, found.balance.status, found.balance.stations[-1].load) == (
        [],
        "feasible",
        38,
    )
    assert found.balance.efficiency == pytest.approx(379 / 500)


def test_a_table_typed_from_nothing_is_checked_against_the_lines_restrictions():
    Path("line.csv").write_text("id,time,after,side,apart\na,4,,L,x\nb,5,a,R,\nc,3,,E,x\n")
    Path("plan.csv").write_text("Task;Station;Side\na;1;left\nc;1;left\nb;1;right\n")
    found = document("check line.csv plan.csv --cycle-time 8")
    assert (found["valid"], found["operators"], found["shortest_cycle"]) == (False, 2, 9)
    assert ["with its waiting" in found["faults"][0], "belong apart" in found["faults"][1]] == [
        True
    ] * 2


def test_a_line_that_only_a_balance_can_use_is_valid_for_that():
    Path("line.yaml").write_text("tasks: [{id: a, duration: 1, side: L}]")
    assert "a valid line of 1 tasks for `albp balance`" in run("check line.yaml").stdout
    assert "a valid line of 13 tasks" in run(f"check {MIXED}").stdout


@pytest.mark.parametrize("plan", ["plan.json", "plan.xlsx"])
def test_a_check_says_which_restrictions_it_does_not_hold_the_balance_to(plan):
    Path("line.csv").write_text("id,time,side,Xq\na,4,L,p\nb,5,R,p\n")
    run(f"balance line.csv --cycle-time 9 --layout straight --column apart=Xq --out {plan}")
    with pytest.warns(InputWarning):
        found = review_balance("line.csv", plan)
    assert found.faults == []
    assert [
        "sides are not used" in found.balance.notes[0],
        "'apart'" in found.balance.notes[1],
    ] == [True] * 2


def test_a_row_of_totals_is_no_station():
    Path("plan.csv").write_text("station,id,time\n1,a,4\nTotal,,4\n")
    with pytest.warns(InputWarning, match="row 3: taken as a total"):
        found = review_balance({"tasks": [{"id": "a", "duration": 4}]}, "plan.csv")
    assert (found.faults, found.balance.headcount) == ([], 1)


def test_each_operator_has_a_sheet_in_which_text_stays_text():
    Path("line.csv").write_text("id,name,time,after,machine\na,=1+1,5,,saw\nb,,14,a,press\n")
    run("balance line.csv --cycle-time 7 --parallel 2 --machines 1 --out plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames[3:] == ["operator 1", "operator 2", "operator 3"]
    assert (book["operator 1"]["C2"].value, book["operator 1"]["C2"].data_type) == ("=1+1", "s")
    assert list(book["operator 3"].values)[1] == (
        "s2",
        "b",
        None,
        "press",
        14,
        0,
        14,
        "2, 4, 6, ...",
    )


def test_the_report_draws_each_model_and_the_layout():
    run(f"balance {MIXED} --cycle-time 110 --chart plan.html")
    page = Path("plan.html").read_text("utf-8")
    for words in (
        "mean by demand",
        "model Cargo (30% of demand)",
        "peak 137.5",
        ">left<",
        ">right<",
    ):
        assert words in page
    assert "takes 0 for City, 52 for Cargo" in page


def test_a_range_is_listed_saved_and_drawn():
    shown = run("balance fan.csv --range 80-130 --out range.csv --chart range.svg").stdout
    assert [row.split()[:2] for row in shown.splitlines()[2:]] == [
        ["3", "129"],
        ["4", "99"],
        ["5", "83"],
        ["6", "72"],
    ]
    assert Path("range.csv").read_text().splitlines()[1] == "3,129,129,0.979328,optimal"
    assert "129 (98%)" in Path("range.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("balance fan.csv --range 80", "write it as in 60-120"),
        ("balance fan.csv --range 80-90 --stations 3", "only one of them"),
        ("balance fan.csv --range 10-20", "longer than the cycle time of 20"),
        ("balance scooter.csv --cycle-time 90", "--models A,B"),
        ("check fan.csv fan.csv --parallel 2", "--parallel applies to a balance"),
        ("check fan.csv --cycle-time 20 --parallel 2", "longer than 2 cycles of 20"),
    ],
)
def test_bad_options_are_refused(command, message):
    with pytest.raises(InputError, match=message):
        run(command)
