"""Each shape of an export's tables, with the line that it must give."""

from datetime import date, datetime

import pytest

from albp_rllib import solve
from tests.formats.exports import ORDERS, ROUTING, START, folder, read, steps

SAW_AND_MILL = [(5, {"Saw": 2}), (0, {"Mill": 3})]
HEAD = "Item,Step,Machine,"


@pytest.fixture
def export(tmp_path):
    """Reads ROUTING and ORDERS with these tables beside them or in their place."""

    def read_with(options=None, **tables):
        given = {k: v for k, v in ({"routings": ROUTING, "orders": ORDERS} | tables).items() if v}
        return read(folder(tmp_path, **given), **options or {})[0]

    return read_with


SAME_ROUTING = {
    "a parent on its first row": ROUTING.replace("A,20", ",20"),
    "a parent on a row of its own": HEAD
    + "Setup (min),Run (min)\nA,,,,\n,10,Saw,5,2\n,20,Mill,,3\n",
    "steps out of order": HEAD + "Setup (min),Run (min)\nA,20,Mill,0,3\nA,10,Saw,5,2\n",
    "rates": HEAD + "Setup minutes,Pieces per hour\nA,10,Saw,5,30\nA,20,Mill,0,20\n",
    "a base quantity": HEAD + "Base qty,Setup min,Run min\nA,10,Saw,100,5,200\nA,20,Mill,1,0,3\n",
    "one unit for both": HEAD + "Setup,Run,Unit\nA,10,Saw,5,2,min\nA,20,Mill,0,0.05,h\n",
    "a total and signatures": ROUTING + "Total,,,5,5\nChecked:,____,,,\nPage 1 of 1,,,,\n",
    "a row of units": HEAD + "Setup,Run\n,,,[min],[min]\nA,10,Saw,5,2\nA,20,Mill,0,3\n",
    "two spellings": ROUTING.replace("A,20", "a,20"),
    "SAP": "MATNR;VORNR;ARBPL;BMSCH;VGW01;VGE01;VGW02;VGE02;WERKS\n"
    "A;0010;Saw;10;5;MIN;20;MIN;1000\nA;0020;Mill;1;0;MIN;0,05;STD;1000\n",
    "Spanish": "Artículo,Operación,Centro de trabajo,Preparación (min),Tiempo unitario (min)\n"
    "A,10,Saw,5,2\nA,20,Mill,0,3\n",
    "French": "Article,Phase,Poste de charge,Réglage (min),Temps unitaire (min)\n"
    "A,10,Saw,5,2\nA,20,Mill,0,3\n",
    "Chinese": "产品,工序,设备,准备时间(分钟),单件时间(分钟)\nA,10,Saw,5,2\nA,20,Mill,0,3\n",
}


@pytest.mark.parametrize("name", SAME_ROUTING)
def test_a_routing_in_any_shape_has_the_same_times(export, name):
    line = export(routings=SAME_ROUTING[name])
    assert (steps(line, "A"), line.unit) == (SAW_AND_MILL, "minutes")
    assert solve(line, method="rule").makespan == 55


def test_machines_and_times_may_stand_in_a_table_of_links(export):
    line = export(
        routings=None,
        operations="operation_id,sku,sequence\nbend,A,2\ncut,A,1\n",
        eligible="operation_id,machine_id,setup_min,run_min\ncut,M1,5,3\ncut,M2,8,2\nbend,M3,0,4\n",
    )
    assert steps(line, "A") == [({"M1": 5, "M2": 8}, {"M1": 3, "M2": 2}), (0, {"M3": 4})]


def test_frepple_has_sub_operations_with_fixed_durations_and_negative_consumption(export):
    line = export(
        routings=None,
        operation="name,type,item,owner,priority,duration,duration per unit\n"
        "make,routing,A,,1,,\ndry,fixed_time,,make,2,00:30:00,\ncut,time_per,,make,1,00:05:00,00:02:00\n",
        operationresource="operation,resource,quantity\ncut,saw,1\ndry,oven,1\n",
        operationmaterial="operation,item,quantity\ndry,A,1\ndry,oil,-2\n",
        resource="name,maximum\nsaw,2\noven,1\n",
        buffer="item,onhand\noil,50\n",
    )
    assert steps(line, "A") == [(5, {"saw-1": 2, "saw-2": 2}), (30, {"oven": 0})]
    assert [task.needs for task in line.products[0].tasks] == [{}, {"oil": 2}]


def test_odoo_lists_components_beside_operations_for_a_quantity_of_the_product(export):
    header = "id,product_tmpl_id,product_qty,bom_line_ids/product_id,bom_line_ids/product_qty,"
    header += "operation_ids/name,operation_ids/workcenter_id,operation_ids/time_cycle_manual\n"
    rows = (
        "1,A,1,Leg,4,Cut,Saw,12\n,,,Top,1,Glue,Bench,20\n,,,Nail,8,,,\n2,Leg,2,Bar,1,Turn,Lathe,5\n"
    )
    line = export(routings=header + rows, stock="Item,Qty\nTop,4\nTop,6\nNail,80\nBar,20\n")
    assert line.products[0].tasks[0].needs == {"Leg": 4, "Top": 1, "Nail": 8}
    assert (steps(line, "Leg"), line.products[1].tasks[0].needs) == (
        [(0, {"Lathe": 2.5})],
        {"Bar": 0.5},
    )


def test_dynamics_keys_routings_and_bills_by_numbers_that_the_items_name(export):
    line = export(
        routings="Routing No.,Operation No.,No.,Setup Time,Run Time,Move Time\n"
        "R1,10,100,5,2,7\nR1,20,200,0,3,0\n",
        items="No.,Routing No.,Production BOM No.,Inventory\nA,R1,B1,0\nW,,,40\n",
        bom="Production BOM No.,No.,Quantity per,Scrap %\nB1,W,2,10\n",
        work_centers="No.,Name,Capacity,Efficiency\n100,Weld,1,100\n200,Paint,1,75\n",
        orders="Document No.,No.,Quantity,Outstanding Quantity\n101,A,10,6\n",
    )
    first, second = line.products[0].tasks
    assert steps(line, "A") == [(5, {"100": 2}), (0, {"200": 4})]
    assert (first.needs, second.lag, line.orders[0].quantity) == ({"W": 2.2}, {"10": 7}, 6)


def test_an_indented_bill_passes_through_an_assembly_without_a_routing(export):
    line = export(
        routings=ROUTING + "B,10,Saw,1,1\n",
        bom="Level,Item,Qty\n0,A,1\n1,Kit,2\n2,B,3\n2,X,1\n1,X,1\n",
        items="Item,On hand\nX,30\n",
    )
    assert line.products[0].tasks[0].needs == {"B": 6, "X": 3}


def test_only_what_is_open_is_planned_and_each_line_of_an_order_has_its_id(export):
    orders = "Order,Pos,Item,Ordered,Delivered,Status,Due\n"
    orders += "S1,10,A,10,4,open,50\n,20,A,3,0,,\nS2,10,A,5,5,open,60\nS3,10,A,5,0,Cancelled,70\n"
    assert [(o.id, o.quantity, o.due) for o in export(orders=orders).orders] == [
        ("S1-10", 6, 50),
        ("S1-20", 3, 50),
    ]


@pytest.mark.parametrize(
    ("role", "cells", "weights"),
    [
        ("rank", "1 3 2", [3, 1, 2]),
        ("weight", "1 3 2", [1, 3, 2]),
        ("rank", "A C B", [3, 1, 2]),
        ("rank", "hoch niedrig mittel", [3, 1, 2]),
        ("weight", "High Low Urgent", [3, 1, 4]),
    ],
)
def test_a_priority_weighs_in_the_direction_that_was_chosen(export, role, cells, weights):
    rows = "".join(f"S{n},A,1,9,{cell}\n" for n, cell in enumerate(cells.split()))
    line = export({"column": {role: "Prio"}}, orders="Order,Item,Qty,Due,Prio\n" + rows)
    assert [order.weight for order in line.orders] == weights


def test_a_quantity_in_the_routing_makes_each_job_one_lot(export):
    routings = "Job,Step,Machine,Qty,Minutes per piece,Due\nA,1,Saw,10,2,40\n,2,Mill,,3,\n"
    line = export(routings=routings, orders=None)
    assert [(o.quantity, o.lot, o.due) for o in line.orders] == [(10, 10, 40)]
    assert solve(line, method="rule").makespan == 50


def test_a_quantity_that_differs_by_step_multiplies_that_step_s_time(export):
    routings = "Job,Step,Machine,Qty,Run time\nA,1,Saw,10,2\nA,2,Mill,8,3\n"
    assert steps(export(routings=routings, orders=None)) == [(0, {"Saw": 20}), (0, {"Mill": 24})]


def test_operations_of_production_orders_go_to_the_machines_of_their_type(export):
    line = export(
        routings="job_id,seq,machine_type,time\nJ1,1,lathe,5\nJ1,2,mill,4\nJ2,1,mill,3\n",
        orders="job_id,release,due\nJ1,0,20\nJ2,3,15\n",
        machines="machine_id,machine_type\nL1,lathe\nM1,mill\nM2,mill\n",
        downtime="machine,from,to\nmill,1,2\nM2,5,6\n",
    )
    assert steps(line, "J1") == [(0, {"L1": 5}), (0, {"M1": 4, "M2": 4})]
    assert [s.closed for s in line.stations] == [[], [(1, 2)], [(1, 2), (5, 6)]]
    assert [(o.release, o.due) for o in line.orders] == [(0, 20), (3, 15)]


@pytest.mark.parametrize(
    ("rate", "unit", "time"), [(50, "hours", 0.02), (30, "minutes", 2), (70, "seconds", 51.429)]
)
def test_rates_without_steps_are_alternatives_in_a_unit_that_holds_them(export, rate, unit, time):
    line = export(routings=f"product,line,units_per_hour\nA,Line 1,{rate}\nA,Line 2,{rate}\n")
    assert (line.unit, steps(line, "A")) == (unit, [(0, {"Line 1": time, "Line 2": time})])


SHOP = [{"M1": 3}, {"M2": 2}, {"M1": 4}, {"M2": 1}]


@pytest.mark.parametrize(
    "tables",
    [
        {"shop": ",M1,M2\nJob 1,3,2\nJob 2,4,1\n"},
        {"shop": ",Job,M1,M2\n,x,3,2\n,y,4,1\n,Total,7,3\n"},
        {"shop": ",Job 1,Job 2\nM1,3,4\nM2,2,1\n"},
        {"shop": "Job,M1,M2,M3\nA,3,2,0\nB,4,1,0\n"},
        {"shop": "Job,Machine 1,Time 1,Machine 2,Time 2\nA,M1,3,M2,2\nB,M1,4,M2,1\n"},
        {"times": "job,O1,O2\nA,3,2\nB,4,1\n", "machines": "job,O1,O2\nB,M1,M2\nA,M1,M2\n"},
        {"shop": "Job,Task,Usable machines,Time\n0,0,[M1],3\n0,1,[M2],2\n1,0,[M1],4\n1,1,[M2],1\n"},
    ],
)
def test_a_matrix_of_jobs_is_a_routing(export, tables):
    line = export(routings=None, orders=None, **tables)
    assert [task.duration for task in line.tasks] == SHOP
    assert [len(task.after) for task in line.tasks] == [0, 1, 0, 1]


@pytest.mark.parametrize("text", ["2;2;\n0;3;1;2,5\n1;4;0;1\n", "2,2,,\n0,3,1,2.5\n1,4,0,1\n"])
def test_a_job_shop_s_numbers_may_stand_in_cells(saved, text):
    durations = [task.duration for task in read(saved("shop.csv", text))[0].tasks]
    assert durations == [{"m0": 3}, {"m1": 2.5}, {"m1": 4}, {"m0": 1}]


@pytest.mark.parametrize(
    "setups", ["from,A,B\nA,0,30\nB,45,0\n", "From item,To item,Minutes\nA,B,30\nB,A,45\nC,A,9\n"]
)
def test_changeovers_without_a_machine_hold_on_all(export, setups):
    routings, orders = ROUTING + "B,10,Saw,1,1\nC,10,Saw,1,1\n", ORDERS + "S2,B,1\n"
    for station in export(routings=routings, orders=orders, changeovers=setups).stations:
        assert (station.setup["A"]["B"], station.setup["B"]["A"], len(station.setup)) == (30, 45, 2)


@pytest.mark.parametrize(
    "tables",
    [
        {"operators": "Name,Skills\nann,saw; mill\nbob,Mill\n"},
        {"operators": "Name,Skill 1,Skill 2\nann,saw,mill\nbob,mill,\n"},
        {"operators": "Employee,Saw,Mill\nann,x,x\nbob,,1\n"},
        {"skills": "Operator,Skill\nann,saw\nann,mill\nbob,mill\n"},
    ],
)
def test_operators_who_are_listed_with_machines_are_needed_there(export, tables):
    line = export(**tables)
    skills = {person.id: [*map(str.lower, person.skills)] for person in line.resources}
    assert skills == {"ann": ["saw", "mill"], "bob": ["mill"]}
    assert [[*map(str.lower, task.needs)] for task in line.products[0].tasks] == [["saw"], ["mill"]]


@pytest.mark.parametrize(
    "shifts",
    [
        "Shift,Start,End\nearly,06:00,14:00\nlate,14:00,22:00\n",
        "Turno,Días,Inicio,Fin\nall,lunes a viernes,06:00,22:00\n",
        "Shift,Weekday,Start,End\nall,1-5,06:00,22:00\n",
        "Shift,Mon,Tue,Wed,Thu,Fri,Sat,Sun,Start,End\nall,x,x,x,x,x,,,06:00,22:00\n",
    ],
)
def test_shifts_hold_on_every_station_that_names_none(export, shifts):
    orders, holidays = "Order,Item,Qty,Release\nS1,A,10,2027-03-05 21:40\n", "Date\n2027-03-08\n"
    line = export({"start": START}, orders=orders, shifts=shifts, holidays=holidays)
    assert line.calendars[0].holidays == [date(2027, 3, 8)]
    assert solve(line, method="rule").tasks[0].start_at == datetime(2027, 3, 9, 6)


@pytest.mark.parametrize(
    "downtime",
    [
        "Machine,From,To\nSaw,2027-03-01 22:00,2027-03-02 06:00\n",
        "Machine,Date,Start,End,Reason\nSaw,01.03.2027,22:00,06:00,oil\n",
        "Machine,Start,Duration (h)\nSaw,2027-03-01 22:00,8\n",
        "Machine,Start date,Start time,End date,End time\nSaw,2027-03-01,22:00,2027-03-02,06:00\n",
    ],
)
def test_downtime_closes_its_machine(export, downtime):
    closed = export({"start": START}, maintenance=downtime).stations[0].closed
    assert closed == [(datetime(2027, 3, 1, 22), datetime(2027, 3, 2, 6))]


@pytest.mark.parametrize("end", ["9999-12-31", "31.12.9999 23:59"])
def test_downtime_until_the_year_9999_has_no_end(export, end):
    line = export({"start": START}, downtime=f"Machine,From,To\nSaw,2027-04-01 06:00,{end}\n")
    assert line.stations[0].closed == [(datetime(2027, 4, 1, 6), None)]


@pytest.mark.parametrize(
    ("span", "closed"),
    [
        ("2027-04-01,2029-04-01", (datetime(2027, 4, 1), datetime(2029, 4, 2))),
        ("2027-04-01 12:00,2027-04-03 12:00", (datetime(2027, 4, 1, 12), datetime(2027, 4, 3, 12))),
    ],
)
def test_holidays_of_years_or_of_part_days_close_the_stations_for_just_that_long(
    export, span, closed
):
    shifts = "Shift,Days,Start,End\nall,mon-fri,06:00,22:00\n"
    line = export({"start": START}, shifts=shifts, holidays=f"From,To\n{span}\n")
    assert line.stations[0].closed == [closed]
    assert line.calendars[0].holidays == []


@pytest.mark.parametrize("due", ["20270305", "46451", "05.03.2027"])
def test_a_coded_date_is_a_day_and_takes_the_due_time(export, due):
    line = export(
        {"start": START, "due_time": "16:00"}, orders=f"Order,Item,Qty,Due\nS1,A,1,{due}\n"
    )
    assert line.orders[0].due == datetime(2027, 3, 5, 16)


def test_an_oven_takes_loads_of_the_items_family_in_the_items_lots(export):
    line = export(
        routings=HEAD + "Setup (min),Run (min)\nA,10,Oven,90,0\n",
        stations="Machine,Batch size\nOven,12\n",
        items="Item,Lot size,Family\nA,4,hot\n",
    )
    assert (line.task_count, solve(line, method="rule").makespan) == (3, 90)
    assert line.products[0].tasks[0].family == "hot"


@pytest.mark.parametrize("run", ["Run", "Run (min)"])
def test_a_set_up_time_with_a_unit_is_never_taken_for_the_duration(saved, run):
    path = saved("a.csv", f"Job,Step,Machine,Setup (min),{run}\nA,1,Saw,5,2\nA,2,Mill,0,3\n")
    assert steps(read(path)[0]) == SAW_AND_MILL


def test_a_list_of_tasks_keeps_its_precedences_beside_a_set_up_time_and_downtime(export):
    tasks = "Task,Setup time,Time,Predecessors\na,5,3,\nb,0,4,a\n"
    line = export(
        routings=None,
        orders=None,
        tasks=tasks,
        stations="id\nw\n",
        downtime="station,from,to\nw,8,9\n",
    )
    assert solve(line, method="rule").makespan == 13


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("id,SAM\na,0.4011\nb,0.0417\n", [0.401, 0.042]),
        ("Operation,Code,SAM\nSew,a,1\nHem,b,2\n,,0\nTotal,VT,3\n,Note:,\n,,Signed\n", [1, 2]),
        ("STEP,TIME,BATCHMN,STIME\n1,5,3,\n2,6,,1\n3,7,,2\n", [5, 6, 7]),
    ],
)
def test_a_time_study_is_read_past_decimals_footers_and_counts(saved, text, times):
    tasks = read(saved("study.csv", text), stations=1)[0].tasks
    assert [(task.duration, task.after) for task in tasks] == [(time, []) for time in times]


@pytest.mark.parametrize("time", ["14:30", "14:30:00.000", "2:30 PM", "2:30 p.m."])
def test_a_due_date_takes_its_time_of_day_from_a_second_column(export, time):
    orders = f"Order,Item,Qty,Due date,Due time\nS1,A,10,2027-03-02,{time}\n"
    assert export({"start": START}, orders=orders).orders[0].due == datetime(2027, 3, 2, 14, 30)
