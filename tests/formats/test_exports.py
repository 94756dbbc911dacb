"""A whole plant from its exports: the tables' roles, the containers, and the plan's tables."""

import logging
import re
import zipfile
from datetime import datetime

import openpyxl
import pytest

from albp_rllib import (
    InputError,
    check,
    read_line,
    read_schedule,
    solve,
    write_line,
    write_schedule,
)
from albp_rllib.formats.tables.files import workbooks
from tests.factories import SAMPLES
from tests.formats.exports import AS_MEANT, ORDERS, ROUTING, START, VALVES, folder, read, valves

GERMAN = {
    "items": ("Artikel", "Artikel,Bezeichnung,Art,Lagerbestand,Wiederbeschaffungszeit"),
    "routings": (
        "Arbeitspläne",
        "Artikel,Arbeitsgang,Kurztext,Arbeitsplatz,Rüstzeit (min),Stückzeit (min),Qualifikation",
    ),
    "bom": ("Stückliste", "Baugruppe,Komponente,Einsatzmenge"),
    "work-centres": ("Arbeitsplätze", "Arbeitsplatz,Anzahl Maschinen,Schichtmodell"),
    "operators": ("Mitarbeiter", "Name,Schicht,Kann,Urlaub"),
    "shifts": ("Schichten", "Kalender,Wochentage,Von,Bis"),
    "purchase-orders": ("Bestellungen", "Bestell-Nr.,Material,Bestellmenge,Liefertermin"),
    "sales-orders": ("Kundenaufträge", "Auftragsnr.,Artikel,Offene Menge,Termin,Priority,Kunde"),
}


def rows_of(name):
    return [row.split(",") for row in (VALVES / f"{name}.csv").read_text().splitlines()]


def saved_workbook(path, sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([float(c) if re.fullmatch(r"[\d.]+", c) else c or None for c in row])
    book.save(path)
    return path


@pytest.fixture(scope="module")
def plant():
    line, warnings = read(VALVES, **AS_MEANT)
    assert not warnings
    return line


def test_every_table_of_the_manual_s_export_reaches_the_line(plant):
    data = plant.to_dict()
    body, valve = data["products"][0], data["products"][1]
    assert [s.id for s in plant.stations] == ["Lathe-1", "Lathe-2", "Washer", "Bench", "Test rig"]
    assert {station.calendar for station in plant.stations} == {"two shifts"}
    assert (body["stock"], valve["tasks"][0]["needs"]) == (
        15,
        {"BODY": 1, "SEAT": 2, "assembly": 1},
    )
    assert body["tasks"][0] == {
        "id": "10",
        "name": "Turn",
        "duration": {"Lathe-1": 3.5, "Lathe-2": 3.5},
        "fixed": 40,
        "needs": {"BLANK": 1, "turning": 1},
    }
    blank, _, first, *_ = plant.resources
    assert (blank.stock, blank.lead_time) == (40, 5 * 1440)
    assert blank.deliveries == [(datetime(2027, 3, 2, 9), 100)]
    assert (first.calendar, first.skills) == ("early", ["turning", "assembly"])
    assert first.closed == [(datetime(2027, 3, 2), datetime(2027, 3, 3))]
    assert [(o.id, o.quantity, o.weight) for o in plant.orders] == [
        ("7001", 30, 3),
        ("7002", 20, 2),
        ("7003", 50, 1),
    ]


def test_the_summary_has_each_table_with_its_rows_and_columns(caplog):
    with caplog.at_level(logging.INFO, "albp_rllib"):
        read_line(VALVES, **AS_MEANT)
    assert "read 3 orders, 3 products, 6 steps, 5 stations, 3 operators, 2 materials" in caplog.text
    assert "bom: bom.csv, 5 rows: parent = 'Parent', component = 'Component'" in caplog.text
    assert "rank = 'Priority'; not planned with: 'Customer'" in caplog.text


@pytest.mark.parametrize("has_names", [True, False])
def test_a_german_workbook_is_the_same_plant_also_where_only_the_keys_tell_its_sheets(
    plant, tmp_path, has_names
):
    sheets = {}
    for number, (name, (title, header)) in enumerate(GERMAN.items()):
        rows = [[c.replace("mon-fri", "Mo-Fr") for c in row] for row in rows_of(name)[1:]]
        sheets[title if has_names else f"Tabelle{number}"] = [["Werk 1"], header.split(","), *rows]
    assert read(saved_workbook(tmp_path / "erp.xlsx", sheets), **AS_MEANT)[0] == plant


def test_a_zip_file_several_files_and_a_folder_of_workbooks_are_the_same_plant(plant, tmp_path):
    with zipfile.ZipFile(zipped := tmp_path / "erp.zip", "w") as archive:
        archive.writestr("__MACOSX/._bom.csv", b"\0")
        for file in VALVES.iterdir():
            archive.write(file, f"week/{file.name}")
    books = folder(tmp_path)
    for name in GERMAN:
        saved_workbook(books / f"{name}.xlsx", {"Sheet1": rows_of(name)})
    for source in (zipped, sorted(VALVES.iterdir()), books, sorted(books.iterdir())):
        assert read(source, **AS_MEANT)[0] == plant


@pytest.mark.parametrize(
    ("names", "message"),
    [(["a/bom.csv", "b/bom.csv"], "have the same name"), ([], "not a readable zip file")],
)
def test_a_faulty_zip_file_is_refused(tmp_path, names, message):
    with zipfile.ZipFile(path := tmp_path / "erp.zip", "w") as archive:
        for name in names:
            archive.writestr(name, "a,b\n")
    path.write_bytes(path.read_bytes()[: None if names else 10])
    with pytest.raises(InputError, match=message):
        read_line(path)


def test_options_name_tables_and_columns_that_no_word_does(tmp_path):
    plain = read(folder(tmp_path, routings=ROUTING, orders=ORDERS))[0]
    path = folder(
        tmp_path,
        "odd",
        x=ROUTING.replace(ROUTING.split("\n")[0], "a,b,c,e,f"),
        y="p,q,r\nS1,A,10\n",
    )
    roles = (
        "routings.product=a step=b machine=c setup(min)=e duration(min)=f id=p product=q quantity=r"
    )
    assert read(path, table={"routings": "x", "orders": "y.csv"}, column=roles.split())[0] == plain


def test_the_plan_has_the_planner_s_columns_and_still_reads_back(tmp_path):
    orders = (
        (VALVES / "sales-orders.csv")
        .read_text()
        .replace("Customer", "Name")
        .replace("Shipyard", "=1+1")
    )
    export = valves(tmp_path, sales_orders=orders)
    line = read_line(export, **AS_MEANT)
    schedule = solve(line, method="rule")
    row = schedule.to_pandas().set_index("id").loc["7002/1/BODY/10"]
    assert (row["order"], row["step"], row["Work centre"]) == ("7002", "10", "Lathe")
    assert (row["Name of the order"], row["Due date"]) == ("=1+1", "2027-03-02 16:00")
    assert schedule.to_pandas("orders")["Priority"].tolist() == ["1", "2", "3"]
    for name in ("plan.csv", "plan.xlsx"):
        write_schedule(schedule, export / name)
        assert check(line, read_schedule(export / name, line)) == []
        with pytest.raises(InputError, match="this is a schedule"):
            read_line(export / name)
    assert ",'=1+1" in (export / "plan.csv").read_text()
    assert read_line(export, **AS_MEANT) == line


def test_a_further_column_of_our_own_orders_reaches_the_plan_and_not_the_line(tmp_path):
    tasks = "product,step,machine,time\nA,10,Saw,2\n"
    plain = read(folder(tmp_path, tasks=tasks, orders="id,product\nS1,A\n"))[0]
    line = read(folder(tmp_path, tasks=tasks, orders="id,product,Customer\nS1,A,Mill Ltd\n"))[0]
    assert line == plain
    assert solve(line, method="rule").to_pandas()["Customer"].tolist() == ["Mill Ltd"]


def test_only_the_routings_that_the_orders_need_are_read_from_a_long_export(tmp_path, monkeypatch):
    unused = [[f"P{n}", "10", "Press", "5", "no time"] for n in range(25_000)]
    routing, orders = ([row.split(",") for row in text.splitlines()] for text in (ROUTING, ORDERS))
    path = saved_workbook(tmp_path / "erp.xlsx", {"Routings": routing + unused, "Orders": orders})
    opened, original = [], workbooks.Workbook.__init__
    monkeypatch.setattr(
        workbooks.Workbook, "__init__", lambda *given: opened.append(original(*given))
    )
    assert read(path)[0] == read(folder(tmp_path, routings=ROUTING, orders=ORDERS))[0]
    assert len(opened) == 1


@pytest.mark.parametrize("name", ["ebike", "workshop", "gearbox", SAMPLES / "line-3.json"])
def test_our_own_workbook_keeps_its_line_beside_a_table_of_downtime(tmp_path, name):
    write_line(line := read_line(name), path := tmp_path / "line.xlsx")
    book, station = openpyxl.load_workbook(path), line.stations[0]
    for row in (["Machine", "From", "To"], [station.id, 5, 9]):
        (book["Downtime"] if "Downtime" in book else book.create_sheet("Downtime")).append(row)
    book.save(path)
    down = station.model_copy(update={"closed": [*station.closed, (5, 9)]})
    expected = line.model_copy(update={"name": "line", "stations": [down, *line.stations[1:]]})
    assert read(path)[0].to_dict() == expected.to_dict()


def test_a_step_pauses_only_if_its_lot_fits_no_shift(tmp_path):
    orders = "Order,Item,Qty,Due date\n1,V-40,100,2027-03-09 12:00\n"
    line = read(valves(tmp_path, sales_orders=orders), start=START)[0]
    paused = [(p.id, task.id) for p in line.products for task in p.tasks if task.pausable]
    assert paused == [("V-40", "10")]
    assert solve(line, method="rule").found


def test_a_workbook_s_sheet_may_not_declare_entities(tmp_path):
    path = saved_workbook(tmp_path / "a.xlsx", {"tasks": [["id", "time"], ["a", "1"]]})
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as target:
        for name in source.namelist():
            declared = b'<!DOCTYPE x [<!ENTITY e "a">]><worksheet '
            target.writestr(name, source.read(name).replace(b"<worksheet ", declared))
    with pytest.raises(InputError, match="EntitiesForbidden"):
        read_line(tmp_path / "b.xlsx", stations=1)
