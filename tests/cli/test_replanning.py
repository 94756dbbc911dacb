"""A Tuesday morning on the command line."""

import json

import openpyxl
import pytest

from albp_rllib import InputError, read_schedule
from tests.commands import albp_here, invoke

PLANT = """
start: 2027-03-01T06:00
unit: minutes
due_time: "08:00"
objective: {tardiness: 1}
stations: [{id: mill}]
products: [{id: pump, tasks: [{id: "10", duration: 10}]}]
orders:
  - {id: A, product: pump, quantity: 4, lot: 4, due: 2027-03-01T06:40}
  - {id: B, product: pump, quantity: 4, lot: 4, due: 2027-03-01T07:20}
  - {id: C, product: pump, quantity: 4, lot: 4, due: 2027-03-01T09:00}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plant.yaml").write_text(PLANT)
    (tmp_path / "pressed.yaml").write_text(PLANT.replace("T09:00}", "T07:20, weight: 9}"))
    albp_here("solve", "plant.yaml", "--out", "plan.json")
    return tmp_path


def test_a_replan_lists_its_changes_and_keeps_the_earlier_plan(folder):
    earlier = (folder / "plan.json").read_text()
    options = ["--start-from", "plan.json", "--freeze-until", "2027-03-01T06:10"]
    replan = ["solve", "pressed.yaml", *options, "--change-cost", "2.5"]
    text = albp_here(*replan, "--out", "new.xlsx")
    assert "C/1/10 now comes after A/1/10 on mill, and no longer after B/1/10" in text
    assert "cost 45" in text and "2 changes at 2.5 each" in text
    book = openpyxl.load_workbook("new.xlsx")
    assert [row[0].value for row in book["changes by order"]] == ["order", "B", "C"]
    assert "a valid schedule" in albp_here("check", "pressed.yaml", "new.xlsx", *options)
    wider = invoke("check", "pressed.yaml", "new.xlsx", *options[:3], "2027-03-01T07:00")
    assert (wider.exit_code, "ahead of the frozen task 'B/1/10'" in wider.stdout) == (1, True)

    albp_here(*replan, "--out", "plan.json")
    assert len(read_schedule("plan.json").changes) == 2
    assert "cost 45" in albp_here("check", "pressed.yaml", "plan.json")
    albp_here(*replan, "--out", "plan.json")
    assert (folder / "plan.1.json").read_text() == earlier
    assert len(read_schedule("plan.2.json").changes) == 2


def test_from_the_floor_s_table_to_lists_that_start_just_in_time(folder):
    rows = (
        "order,task,station,start,end,good,scrap\nB,10,mill,2027-03-01 06:00,2027-03-01 06:40,3,1\n"
    )
    (folder / "actuals.csv").write_text(rows)
    options = ["--state", "actuals.csv", "--now", "2027-03-01T06:45", "--start-from", "plan.json"]
    more = ["--change-cost", "auto", "--just-in-time", "10", "--lists", "lists.csv", "--json"]
    found = json.loads(albp_here("solve", "plant.yaml", *options, *more))
    assert [(e["id"], e["start"]) for e in found["tasks"]] == [("A/1/10", 45), ("C/1/10", 130)]
    assert (found["changes"], "C/1/10" in (folder / "lists.csv").read_text()) == ([], True)
    promised = json.loads(albp_here("promise", "plant.yaml", "pump", 1, *options, "--json"))
    assert promised["end_at"] == "2027-03-01T07:35"


def test_a_promise_in_words_and_as_files():
    ask = ["promise", "plant.yaml", "pump", 2, "--start-from", "plan.json"]
    text = albp_here(*ask, "--by", "2027-03-01T07:00", "--out", "p.json", "--out-line", "l.yaml")
    assert "2 of pump can be ready at Mon 2027-03-01 07:40" in text
    assert "To be ready at Mon 2027-03-01 07:00, these orders would have to give way" in text
    assert "a valid schedule" in albp_here("check", "l.yaml", "p.json")
    on_the_day = json.loads(albp_here(*ask, "--by", "2027-03-01", "--json"))
    assert (on_the_day["by"], on_the_day["in_time"], on_the_day["end"]) == (120, True, 100)
    with pytest.raises(InputError, match="is being read"):
        invoke(*ask, "--out", "plan.json")


def test_a_what_if_in_words_and_as_files(folder):
    changes = "now: 2027-03-01T06:40\ndown: [{station: mill, until: 2027-03-01T07:00}]\n"
    (folder / "changes.yaml").write_text(changes)
    ask = ["what-if", "plant.yaml", "changes.yaml", "--start-from", "plan.json"]
    outputs = ["--out", "w.json", "--out-line", "l.json", "--out-state", "s.json"]
    assert "after, replanned" in albp_here(*ask, *outputs)
    assert "a valid schedule" in albp_here("check", "l.json", "w.json", "--state", "s.json")
    found = json.loads(albp_here(*ask, "--json"))
    assert [found[side]["cost"] for side in ("before", "shifted", "after")] == [0, 20, 20]
    (folder / "changes.yaml").write_text("breakdown: mill\n")
    with pytest.raises(InputError, match=r"changes\.yaml.*breakdown"):
        invoke(*ask)
