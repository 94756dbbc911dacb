"""Version 3 in files, in the builder, in charts and over HTTP."""

import re
from pathlib import Path

import jsonschema
import openpyxl
import pytest
from fastapi.testclient import TestClient
from hypothesis import given, settings

from albp_rllib import InputError, LineBuilder, check, draw, read_line, read_state, solve, state_at
from albp_rllib.formats.documents import read_document, read_schedule, write_line
from albp_rllib.formats.schemas import schemas
from albp_rllib.formats.tables.results.writing import write_schedule_table
from albp_rllib.model.keys import SINCE_VERSION_3, keys_used
from albp_rllib.serving.app import Settings, create_app
from tests.factories import SAMPLES, sample
from tests.plants import ALL_FEATURES, plants

pytestmark = pytest.mark.filterwarnings("ignore::albp_rllib.formats.notices.InputWarning")


def test_the_stored_samples_use_every_key_and_open_whole():
    line = sample()
    assert keys_used(line) >= SINCE_VERSION_3
    assert line.to_dict() == read_document(SAMPLES / "line-3.json")
    assert read_line(SAMPLES / "line-3.xlsx") == line
    schedule = read_schedule(SAMPLES / "schedule-3.json")
    assert schedule.to_dict() == read_document(SAMPLES / "schedule-3.json")
    assert (check(line, schedule), len(schedule.purchases)) == ([], 1)
    state = read_state(SAMPLES / "state-3.json", line)
    assert state == state_at(line, schedule, 30)
    assert state.running[0].crew == {"cnc": ["ann"]}


@settings(max_examples=25)
@given(plants(most_tasks=8, among=ALL_FEATURES))
def test_a_factory_comes_back_from_every_format_and_the_builder(tmp_path_factory, line):
    jsonschema.validate(line.to_dict(), schemas()["line-3.json"])
    assert LineBuilder.from_line(line).build() == line
    for suffix in (".json", ".yaml", ".xlsx"):
        write_line(line, path := tmp_path_factory.mktemp("line") / f"line{suffix}")
        assert read_line(path) == line


def test_the_builder_makes_the_factory_of_the_manual(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/factory.md").read_text()
    (path := tmp_path / "line.yaml").write_text(re.search(r"```yaml\n(.*?)```", manual, re.S)[1])
    builder = LineBuilder(start="2027-03-01T06:00", unit="minutes", due_time="16:00")
    builder.set_objective(tardiness=1, late_orders=500)
    saturday = [("2027-03-06T06:00", "2027-03-06T12:00")]
    builder.add_calendar("early", {"mon-fri": "06:00-14:00"}, overtime=saturday)
    builder.add_calendar("late", {"mon-fri": "14:00-22:00"})
    builder.add_resource("fitters", kind="reusable", staffing={"early": 3, "late": 1})
    builder.add_resource("ann", 1, kind="reusable", calendar="early", skills=["cnc", "paint"])
    builder.add_resource("bob", 1, kind="reusable", calendar="late", skills="paint")
    builder.add_resource("casting", 4, lead_time=1440)
    builder.add_station("mill", calendar="early")
    builder.add_station("bench", capacity=3)
    builder.add_station("oven", batch=20)
    changes = {"white": {"black": 10}, "black": {"white": "never"}}
    builder.add_station("booth", family="white", setup=changes)
    builder.add_task("sign", {"booth": 20}, family="black")
    builder.add_product("housing", stock=5)
    builder.add_task(
        "10", {"mill": 11}, fixed=45, product="housing", needs={"casting": 1, "cnc": 1}
    )
    builder.add_task("20", fixed={"oven": 120}, product="housing", after="10", family="anneal")
    builder.add_product("gearbox")
    needs = {"housing": 1, "fitters": 1}
    builder.add_task("10", {"bench": 18}, product="gearbox", needs=needs, transfer=4)
    painting = {"after": "10", "family": "white", "needs": {"paint": 1}}
    builder.add_task("20", {"booth": 5}, fixed=30, product="gearbox", **painting)
    builder.add_order("A", "gearbox", 12, due="2027-03-02")
    line = builder.build()
    assert line == read_line(path)
    schedule = solve(line)
    assert [(entry.id, entry.quantity, entry.start) for entry in schedule.tasks] == [
        ("A/1/housing/10", 7, 1440),
        ("A/1/housing/20", 7, 1562),
        ("A/1/10", 12, 1682),
        ("A/1/20", 12, 1828),
        ("sign", None, 1928),
    ]
    assert [(bought.amount, bought.needed) for bought in schedule.purchases] == [(3, 1440)]


def test_a_plant_s_workbook_takes_the_new_columns_only_when_it_says_so(tmp_path):
    book = openpyxl.load_workbook(SAMPLES / "line-2.xlsx")
    sheet = book["resources"]
    column = sheet.max_column + 1
    sheet.cell(1, column, "Lead time")
    row = next(cells[0].row for cells in sheet.rows if cells[1].value == "consumable")
    sheet.cell(row, column, 60)
    book.save(path := tmp_path / "line.xlsx")
    with pytest.warns(match="'Lead time' is not used; to use it, put albp-line/3 under 'format'"):
        assert read_line(path) == read_line(SAMPLES / "line-2.json")
    book["line"]["A2"] = "albp-line/3"
    book.save(path)
    assert read_line(path).resources[row - 2].lead_time == 60


def test_a_workbook_without_its_products_is_refused(tmp_path):
    book = openpyxl.load_workbook(SAMPLES / "line-3.xlsx")
    del book["products"]
    book.save(path := tmp_path / "line.xlsx")
    with pytest.raises(InputError, match="'products' that this workbook was written with is gone"):
        read_line(path)


def test_a_time_per_lot_in_a_routing_makes_each_order_one_lot(tmp_path):
    (tmp_path / "tasks.csv").write_text("product,id,duration,time per lot\nshaft,turn,2,15\n")
    (tmp_path / "stations.csv").write_text("id\nlathe\n")
    (tmp_path / "orders.csv").write_text("id,product,quantity\nA,shaft,50000\n")
    assert solve(read_line(tmp_path)).makespan == 100_015


def test_a_time_per_lot_stays_with_its_machine_or_is_pointed_out(tmp_path):
    path = tmp_path / "tasks.csv"
    path.write_text("job,step,machine,time,time per lot\nA,1,saw,2,10\nA,1,mill,3,40\n")
    assert read_line(path).tasks[0].fixed == {"saw": 10, "mill": 40}
    path.write_text("id,duration:saw,duration:mill,time per lot\na,2,3,\nb,,,10\n")
    with pytest.warns(match="'b' has only a time per lot, so any station can do it"):
        read_line(path)


def test_a_time_per_lot_without_another_time_is_still_the_duration(tmp_path):
    (path := tmp_path / "tasks.csv").write_text("id,time per lot\na,3\n")
    line = read_line(path, stations=1)
    assert (line.format, line.tasks[0].duration) == ("albp-line/1", 3)


def test_components_are_read_without_a_table_of_resources(tmp_path):
    rows = "product,id,duration:w,time per lot,needs:gear,needs:steel\nbox,t,1,5,2,\ngear,t,1,,,3\n"
    (tmp_path / "tasks.csv").write_text(rows)
    (tmp_path / "orders.csv").write_text("id,product,quantity\nA,box,4\n")
    assert solve(read_line(tmp_path)).makespan == 8 + 9


def test_a_schedule_s_workbook_has_quantities_and_purchases_and_reads_back(tmp_path):
    line, schedule = sample(), read_schedule(SAMPLES / "schedule-3.json")
    write_schedule_table(schedule, path := tmp_path / "plan.xlsx", line)
    book = openpyxl.load_workbook(path)
    header, *rows = book["schedule"].values
    assert [row[header.index("quantity")] for row in rows] == [e.quantity for e in schedule.tasks]
    assert [row[:2] for row in book["purchases"].values][1] == (
        "casting",
        schedule.purchases[0].amount,
    )
    assert check(line, read_schedule(path, line)) == []


def test_the_report_draws_every_chart_of_a_factory(tmp_path):
    schedule = read_schedule(SAMPLES / "schedule-3.json").with_line(sample())
    draw(schedule, path := tmp_path / "plan.html")
    page = path.read_text()
    assert all(
        text in page for text in ("of its staffing in use", "one unit of housing", "By operator")
    )


def test_the_service_schedules_and_dispatches_a_factory():
    body = {"line": sample().to_dict()}
    with TestClient(create_app(Settings())) as client:
        schedule = client.post("/v1/schedule", json=body).json()
        started = client.post("/v1/dispatch", json=body).json()["start"]
    assert (schedule["format"], schedule["purchases"][0]["resource"]) == (
        "albp-schedule/3",
        "casting",
    )
    assert started == [{"id": "S/1/10", "station": "mill", "crew": {"cnc": ["ann"]}}]
