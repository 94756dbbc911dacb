"""What a workbook shows beyond its cells' values, and workbooks that other programs write."""

import re
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
from openpyxl.styles import Alignment, Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from albp_rllib import InputError, Line, balance, check, read_line, solve
from albp_rllib.formats.documents import read_schedule, write_balance, write_line, write_schedule
from albp_rllib.formats.notices import InputWarning, collecting_warnings
from albp_rllib.formats.tables.files.workbook_archive import Archive

pytestmark = pytest.mark.filterwarnings("error")

TASKS = [["Task", "Duration", "Predecessors"], ["A", 3], ["B", 4, "A"]]
PLANT = {
    "line": [["start", "unit"], ["2027-01-04 06:00", "minutes"]],
    "tasks": [["product", "id", "duration"], ["pump", "a", 5]],
    "stations": [["id"], ["mill"]],
    "orders": [["id", "product"], ["A", "pump"]],
}
DATED = "yyyy-mm-dd hh:mm"


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)
    return path


def rewritten(path, change):
    """`change` takes each part's name and content, and may return None to drop the part."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(name, archive.read(name)) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in filter(parts.get, parts):
            archive.writestr(name, parts[name])
    return path


def durations(path, **options):
    return {task.id: task.duration for task in read_line(path, stations=1, **options).tasks}


def with_calendar(workbook, rows, merged=None):
    sheets = PLANT | {"stations": [["id", "calendar"], ["mill", "c"]], "calendars": rows}
    return workbook(merged, **sheets)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([(5, '0 "min"'), (30, '0 "s"'), (1, "0\\ \\h")], [300, 30, 3600]),
        ([(5, '0.0" min/pc"'), 2], [5, 2]),
        ([(90 / 1440, "[mm]"), (1.5 / 24, "[h]")], [90, 90]),
        ([(45 / 86400, "[ss]")], [45]),
        ([(5, '0 "pcs"'), (2, '#,##0.00 "€"')], [5, 2]),
    ],
)
def test_a_unit_may_stand_in_the_number_format(workbook, cells, expected):
    rows = [["Task", "Duration"], *([f"t{i}", cell] for i, cell in enumerate(cells))]
    assert list(durations(workbook(tasks=rows)).values()) == expected


def test_a_bare_number_among_several_formatted_units_is_refused(workbook):
    rows = [["Task", "Duration"], ["a", (5, '0 "min"')], ["b", (30, '0 "s"')], ["c", 2]]
    with pytest.raises(InputError, match=r"row 4, column 'Duration'.*different units"):
        durations(workbook(tasks=rows))


def test_a_formats_unit_is_converted_to_the_lines(workbook):
    tasks = [["id", "duration"], ["a", (2, '0 "h"')], ["b", (90 / 1440, "[mm]")]]
    assert durations(workbook(line=PLANT["line"], tasks=tasks)) == {"a": 120, "b": 90}


@pytest.mark.parametrize("by_groups", [False, True])
def test_indents_and_grouped_rows_show_an_outline(workbook, by_groups):
    def indent(book):
        sheet = book["tasks"]
        sheet.sheet_properties.outlinePr.summaryBelow = not by_groups
        for row in (3, 4):
            sheet.row_dimensions[row].outlineLevel = 1
            sheet.cell(row, 2).alignment = Alignment(indent=int(not by_groups))

    rows = [["ID", "Name", "Duration"], [1, "Frame", 7], [2, "Cut", 3], [3, "Weld", 4]]
    assert durations(edited(workbook(tasks=rows), indent)) == {"2": 3, "3": 4}
    rows[1][2] = 70
    with pytest.warns(InputWarning, match="row 2, column 'Name': read as a task"):
        assert len(durations(edited(workbook(tasks=rows), indent))) == 3


def test_a_hidden_sheet_of_tasks_gives_way_to_one_that_is_shown(workbook):
    def hide(book):
        book["Tasks"].sheet_state = "veryHidden"

    old = [["Task", "Duration"], ["old", 99]]
    path = edited(workbook(Tasks=old, New=TASKS), hide)
    with pytest.warns(InputWarning, match="'Tasks' is hidden, so it is not used"):
        assert durations(path) == {"A": 3, "B": 4}
    with pytest.warns(InputWarning, match="'New' is not used"):
        assert durations(path, sheet="Tasks") == {"old": 99}
    with pytest.warns(InputWarning, match="it is hidden, and is read"):
        assert durations(edited(workbook(Tasks=old), hide)) == {"old": 99}


def test_hidden_rows_and_columns_are_read_with_a_note(workbook):
    def hide(book):
        book["tasks"].row_dimensions[3].hidden = book["tasks"].column_dimensions["C"].hidden = True

    with collecting_warnings() as notes:
        assert read_line(edited(workbook(tasks=TASKS), hide), stations=1).tasks[1].after == ["A"]
    assert "row 3: hidden or filtered out" in notes[0] and "column C: hidden" in notes[1]


@pytest.mark.parametrize(("result", "awaits"), [(0, True), (6, True), (0, False)])
def test_a_zero_that_stands_in_for_a_formulas_result_is_refused(workbook, result, awaits):
    def store(_, content):
        content = re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>%d</v>" % result, content)
        return content if awaits else content.replace(b'fullCalcOnLoad="1"', b"")

    path = rewritten(workbook(tasks=[*TASKS[:2], ["B", "=B2*2"]]), store)
    if awaits and not result:
        with pytest.raises(InputError, match="row 3, column 'Duration': the formula has no saved"):
            durations(path)
    else:
        assert durations(path)["B"] == result


def test_hours_merged_over_five_days_hold_for_each(workbook):
    rows = [["id", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"], ["c", "06:00-14:00"]]
    week = read_line(with_calendar(workbook, rows, "B2:F2")).calendars[0].week
    assert week == {day: ["06:00-14:00"] for day in rows[0][1:6]}


def test_a_time_merged_over_stations_holds_for_each_and_over_other_columns_is_refused(workbook):
    rows = [["id", "duration:a", "duration:b", "release"], ["t", 5]]
    assert read_line(workbook("B2:C2", tasks=rows)).tasks[0].duration == {"a": 5, "b": 5}
    with pytest.raises(InputError, match="row 2, column 'release': '5' under 'duration:a'"):
        read_line(workbook("B2:D2", tasks=rows))


def test_a_heading_merged_across_the_table_stays_a_heading(workbook):
    rows = [["Name", "ID", "Duration"], ["Frame"], ["Cut", 1, 3], ["Weld", 2, 4]]
    with pytest.warns(InputWarning, match="row 2: taken as a heading"):
        assert durations(workbook("A2:C2", tasks=rows)) == {"1": 3, "2": 4}


@pytest.mark.parametrize("end", [(1.25, "h:mm"), (1.25, "[h]:mm"), (0.25, "h:mm AM/PM")])
def test_a_night_shift_may_end_on_the_spreadsheets_second_day(workbook, end):
    rows = [["id", "days", "from", "to"], ["c", "mon", (22 / 24, "h:mm"), end]]
    assert read_line(with_calendar(workbook, rows)).calendars[0].week == {"mon": ["22:00-06:00"]}


def test_an_unformatted_holiday_counts_from_its_workbooks_own_epoch(workbook):
    rows = [["id", "days", "spans", "holidays"], ["c", "mon-fri", "6:00-14:00", 44938]]
    path = edited(with_calendar(workbook, rows), lambda b: setattr(b, "epoch", CALENDAR_MAC_1904))
    assert read_line(path).calendars[0].holidays == [date(2027, 1, 13)]


def with_due_dates(workbook, *cells):
    orders = [["id", "product", "due"], *([f"o{i}", "pump", c] for i, c in enumerate(cells))]
    return read_line(workbook(**PLANT | {"orders": orders}))


def test_a_number_typed_into_a_date_cell_is_not_taken_for_a_date(workbook):
    with pytest.raises(InputError, match=r"row 2, column 'due': .* may be the number 2400"):
        with_due_dates(workbook, (2400, DATED))
    with pytest.warns(InputWarning, match="may be the number 60000"):
        with_due_dates(workbook, (60000, DATED))


def test_date_cells_beside_dates_that_stayed_text_may_be_swapped(workbook):
    swapped, sure = (datetime(2027, 5, 1, 6), DATED), (datetime(2027, 1, 20, 6), DATED)
    with pytest.raises(InputError, match=r"row 2, column 'due': .* misread 2027-01-05"):
        with_due_dates(workbook, swapped, "13/01/2027 06:00")
    with pytest.warns(InputWarning, match="misread 2027-01-05"):
        with_due_dates(workbook, swapped, sure, "13/01/2027 06:00")
    assert with_due_dates(workbook, swapped, "2027-01-13 06:00").orders[0].due.month == 5


def test_a_date_cell_that_shows_no_time_gets_a_note(workbook):
    with pytest.warns(InputWarning, match="'o0': due: 2027-01-13 has no time of day"):
        with_due_dates(workbook, (date(2027, 1, 13), "yyyy-mm-dd"))
    assert with_due_dates(workbook, (datetime(2027, 1, 13), DATED)).orders[0].due.hour == 0


@pytest.fixture
def ours(tmp_path):
    write_line(read_line("workshop"), tmp_path / "ours.xlsx")
    return tmp_path / "ours.xlsx"


@pytest.mark.parametrize("name", ["stations", "resources", "orders", "calendars", "setups", "line"])
def test_a_sheet_that_was_deleted_from_our_workbook_is_missed(ours, name):
    with pytest.raises(InputError, match=f"the sheet '{name}' that this workbook was written with"):
        read_line(edited(ours, lambda book: book.remove(book[name])))


def test_a_deleted_sheet_can_be_ignored_and_one_that_cannot_matter_gets_a_note(ours, tmp_path):
    edited(ours, lambda book: book.remove(book["setups"]))
    assert not any(isinstance(s.setup, dict) for s in read_line(ours, ignore=["setups"]).stations)
    line = Line(stations=[{"id": "w"}], tasks=[{"id": "a", "duration": 1, "due": 1}])
    write_line(line, ours)
    with pytest.warns(InputWarning, match="the sheet 'setups' is gone"):
        assert read_line(edited(ours, lambda book: book.remove(book["setups"]))) == line


def test_a_sheet_that_is_listed_and_missing_from_the_archive_is_named(ours):
    rewritten(ours, lambda name, content: None if name.endswith("sheet6.xml") else content)
    with pytest.raises(
        InputError, match="sheet 'setups' is listed in the workbook, and is missing"
    ):
        read_line(ours)
    assert read_line(ours, ignore=["setups"]).orders


def test_our_own_results_are_not_read_as_lines(tmp_path):
    for name in ("plan.xlsx", "plan.csv"):
        write_schedule(solve(read_line("workshop"), method="rule"), tmp_path / name)
        for column in (None, {"duration": "start"}):
            with pytest.raises(InputError, match="this is a schedule, and not a line"):
                read_line(tmp_path / name, column=column)
    line = Line(stations=[{"id": "w"}], tasks=[{"id": "a", "duration": 1}])
    write_balance(balance(line, cycle_time=2), tmp_path / "balance.xlsx")
    with pytest.raises(InputError, match="this is a balance, and not a line"):
        read_line(tmp_path / "balance.xlsx")


def test_a_large_sheet_matters_only_if_it_is_read(workbook):
    def style_the_last_column(book):
        for row in range(1, 400):
            book["tasks"].cell(row, 2**14).font = Font(bold=True)

    log = [["when", "what"], *([i, "x"] for i in range(21_000))]
    path = edited(workbook(tasks=TASKS, log=log), style_the_last_column)
    assert durations(path, ignore=["log"]) == {"A": 3, "B": 4}
    with pytest.warns(InputWarning, match="'log' is not used"):
        assert len(durations(path, sheet="tasks")) == 2
    with pytest.raises(InputError, match="sheet 'log': the table has over 20,000 rows"):
        durations(path, sheet="log")


def test_precedences_that_are_too_many_to_read_are_not_passed_over(saved):
    saved("line/tasks.csv", "id,duration\na,1\nb,1\n")
    path = saved("line/more.csv", "from,to\n" + "a,b\n" * 21_000)
    with pytest.raises(InputError, match=r"more\.csv: the table has over 20,000 rows"):
        durations(path.parent)


def test_formatted_empty_rows_never_reach_the_parser(workbook):
    blank = b'<row r="%d" s="0" customFormat="1"><c r="A%d" s="0"/></row>'
    rows = b"".join(blank % (n, n) for n in range(4, 200_000))
    last = b'<row r="200000"><c t="inlineStr"><is><t>C</t></is></c><c><v>5</v></c></row>'
    end = b"</sheetData>"
    path = rewritten(workbook(tasks=TASKS), lambda _, xml: xml.replace(end, rows + last + end))
    path = rewritten(path, lambda name, xml: xml.replace(last, b"") if "sheet1" in name else xml)
    assert durations(path) == {"A": 3, "B": 4, "C": 5}
    assert len([*Archive(path.read_bytes()).sheet_elements("xl/worksheets/sheet2.xml")]) < 100


def test_a_strict_workbook_is_read(workbook):
    def strict(_, content):
        usual, other = b"schemas.openxmlformats.org/%b/2006/", b"purl.oclc.org/ooxml/%b/"
        for part in (b"spreadsheetml", b"officeDocument"):
            content = content.replace(usual % part, other % part)
        return content.replace(b't="n"><v>46400.25', b't="d"><v>2027-01-13T06:00:00')

    orders = [["id", "product", "due"], ["A", "pump", (46400.25, DATED)]]
    path = rewritten(workbook(**PLANT | {"orders": orders}), strict)
    assert read_line(path).orders[0].due == datetime(2027, 1, 13, 6)


def test_escapes_in_text_are_undone(workbook):
    rows = [["id", "name", "duration"], ["a_x000D_", "one_x000D_\ntwo _x005F_x0041_", 1]]
    task = read_line(workbook(tasks=rows), stations=1).tasks[0]
    assert (task.id, task.name) == ("a", "one\r\ntwo _x0041_")


def test_tasks_that_look_like_totals_or_like_each_other_come_back(tmp_path):
    tasks = [
        {"id": "a", "name": "b", "duration": 1},
        {"id": "b", "name": "a", "duration": 2, "after": ["a"]},
        {"id": "Total", "name": "_x0041_\uffff\x07", "duration": 3},
        {"id": "Takt time", "name": "Sum", "duration": 3},
    ]
    stations = [{"id": "v"}, {"id": "w"}, {"id": "Total", "capacity": 2}]
    write_line(line := Line(stations=stations, tasks=tasks), tmp_path / "line.xlsx")
    assert read_line(tmp_path / "line.xlsx") == line


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_every_plan_that_is_written_passes_the_check(tmp_path, suffix):
    ids = ["a", "a ", " a", "b\u00a0c", "e\u0301", "=1 ", "x\r\ny", "two,  spaces", "\uffff"]
    tasks = [{"id": name, "name": "\uffff", "duration": 10**9} for name in ids]
    line = Line(stations=[{"id": "w\u00a01 "}], tasks=tasks)
    write_schedule(solve(line, method="rule"), tmp_path / f"plan{suffix}")
    assert check(line, read_schedule(tmp_path / f"plan{suffix}", line)) == []
