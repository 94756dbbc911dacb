import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from albp_rllib import InputError, read_line
from albp_rllib.cli.main import build_app

FAN = Path(__file__).parents[2] / "docs/examples/fan.csv"


@pytest.fixture(autouse=True)
def in_a_folder_with_the_fan(tmp_path, monkeypatch):
    monkeypatch.chdir(Path(shutil.copy(FAN, tmp_path)).parent)


def run(command):
    return CliRunner().invoke(build_app(("convert", "balance")), command, catch_exceptions=False)


def balance(arguments):
    return json.loads(run(f"balance {arguments} --json").stdout)


def test_a_shipped_line_survives_every_format_in_turn():
    for step in ("ebike a.xlsx", "a.xlsx b.yaml", "b.yaml c.json"):
        assert run(f"convert {step}").exit_code == 0
    assert read_line("c.json") == read_line("ebike")


def test_a_balance_is_shown_saved_and_drawn():
    shown = run("balance fan.csv --cycle-time 100 --out fan.xlsx --chart fan.html").stdout
    assert "4 stations, cycle time 100 (optimal; lower bound 4 stations)" in shown
    assert "efficiency 94.8%, idle time 21" in shown
    rows = list(openpyxl.load_workbook("fan.xlsx")["balance"].values)
    assert (len(rows), rows[1]) == (15, ("s1", "010", "Place base", 14))
    assert "<title>050: Mount motor\ntakes 41 at s2" in Path("fan.html").read_text("utf-8")


def test_the_question_may_come_from_the_file():
    run("convert fan.csv@100 paced.json")
    run("convert fan.csv four.json --stations 4")
    assert len(balance("fan.csv@100")["stations"]) == len(balance("paced.json")["stations"]) == 4
    assert (
        balance("four.json")["cycle_time"] == balance("paced.json --stations 4")["cycle_time"] == 99
    )


def test_no_balance_exits_with_1_and_writes_nothing():
    result = run("balance paper --cycle-time 5 --json --out plan.json")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (1, "infeasible")
    assert not Path("plan.json").exists()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("balance fan.csv", "give --cycle-time C"),
        ("balance fan.csv --cycle-time 44", r"fan.csv: task '120' \(Run test\) takes 45"),
        ("balance fan.csv@100 --out fan.csv", "is being read"),
        ("balance fan.csv@100 --chart fan.gif", "cannot be drawn"),
        ("convert paper paper.csv", r"end it in \.json"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_lost(command, message):
    with pytest.raises(InputError, match=message):
        run(command)
    assert [path.read_bytes() for path in Path().iterdir()] == [FAN.read_bytes()]
