import warnings
from datetime import date, datetime, time, timedelta

import pytest

from albp_rllib import InputError, read_line
from albp_rllib.formats.notices import InputWarning

pytestmark = pytest.mark.filterwarnings("error::albp_rllib.formats.notices.InputWarning")

PLANT = {
    "line": "start,unit\n2027-01-04 06:00,minutes\n",
    "tasks": "product,id,duration,after,family\ncity,10,5,,red\ncity,20,6,10,white\n",
    "stations": "id\npaint\nfinal\n",
    "resources": "id,stock\nmotors,4\n",
    "orders": "id,product\nA17,city\n",
}
ON_DAYS = "id,calendar\npaint,Days\nfinal,-\n"
WEEK = {"mon-fri": ["06:00-10:00", "10:15-14:00"], "sat": ["22:00-06:00"]}
JANUARY_13 = datetime(2027, 1, 13, 14, 30)


@pytest.fixture
def plant(saved):
    """Reads a folder with these tables in place of those of PLANT."""

    def read(**tables):
        paths = [saved(f"plant/{name}.csv", text) for name, text in (PLANT | tables).items()]
        return read_line(paths[0].parent)

    return read


def test_orders_in_a_planners_words(plant):
    text = "Order No;Article;Qty;Lot size;Due date;Weight\nA17;City;12;4;5.1.2027 14:00;2,5\n"
    with pytest.warns(InputWarning, match="row 3: taken as a total"):
        order = plant(orders=text + "Total;;12\n").orders[0]
    assert (order.product, order.quantity, order.lot, order.weight) == ("city", 12, 4, 2.5)
    assert (order.due, order.deadline) == (datetime(2027, 1, 5, 14), None)


def test_each_product_has_its_own_ids_and_a_one_off_task_may_follow_an_order(plant):
    line = plant(
        tasks="Product,Op,Time,After,Lag,Pausable,Due,Soft due\ncity,10,1,,,x,,\n"
        "cargo,010,2,,,no,,\ncity,20,3,10,1 h,TRUE,,\ncargo,20,4,10,10: 5,,,\n"
        ",ship,5,A17/1/20,,,900,2027-01-05 00:00\n"
    )
    city, cargo = (product.tasks for product in line.products)
    assert [(t.after, t.lag, t.pausable) for t in (*city, *cargo)] == [
        ([], 0, True),
        (["10"], 60, True),
        ([], 0, False),
        (["010"], {"010": 5}, False),
    ]
    ship = line.tasks[0]
    assert (ship.after, ship.deadline, ship.due) == (["A17/1/20"], 900, datetime(2027, 1, 5))


def test_one_time_holds_for_the_ids_that_have_none_of_their_own(plant):
    line = plant(
        tasks="product,id,time,after,lag,lag:a\ncity,a,1,,,\ncity,b,1,,,\ncity,c,1,a b,2,7\n",
        stations="id,transport,transport:final\npaint,3,5\nfinal,4,\nsaw,paint=1; final=2,\n",
    )
    assert line.products[0].tasks[2].lag == {"a": 7, "b": 2}
    transports = [{"final": 5, "saw": 3}, 4, {"paint": 1, "final": 2}]
    assert [station.transport for station in line.stations] == transports


@pytest.mark.parametrize(
    "text",
    [
        'id,days,spans,holidays\ndays,mon-fri,"06:00-10:00, 10:15-14:00",2027-01-13\n'
        "days,sat,22:00-06:00,46401\n",
        "Calendar,Day,From,To,Holidays\ndays,Mon to Fri,6:00,10:00,13/01/2027; 14/01/2027\n"
        "days,weekdays,10:15,2 PM,\ndays,sat,22,6,\n",
        "id,mon-fri,sat,sun,holidays\n"
        'days,6-10; 10:15-14:00,22:00 to 06:00,closed,"Jan 13, 2027, Jan 14, 2027"\n',
        "id,days,hours\ndays,mon-fri,06:00-10:00 10:15-14:00\ndays,sat,22:00-06:00\n"
        "days,2027-01-13,closed\ndays,Holiday,2027-01-14\n",
        "id,days,from,to\ndays,mon-fri,06:00,10:00\ndays,mon-fri,10:15,14:00\ndays,sat,22:00,06:00\n"
        "days,holidays,2027-01-13,2027-01-14\n",
    ],
    ids=["spans", "from and to", "a column a day", "dates for days", "a range of holidays"],
)
def test_calendars_as_they_are_typed(plant, text):
    line = plant(calendars=text, stations=ON_DAYS)
    assert [station.calendar for station in line.stations] == ["days", None]
    assert line.calendars[0].week == WEEK
    assert line.calendars[0].holidays == [date(2027, 1, 13), date(2027, 1, 14)]


@pytest.mark.parametrize(
    "tables",
    [
        {"setups": "station,from,to,time\npaint,red,white,40\npaint,*,*,15\n"},
        {"setups": "Machine;From;To;Hours\nPaint;red;white;40 min\npaint;;;0,25\n"},
        {"setups": "station,from \\ to,white,*\npaint,red,40,\npaint,*,-,15\n"},
        {"setups": "station,from,white\npaint,red,40\n", "stations": "id,setup\npaint,15\n"},
    ],
    ids=["pairs", "other words", "matrix", "beside one time"],
)
def test_set_ups_as_they_are_typed(plant, tables):
    assert plant(**tables).stations[0].setup == {"red": {"white": 40}, "*": {"*": 15}}


def test_settings_may_run_down_a_column(plant):
    line = plant(
        line="key,value\nname,bikes\nStart,4 Jan 2027 6:00\nUnit,min\ntardiness weight,3\n"
    )
    assert (line.name, line.start, line.unit) == ("bikes", datetime(2027, 1, 4, 6), "minutes")
    assert line.objective.to_dict() == {"tardiness": 3}


def test_deliveries_and_closed_spans_take_dates_and_numbers(plant):
    line = plant(
        deliveries="Part,Date,Qty\nMotors,2027-01-13T14:30,20\nmotors,2 h,5\n",
        stations="id,closed\npaint,2027-01-13 14:30-16:00; 60 to 2027-01-05 0:00; 2027-02-01-\n",
    )
    assert line.resources[0].deliveries == [(JANUARY_13, 20), (120, 5)]
    assert line.stations[0].closed == [
        (JANUARY_13, datetime(2027, 1, 13, 16)),
        (60, datetime(2027, 1, 5)),
        (datetime(2027, 2, 1), None),
    ]


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-01-13T14:30", "2027/1/13 14:30:00", "13.01.2027 14:30", "1/13/2027 2:30 PM"),
        *("13-Jan-2027 14:30", "Wed, January 13th, 2027 at 2:30pm", "46400.6041666667"),
    ],
)
def test_a_date_that_can_mean_one_day_is_read(plant, cell):
    assert plant(orders=f'id,product,due\nA,city,"{cell}"\n').orders[0].due == JANUARY_13


@pytest.mark.parametrize(("other", "month"), [("13/02/2027", 2), ("02/13/2027", 1)])
def test_another_date_settles_the_order_of_day_and_month(plant, other, month):
    line = plant(orders=f"id,product,due,deadline\nA,city,01/02/2027 6:00,{other} 6:00\n")
    assert line.orders[0].due.month == month


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        *(("Time", "2 h", 120), ("Time (s)", "90", 1.5), ("Time (h)", "5 min", 5)),
        *(("Time", "1:30:00", 90), ("Time [h]", "1:30", 90), ("Time (s/unit)", "30", 0.5)),
        ("duration:paint (h)", "2", 120),
    ],
)
def test_times_are_converted_to_the_lines_unit(plant, header, cell, minutes):
    task = plant(tasks=f"product,id,{header}\ncity,a,{cell}\n").products[0].tasks[0]
    assert task.duration_on("paint") == minutes


TASKS = "product,id,duration,after,lag,pausable\ncity,10,5,,,\n"
DUE = "id,product,due\nA,city,"
HOURS = "id,days,from,to\ndays,"
SETUPS = "station,from,to,time\n"


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("orders", DUE + "01/02/2027", "column 'due': '01/02/2027' may be 1 February or 2 January"),
        ("orders", DUE + "13/01/27", "a year of two digits"),
        ("orders", DUE + "2027-02-30", "'2027-02-30' does not exist"),
        ("orders", DUE + "2027-01-05T14:00Z", "has a time zone"),
        ("orders", DUE + "14:00", "'14:00' has no day"),
        ("orders", "id,product\nA,citty", "unknown product 'citty'; did you mean 'city'"),
        ("orders", "id,product,lot\nA,city,2.5", "column 'lot': '2.5' is not a count"),
        ("orders", "id,product,qty\nA,city,1000000000", "row 2, column 'qty': 1,000,000,000 units"),
        ("orders", "id,what\nA,city", "no column is headed 'product'"),
        ("tasks", TASKS + "city,10,5,,,", "'10' is also the id of row 2"),
        ("tasks", TASKS + ",20,5,10,,", "unknown task '10' (the row has no product)"),
        ("tasks", TASKS + "city,20,5,10,10:30,", "may be a time, or one for task '10'"),
        ("tasks", TASKS + "city,20,5,,,maybe", "'maybe' is neither yes nor no"),
        ("tasks", TASKS + "city,20,0.02 s,,,", "'0.02 s' comes to 0.000333333 minutes"),
        ("tasks", TASKS + "city,20,1:30,,,", "may be hours and minutes"),
        ("tasks", TASKS + "city,20,2027-01-05,,,", "'2027-01-05' is not a number"),
        ("tasks", "product,id,Time (ms)\ncity,a,5", "'ms' in the header is not a known unit"),
        ("line", "start,unit\n2027-01-04,weeks", "'weeks' is not a unit"),
        ("stations", "id,calendar\npaint,nights", "unknown calendar 'nights'"),
        ("stations", "id,closed\npaint,2027-01-05", "'2027-01-05' is not a span"),
        ("calendars", HOURS + "mo-fr,6:00,14:00", "column 'days': 'mo-fr' is not a day"),
        ("calendars", HOURS + "mon,6:00,", "a span has 'from' and 'to'"),
        ("calendars", HOURS + ",6:00,14:00", "the hours have no days"),
        ("calendars", HOURS + "2027-01-09,6:00,14:00", "no hours for one date"),
        ("setups", SETUPS + "paint,a,b,1\npaint,a,b,2", "from 'a' to 'b' is also in row 2"),
        ("setups", SETUPS + "pant,a,b,1", "unknown station 'pant'"),
        ("setups", SETUPS + "paint,a,b,", "column 'time': the cell is empty"),
        ("setups", "station,from,to,length\npaint,a,b,1", "no column is headed 'time'"),
        ("deliveries", "resource,time,amount\nmotor,5,1", "did you mean 'motors'"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_by_place(plant, table, text, message):
    with warnings.catch_warnings(), pytest.raises(InputError) as refusal:
        warnings.simplefilter("ignore")
        plant(**{table: text + "\n"})
    assert refusal.value.faults[0].startswith(f"{table}.csv, row ")
    assert message in refusal.value.faults[0]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"orders": DUE + "46392.5\n"},
            "46392.5 is read as minutes from the start; if it is a date",
        ),
        ({"orders": "id,product,Weight (kg)\nA,city,80\n"}, r"'Weight \(kg\)' is not used"),
        ({"tasks": TASKS + "City,20,5,,,\n"}, "product 'City' has no order"),
        ({"calendars": HOURS + "mon,6:00,14:00\n"}, "nothing follows the calendar 'days'"),
    ],
)
def test_what_may_not_be_meant_gets_a_warning(plant, tables, message):
    with pytest.warns(InputWarning, match=message):
        assert plant(**tables).orders[0].weight == 1


def test_a_workbook_has_cells_of_dates_times_and_truth(workbook):
    sheets = {
        "Line": [["start", datetime(2027, 1, 4, 6)], ["unit", "minutes"]],
        "Routing": [["Task", "Time", "Due date", "Pausable"], [10, 5, JANUARY_13, True]],
        "Stations": [["id", "calendar"], ["w", "late"]],
        "Calendars": [
            ["id", "days", "from", "to", "holidays"],
            ["late", "mon", time(14), (timedelta(days=1), "[h]:mm"), date(2027, 1, 13)],
            ["late", "tue", time(14), (1, "h:mm")],
        ],
    }
    line = read_line(workbook(**sheets))
    assert (line.tasks[0].deadline, line.tasks[0].pausable) == (JANUARY_13, True)
    assert line.calendars[0].week == {"mon": ["14:00-24:00"], "tue": ["14:00-24:00"]}
    sheets["Routing"][1][:2] = JANUARY_13, JANUARY_13
    with pytest.raises(InputError, match="column 'Task': the cell holds the date 2027-01-13"):
        read_line(workbook(**sheets))
    sheets["Routing"][1][0] = 10
    with pytest.raises(InputError, match="column 'Time': the cell holds the date 2027-01-13"):
        read_line(workbook(**sheets))
