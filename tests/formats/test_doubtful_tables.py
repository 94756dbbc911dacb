"""Tables that could mean two things are read in the usual way with a note, or are refused."""

from datetime import datetime

import pytest

from albp_rllib import InputError, Line, read_line
from albp_rllib.formats.notices import InputWarning
from albp_rllib.model.lines.warnings import line_warnings

pytestmark = pytest.mark.filterwarnings("error")

LINE = "start,unit\n2027-03-01 00:00,hours\n"
ORDERS = "order,product\nA,Bracket\n"


@pytest.fixture
def folder(saved):
    def read(**tables):
        paths = [saved(f"line/{name}.csv", text) for name, text in tables.items()]
        return read_line(paths[0].parent)

    return read


@pytest.mark.parametrize(
    ("header", "later", "first"),
    [
        ("step,machine", "20,Mill", "10,Saw"),
        ("operation,machine", "OP100,Mill", "OP20,Saw"),
        ("step,machine", "20 Milling,Mill", "5 Sawing,Saw"),
        ("step,name", "20,Mill", "10,Saw"),
    ],
)
def test_a_products_steps_follow_their_numbers(folder, header, later, first):
    routing = f"product,{header},minutes\nBracket,{later},10\nBracket,{first},1\n"
    line = folder(routing=routing, orders=ORDERS, stations="id\nSaw\nMill\n")
    sawing, milling = line.products[0].tasks
    assert (sawing.after, milling.after) == ([], [sawing.id])
    assert (sawing.duration_on("Saw"), milling.duration_on("Mill")) == (1, 10)


def routes(saved, *jobs):
    rows = (f"J{n},{machine},5\n" for n, job in enumerate(jobs) for machine in job.split(","))
    return saved("routes.csv", "Job,Machine,Time\n" + "".join(rows))


@pytest.mark.parametrize("job", ["Saw,Mill 1,Mill 2", "Press A,Press B", "A1,A2,B1,B2"])
def test_rows_that_may_be_alternatives_need_a_step(saved, job):
    with pytest.raises(InputError, match="may be its steps, or alternatives") as refusal:
        read_line(path := routes(saved, job, job))
    line = read_line(path, column=dict(refusal.value.remedy.columns))
    assert len(line.tasks) == 2 * len(job.split(","))


@pytest.mark.parametrize(
    "jobs", [("M1,M2,M3", "M1,M2,M3"), ("Mill 1,Mill 2", "Mill 2,Mill 1"), ("Saw,Mill", "Saw,Mill")]
)
def test_a_shop_without_steps_is_read_as_before(saved, jobs):
    assert read_line(routes(saved, *jobs)).tasks[1].after == ["J0.1"]


@pytest.mark.parametrize(
    "text",
    [
        "Job,Step,Work centre,Prep,Run\nA,1,Saw,2,3\nA,2,Mill,4,5\n",
        "Task,Work centre,Prep,Run,After\na,Saw,2,3,\nb,Mill,4,5,a\n",
        "Task,Setup,Run\na,2,3\nb,4,5\n",
    ],
)
def test_parts_of_a_time_do_not_become_stations(saved, text):
    parts = ["Prep" if "Prep" in text else "Setup", "Run"]
    with pytest.raises(InputError, match="would be the times on stations so named"):
        read_line(saved("routing.csv", text), column={"duration": parts})


def hours(folder, columns, cells):
    calendars = f"id,days,{columns}\nc,mon,{cells}\n"
    tables = {"tasks": "id,duration\na,1\n", "stations": "id,calendar\nw,c\n", "line": LINE}
    return folder(calendars=calendars, **tables).calendars[0].week["mon"]


@pytest.mark.parametrize(
    ("typed", "span"),
    [
        ("2:00-10:00 PM", "14:00-22:00"),
        ("6-2 pm", "06:00-14:00"),
        ("10:00-6:00 AM", "22:00-06:00"),
        ("8:00-12:00 PM", "08:00-12:00"),
        ("2:00 PM-10:00", "14:00-22:00"),
        ("10 PM-6", "22:00-06:00"),
        ("6:00 AM-10:00 PM", "06:00-22:00"),
        ("14:00-10:00 PM", "14:00-22:00"),
    ],
)
def test_one_am_or_pm_counts_for_both_ends_of_a_shift(folder, typed, span):
    assert hours(folder, "spans", typed) == [span]
    assert hours(folder, "from,to", typed.replace("-", ",")) == [span]


def test_one_pm_counts_for_both_ends_of_a_closed_span(folder):
    stations = "id,closed\nw,2027-03-02 2:00-4:00 PM\n"
    line = folder(tasks="id,duration\na,1\n", stations=stations, line=LINE)
    assert line.stations[0].closed == [(datetime(2027, 3, 2, 14), datetime(2027, 3, 2, 16))]


def test_nine_to_five_gets_a_note(folder):
    with pytest.warns(InputWarning, match="row 2: 9:00-5:00 ends on the next day"):
        hours(folder, "spans", "9:00-5:00")
    assert hours(folder, "spans", "22:00-6:00") == ["22:00-6:00"]


def test_a_blank_quantity_among_filled_ones_gets_a_note(folder):
    tables = {"tasks": "product,id,duration\nBracket,a,1\n", "stations": "id\nw\n"}
    with pytest.warns(InputWarning, match="row 3, column 'qty': a blank quantity means 1"):
        line = folder(orders="order,product,qty\nA,Bracket,4\nB,Bracket,\n", **tables)
    assert [order.quantity for order in line.orders] == [4, 1]


@pytest.mark.parametrize(("due", "notes"), [("2027-03-02", 1), ("2027-03-02T00:00", 0), (24, 0)])
def test_a_due_date_without_a_time_gets_a_note_in_a_document_too(due, notes):
    plant = {"start": "2027-03-01", "unit": "hours", "stations": [{"id": "w"}]}
    line = Line.from_dict(plant | {"tasks": [{"id": "a", "duration": 1, "due": due}]})
    assert len(list(line_warnings(line))) == notes


def test_a_csv_cell_may_be_very_long(saved):
    path = saved("long.csv", f"id,name,duration\na,{'x' * 140_000},1\n")
    assert len(read_line(path, stations=1).tasks[0].name) == 140_000
