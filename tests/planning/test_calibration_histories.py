"""What calibration makes of the rows of a real history."""

from copy import deepcopy

import openpyxl
import pytest

from albp_rllib import Breakdowns, InputError, InputWarning, Line, State, calibrate, read_schedule
from tests.factories import SAMPLES, sample
from tests.histories import HEADER, PUMPS, pumps

MONDAY = "2027-02-01"
DOWN = "station,from,until"


@pytest.fixture
def table(tmp_path):
    def write(*rows, header=None, name="actuals.csv"):
        """A time such as @06:00 is on the first Monday."""
        text = "\n".join([header or ",".join(HEADER), *rows]).replace("@", f"{MONDAY} ")
        (path := tmp_path / name).write_text(text)
        return path

    return write


def daily(step, station, end, size=10, days=range(1, 6)):
    """A lot on each day of a week, from 06:00."""
    return [
        f"W{day},pump,{step},{station},2027-02-{day:02} 06:00,2027-02-{day:02} {end},{size},0"
        for day in days
    ]


def with_steps(*tasks, **changes):
    return pumps(products=[{"id": "pump", "tasks": list(tasks)}], **changes)


def reasons(found):
    return {record.reason: len(record.rows) for record in found.left_out}


def time_of(table, rows, line=None, **options):
    """The time that one lot's rows come to, beside a copy under another order."""
    twins = [*rows, *(row.replace("W1", "W2") for row in rows)]
    (step,) = calibrate(line or pumps(), table(*twins, **options)).steps
    assert step.lots == 2
    return pytest.approx(step.time.value)


def test_nights_weekends_and_past_holidays_are_not_work(table):
    row = "W1,pump,10,saw,2027-02-05 13:00,2027-02-09 06:30,20,0"
    calendar = PUMPS["calendars"][0] | {"holidays": ["2027-02-08"]}
    assert time_of(table, [row], pumps(calendars=[calendar])) == 90


def test_work_that_is_booked_in_closed_hours_counts(table):
    assert time_of(table, ["W1,pump,10,saw,@13:30,@14:20,10,0"]) == 50


def test_a_task_pauses_with_its_named_crew_and_with_the_person_who_has_its_skill(table):
    calendars = [*PUMPS["calendars"], {"id": "half", "week": {"mon-fri": ["06:00-10:00"]}}]
    people = [
        {"id": "ann", "kind": "reusable", "stock": 1, "calendar": "half", "skills": ["cnc"]},
        {"id": "bob", "kind": "reusable", "stock": 1, "calendar": "days", "skills": ["cnc"]},
    ]
    row, header = "W1,pump,10,saw,@09:00,2027-02-02 07:00,10,0", ",".join([*HEADER, "Operator"])
    for need, crew, time in (("ann", "", 120), ("cnc", "ann", 120), ("cnc", "bob", 360)):
        task = {"id": "10", "duration": 12, "pausable": True, "needs": {need: 1}}
        line = with_steps(task, calendars=calendars, resources=people)
        assert time_of(table, [f"{row},{crew}"], line, header=header) == time


def test_partial_confirmations_make_one_lot_without_repeats_and_reversals(table):
    rows = [
        "W1,pump,10,saw,@06:00,@06:10,0,0",
        "W1,pump,10,saw,@06:10,,,",
        "W1,pump,10,saw,@06:10,@06:30,4,1",
        "W1,pump,10,saw,@06:10,@06:30,4,1",
        "W1,pump,10,saw,@07:00,@09:00,50,0",
        "W1,pump,10,saw,@07:00,@09:00,-50,0",
        "W1,pump,10,,@07:00,@07:25,5,0",
    ]
    assert time_of(table, rows) == 55
    found = calibrate(pumps(), table(*rows))
    assert (found.steps[0].size, found.steps[0].time) == (10, None)
    assert reasons(found) == {"the row repeats another": 2, "the booking was taken back": 2}


def test_a_booked_changeover_is_no_part_of_the_step(table):
    line = with_steps({"id": "10", "duration": 4}, stations=[{"id": "saw", "setup": 15}])
    rows = ["W1,pump,10,saw,@06:00,@06:15,0,0", "W1,pump,10,saw,@06:15,@06:55,10,0"]
    assert time_of(table, rows, line) == 40


def test_an_order_is_cut_into_the_product_s_lots(table):
    products = deepcopy(PUMPS["products"])
    products[0]["lot"] = 5
    rows = [f"W1,pump,10,saw,@0{hour}:00,@0{hour}:33,5,0" for hour in (6, 7, 8)]
    (step,) = calibrate(pumps(products=products), table(*rows)).steps
    assert (step.lots, step.size, step.time.value) == (3, 5, pytest.approx(33))


@pytest.mark.parametrize(
    "row, reason",
    [
        ("X,valve,10,saw,@06:00,@07:00,10,0", "the line has no product 'valve'"),
        ("X,pump,99,saw,@06:00,@07:00,10,0", "the line has no step 'pump/99'"),
        ("X,pump,,saw,@06:00,@07:00,10,0", "no step is named"),
        ("X,pump,10,laser,@06:00,@07:00,10,0", "the line has no station 'laser'"),
        ("X,pump,10,bench,@06:00,@07:00,10,0", "the line does not let the step run on 'bench'"),
        ("X,pump,10,saw,@06:00,,4,0", "the lot has a row without an end"),
        ("X,pump,10,saw,,@07:00,10,0", "the lot has a row without a start"),
        ("X,pump,10,saw,@08:00,@07:00,10,0", "the lot has a row that ends before it starts"),
        ("X,pump,10,saw,2027-02-01,2027-02-02,10,0", "the lot has a row with days, and no times"),
        ("X,pump,10,saw,@07:00,@07:00,10,0", "it took no time"),
        ("X,pump,10,saw,@06:00,@07:00,0,0", "no pieces were booked"),
        ("X,pump,10,saw,@06:00,@07:00,,", "no column 'good' gives the size"),
        ("X,pump,10,saw,@06:00,9999-12-31 00:00,10,0", "a date is over 20 years"),
        ("X,pump,10,saw,@06:00,2027-02-02 06:05,10,0", "it is an outlier"),
        ("X,pump,10,saw,@06:00,@06:01,10,0", "it is an outlier"),
    ],
)
def test_a_row_that_says_nothing_is_left_out_with_its_reason(table, row, reason):
    found = calibrate(pumps(), path := table(row, *daily(10, "saw", "07:00")))
    ((place, why),) = found.to_pandas("left_out").values
    assert (place, why[: len(reason)]) == (f"{path}, row 2", reason)
    task = found.line.products[0].tasks[0]
    assert (task.fixed, task.duration) == (12, {"saw": 4.8})


def test_a_row_needs_no_product_or_station_where_the_line_settles_them(table):
    valve = {"id": "valve", "tasks": [{"id": "20", "duration": 1}]}
    rows = ["A,020,@06:00,@07:00,", "gone,20,@06:00,@07:00,10", "gone,30,@06:00,@07:00,10"]
    line = pumps(products=[*PUMPS["products"], valve])
    found = calibrate(line, table(*rows, header="order,task,start,end,good"))
    assert [(step.task, step.size) for step in found.steps] == [("20", 10), ("30", 10)]
    assert [*reasons(found)] == [
        "no product is named, the line lacks the order, and several have the step '20'"
    ]


def test_a_load_times_its_longest_step_once(table):
    steps = {"id": "long", "fixed": {"oven": 120}}, {"id": "short", "fixed": {"oven": 30}}
    line = with_steps(*steps, stations=[{"id": "oven", "batch": 50}])
    rows = [*daily("long", "oven", "08:30"), *daily("short", "oven", "08:31")]
    found = calibrate(line, table(*rows, "W9,pump,long,oven,@06:01,@08:30,5,0"))
    assert [task.fixed for task in found.line.products[0].tasks] == [{"oven": 150}, {"oven": 30}]
    assert reasons(found) == {"another lot gives the time of its load": 6}


def test_a_lot_that_may_have_waited_for_transfer_lots_is_left_out(table):
    first, second = deepcopy(PUMPS["products"][0]["tasks"][:2])
    rows = [*daily(10, "saw", "06:50"), *daily(20, "mill1", "07:00", days=(1, 2))]
    rows += ["W3,pump,20,mill1,2027-02-03 06:40,2027-02-03 07:40,10,0"]
    found = calibrate(with_steps(first | {"transfer": 2}, second), table(*rows))
    assert (found.steps[1].lots, reasons(found)) == (1, {"it may have waited for transfer lots": 2})


def test_a_schedule_that_was_worked_as_planned_shows_no_change():
    line, planned = sample(), read_schedule(SAMPLES / "schedule-3.json").tasks
    rows = [
        {"id": t.id, "station": t.station, "start": t.start, "end": t.end, "good": t.quantity}
        | {"crew": [name for names in (t.crew or {}).values() for name in names]}
        for t in planned
    ]
    again = [row | {"id": row["id"].replace("/1/", "/99/")} for row in rows]
    steps = calibrate(line, State.from_dict({"actuals": [*rows, *again]})).steps
    timed = [step for step in steps if step.time]
    assert len(timed) > 2
    assert [step.time.value for step in timed] == pytest.approx([step.planned for step in timed])


def test_too_few_lots_are_reported_and_get_the_pooled_variation(table):
    rows = [*daily(10, "saw", "07:00"), *daily(10, "saw", "07:10", days=range(8, 13))]
    found = calibrate(pumps(), table(*rows, *daily(30, "bench", "07:30", days=(1, 2, 3))))
    few = found.steps[1]
    assert (few.time.value, few.time.written) == (pytest.approx(90), False)
    assert found.line.products[0].tasks[1:] == pumps().products[0].tasks[1:]
    assert found.line.variation == round(found.variation.value, 3) > 0
    notes = "\n".join(found.notes)
    assert "no lot was timed of 'pump/20'" in notes
    assert "the time of 'pump/30' is not written: that takes 5 lots" in notes


def test_no_time_per_lot_is_added_where_that_would_change_the_lots(table):
    line = with_steps({"id": "10", "duration": 4})
    rows = [*daily(10, "saw", "06:40", 5), *daily(10, "saw", "07:10", 20, range(8, 13))]
    copy = calibrate(line, table(*rows)).line
    assert (copy.products[0].tasks[0].fixed, copy.task_count) == (0, line.task_count)


def test_a_time_that_no_longer_fits_a_shift_keeps_its_old_value(table):
    tasks = {"id": "10", "fixed": 10, "duration": 4}, {"id": "30", "fixed": 20, "duration": 3}
    line = with_steps(*tasks, orders=[{"id": "A", "product": "pump", "quantity": 100}])
    found = calibrate(line, table(*daily(10, "saw", "07:15"), *daily(30, "bench", "07:00")))
    assert [task.duration for task in found.line.products[0].tasks] == [4, 3.6]
    assert [step.time.written for step in found.steps] == [False, True]
    assert "'pump/10' keeps its time" in found.notes[0] and "takes 615 without" in found.notes[0]


def test_one_off_tasks_on_a_line_without_dates_are_timed_from_repeated_rows(table):
    line = Line.from_dict({"stations": [{"id": "s"}], "tasks": [{"id": "fit", "duration": 10}]})
    path = table(*(f"fit,{20 * n},{20 * n + 12}" for n in range(5)), header="task,start,end")
    assert calibrate(line, path).line.tasks[0].duration == 12


def test_outages_are_counted_in_open_time_and_taken_out_of_the_work(table):
    outages = [
        "saw,@06:20,@06:30",
        "saw,@06:30,@06:40",
        "saw,@13:30,2027-02-02 06:00",
        "saw,2027-02-03 18:00,2027-02-03 19:00",
        "saw,2027-02-02 10:00,",
        "saw,2026-05-04 08:00,2026-05-04 09:00",
    ]
    rows = ["W0,pump,10,saw,@06:00,@07:20,10,0", *daily(10, "saw", "07:00", days=range(2, 6))]
    found = calibrate(pumps(), table(*rows), down=table(*outages, header=DOWN, name="down.csv"))
    saw = found.stations[0]
    assert (saw.uptime, saw.every.count, saw.repair.value) == (4 * 480 + 60 - 50, 3, 25)
    assert (found.steps[0].time.high, found.line.stations[0].breakdowns) == (
        pytest.approx(60),
        None,
    )
    assert sorted(reasons(found)) == [
        "the outage began outside the time that the actuals cover",
        "the outage counts as a failure without a length, as the station did a lot during it",
        "the outage lies in closed hours",
    ]


def test_a_missing_week_is_no_time_without_failures(table):
    weeks = [
        table(*daily(10, "saw", "07:00", days=range(day, day + 5)), name=f"{day}.csv")
        for day in (1, 15)
    ]
    found = calibrate(pumps(), weeks, down=table(header=DOWN, name="down.csv"))
    assert found.stations[0].uptime == 2 * (4 * 480 + 60)


def test_without_outages_the_line_s_breakdowns_stay(table):
    stations = [
        station | {"breakdowns": {"every": 500, "repair": 9}} for station in PUMPS["stations"]
    ]
    found = calibrate(pumps(stations=stations), table(*daily(10, "saw", "07:00")))
    assert found.line.stations[0].breakdowns == Breakdowns(every=500, repair=9)
    assert found.stations == [] and "breakdowns were not estimated" in found.notes[-1]


def test_a_german_workbook_has_a_sheet_for_each_week_and_one_of_outages(tmp_path):
    book, header = openpyxl.Workbook(), "Auftrag Material Vorgang Iststart Istende Gutmenge"
    book.active.append(["Export"])
    for day in (1, 8):
        (sheet := book.create_sheet(f"KW {day}")).append(header.split())
        sheet.append([day, "PUMP", 10, f"{day}.2.2027 06:00", f"{day}.2.2027 07:00", 10])
    (sheet := book.create_sheet("Störungen")).append(["Arbeitsplatz", "Datum", "von", "bis"])
    sheet.append(["Saw", "1.2.2027", "06:10", "06:30"])
    book.save(path := tmp_path / "mes.xlsx")
    with pytest.warns(InputWarning, match="sheet 'Sheet' is not used"):
        found = calibrate(pumps(), path)
    assert (found.steps[0].lots, found.stations[0].repair.value) == (2, 20)


def test_unusable_tables_are_refused_with_the_fix(table):
    with pytest.raises(InputError, match=r"actuals.csv: row 1: no column is headed 'start'"):
        calibrate(pumps(), table("A,10,@07:00", header="order,task,end"))
    with pytest.raises(InputError, match=r"actuals.csv: row 2, column 'Good': 'ten' is not"):
        calibrate(pumps(), table("X,pump,10,saw,@06:00,@07:00,ten,0"))
    with pytest.raises(InputError, match=r"(?s)row 2: the line has no product 'valve'.*no row"):
        calibrate(pumps(), table("X,valve,10,saw,@06:00,@07:00,10,0"))
    down = table("saw,@07:00", header="station,until", name="down.csv")
    with pytest.raises(InputError, match=r"down.csv: row 1: no column is headed 'from'"):
        calibrate(pumps(), table(*daily(10, "saw", "07:00")), down=down)
