import re
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from albp_rllib import InputError, Line, check, dispatch_lists, read_line, solve
from albp_rllib.formats.documents import read_schedule, write_schedule

SAMPLES = Path(__file__).parents[1] / "samples"
LINE = read_line(SAMPLES / "line-2.json")
SCHEDULE = read_schedule(SAMPLES / "schedule-2.json")
HEADER = (
    "id",
    "name",
    "order",
    "product",
    "station",
    "start",
    "end",
    "setup",
    "start_at",
    "end_at",
)


def edited(tmp_path, **cells):
    write_schedule(SCHEDULE, path := tmp_path / "plan.xlsx", LINE)
    book = openpyxl.load_workbook(path)
    for address, value in cells.items():
        book["schedule"][address] = value
    book.save(path)
    return read_schedule(path, LINE)


@pytest.mark.parametrize("line", [LINE, None], ids=["with its line", "alone"])
@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_the_entries_come_back(tmp_path, suffix, line):
    write_schedule(SCHEDULE, path := tmp_path / f"plan{suffix}", LINE)
    assert read_schedule(path, line).tasks == SCHEDULE.tasks


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
@pytest.mark.parametrize(
    "dates", [{}, {"start": "2027-03-01T06:00", "unit": "minutes"}], ids=["numbers", "dates"]
)
def test_late_tasks_come_back_and_the_plan_gives_its_lists(tmp_path, suffix, dates):
    tasks = [{"id": name, "duration": 50, "deadline": 60} for name in "xy"]
    line = Line.from_dict({"stations": [{"id": "a"}], "tasks": tasks} | dates)
    plan = solve(line, allow_late=True)
    write_schedule(plan, path := tmp_path / f"plan{suffix}", line)
    read = read_schedule(path, line)
    assert [(task.deadline, task.end) for task in read.late] == [(60, 100)]
    assert read.late == plan.late
    assert check(line, read) and not check(line, read, allow_late=True)
    assert dispatch_lists(line, read) == dispatch_lists(line, plan)


def test_a_workbook_has_orders_date_cells_and_the_cost(tmp_path):
    write_schedule(SCHEDULE, tmp_path / "plan.xlsx", LINE)
    sheets = {s.title: list(s.values) for s in openpyxl.load_workbook(tmp_path / "plan.xlsx")}
    times = datetime(2027, 1, 4, 6, 15), datetime(2027, 1, 4, 6, 39)
    first = ("A17/1/010", "Paint frame", "A17", "city", "paint", 15, 39, 15, *times)
    assert sheets["schedule"][:2] == [HEADER, first]
    dates = datetime(2027, 1, 4, 8, 54), datetime(2027, 1, 4, 9)
    assert sheets["orders"][1] == ("A17", "city", 2, 174, 180, 0, *dates)
    assert [row[0] for row in sheets["orders"]] == ["id", "A17", "A18", "audit"]
    assert {("cost", 301.5), ("setup_time", 65), ("unit", "minutes")} <= set(sheets["summary"])


@pytest.mark.parametrize(
    "cells",
    [{"F6": 190, "G6": 275}, {"I6": datetime(2027, 1, 4, 9, 10), "J6": "2027-01-04 10:35"}],
    ids=["numbers", "dates"],
)
def test_an_edit_of_only_the_numbers_or_only_the_dates_is_a_fault(tmp_path, cells):
    faults = check(LINE, edited(tmp_path, **cells))
    assert len(faults) == 2
    assert all("'A18/1/020'" in fault and "is the time" in fault for fault in faults)


def test_dates_count_where_the_numbers_are_cleared(tmp_path):
    plan = edited(tmp_path, F6=None, G6=None, I6="4 Jan 2027 9:10", J6="2027-01-04 10:35")
    assert (plan.tasks[-1].start, plan.tasks[-1].end, check(LINE, plan)) == (190, 275, [])


@pytest.mark.parametrize("header", ["start_at,end_at", "Start,End"])
def test_a_table_of_dates_alone_needs_its_line(saved, header):
    path = saved("plan.csv", f"id,station,{header}\na,w,2027-01-04 07:00,2027-01-04T08:30\n")
    assert [(e.start, e.end) for e in read_schedule(path, LINE).tasks] == [(60, 150)]
    with pytest.raises(InputError, match=r"row 2, column .* needs a line with 'start'"):
        read_schedule(path)


@pytest.mark.parametrize("spelling", [r"1/4/2027 ", r"04/01/2027 "])
def test_the_numbers_settle_the_dates_that_a_spreadsheet_saved(tmp_path, spelling):
    write_schedule(SCHEDULE, path := tmp_path / "plan.csv", LINE)
    text, count = re.subn("2027-01-04 0?", spelling, path.read_text())
    path.write_text(text)
    assert (count, read_schedule(path, LINE).tasks) == (10, SCHEDULE.tasks)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"F2": None, "I2": None}, "row 2, column 'start': the cell is empty"),
        ({"F2": None, "I2": datetime(2026, 1, 4)}, "column 'start_at': .* before the line's start"),
        ({"J2": "soon"}, "column 'end_at': 'soon' is not a date"),
    ],
)
def test_a_faulty_cell_is_named(tmp_path, cells, message):
    with pytest.raises(InputError, match=message):
        edited(tmp_path, **cells)


def test_a_planners_own_columns_mean_nothing_to_a_line_of_version_1(saved):
    path = saved("plan.csv", "id,station,start,end,Setup,Start date\nt1,w1,0,4,jig 3,Monday\n")
    assert read_schedule(path, read_line(SAMPLES / "line-1.json")).format == "albp-schedule/1"
