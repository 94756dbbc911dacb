"""Actuals as systems export them."""

import json
from datetime import datetime, time, timedelta

import openpyxl
import pytest

from albp_rllib import InputError, InputWarning, read_line, read_state, solve, write_line
from albp_rllib.formats.documents import read_document
from albp_rllib.formats.notices import collecting_warnings
from tests.actuals import order, quantities, reported, row, shop, taps
from tests.commands import invoke
from tests.factories import SAMPLES, sample

NOW = "2027-03-01T08:00"
HEADER = "order,task,station,start,end,good,scrap\n"
SCRAP = HEADER + "0042,10,lathe,2027-03-01 06:00,2027-03-01 07:50,8,2\n"
LINE = shop(order("0042"))


@pytest.fixture
def read(tmp_path):
    def reading(content, line=LINE, now=NOW, encoding="utf-8"):
        if isinstance(content, str):
            (path := tmp_path / "actuals.csv").write_text(content, encoding)
        else:
            book = openpyxl.Workbook()
            for name, rows in content.items():
                sheet = book.create_sheet(name)
                for cells in rows:
                    sheet.append(cells)
            book.save(path := tmp_path / "actuals.xlsx")
        with collecting_warnings() as warnings:
            return read_state(path, line, now=now), " ".join(warnings)

    return reading


@pytest.mark.parametrize(
    "text",
    [
        "Shop floor report\n\nWork Order;Operation No;Work Center;Actual Start;Actual Finish;"
        "Qty Good;Qty Rejected\n42;0010;LATHE;01.03.2027 06:00;01.03.2027 07:50;8,0;2\n"
        "Total;;;;;8;2\nPrinted by: night shift\n",
        "Auftrag;Vorgang;Arbeitsplatz;Sollstart;Iststart;Istende;Gutmenge;Ausschuss\n"
        "42;10;lathe;01.03.2027 09:00;01.03.2027 06:00;01.03.2027 07:50;8;2\n",
        "AUFNR\tVORNR\tARBPL\tISDD\tISDZ\tIEDD\tIEDZ\tLMNGA\tXMNGA\n"
        "000000042\t0010\tlathe\t20270301\t06:00:00\t20270301\t07:50:00\t8\t2\n",
        "Orden,Operación,Máquina,Fecha,Hora inicio,Hora fin,Piezas buenas,Merma\n"
        "42,10,lathe,1 Mar 2027,6:00,7:50,8,2\n",
        "Ordre de fabrication;Opération;Poste;Début réel;Fin réelle;Quantité bonne;Rebut\n"
        "42;10;lathe;2027-03-01 06:00;2027-03-01 07:50;8;2\n",
        "工单,工序,设备,实际开始时间,实际结束时间,良品数量,报废数量\n"
        "42,10,lathe,2027/3/1 6:00,2027/3/1 7:50,8,2\n",
        "ID,Job,Batch,Operation,Step,Machine,Start Date,Start Time,End Date,End Time,"
        "Quantity,Yield,Scrap\n"
        "7,42,L-2027-9,Turning,10,lathe,3/1/2027,6:00 AM,3/1/2027,7:50 AM,10,8,2\n",
    ],
)
def test_other_systems_tables_say_the_same(read, text):
    assert read(text)[0] == read(SCRAP)[0]


def test_a_table_is_read_in_its_encoding_and_says_what_it_leaves_out(read):
    state, warnings = read(
        SCRAP.replace("scrap", "scrap,Prüfer").replace(",2\n", ",2,Jörg\n"), encoding="utf-16"
    )
    assert (state.actuals[0].task_id, state.actuals[0].end) == (
        "0042/1/10",
        datetime(2027, 3, 1, 7, 50),
    )
    assert "column 'Prüfer' is not used" in warnings


def test_a_row_of_units_is_no_report_and_pieces_are_never_decimals(read):
    state, warnings = read('order,task,good,scrap\n-,-,pcs,pcs\n42,10,"1,200",1.050\n')
    assert [(actual.good, actual.scrap) for actual in state.actuals] == [(1200, 1050)]
    assert "the columns' units" in warnings and "no column is headed 'end'" in warnings


def test_without_now_the_latest_time_counts(read):
    state, warnings = read(SCRAP, now=None)
    assert state.now == datetime(2027, 3, 1, 7, 50) and "hold at 2027-03-01T07:50" in warnings
    assert read(HEADER, now=None)[0].now == 0
    assert abs(
        read(SCRAP, shop(start="2020-01-06T06:00"), "now")[0].now - datetime.now()
    ) < timedelta(minutes=2)


def test_an_item_tells_a_components_step_and_a_night_shift_ends_the_next_day(read):
    text = "order,item,task,date,start,end,good\nA,Valve,010,2027-03-01,22:00,02:00,5-\n"
    (actual,) = read(text, taps(order("A", "tap")), 2000)[0].actuals
    assert (actual.task_id, actual.end, actual.good) == (
        "A/1/valve/10",
        datetime(2027, 3, 2, 2),
        -5,
    )


def test_a_workbook_may_have_down_stock_and_pinned(read):
    day = datetime(2027, 3, 1).date()
    state, warnings = read(
        {
            "Notes": [["ask Pat"]],
            "Export": [
                ["Order", "Op", "Date", "Start", "End", "Good"],
                [42, 10, day, time(6), time(7, 50), 10],
            ],
            "Down": [["Machine", "Until"], ["Lathe", datetime(2027, 3, 2, 6)], ["bench"]],
            "Stock": [["Material", "On hand"], ["BAR", 3], ["bar", 1.5]],
            "Pinned": [["Order", "Step", "Station", "Start"], [42, 20, "bench", 300]],
        }
    )
    assert state.to_dict() | {"now": 0} == {
        "format": "albp-state/3",
        "now": 0,
        "down": [{"station": "lathe", "until": "2027-03-02T06:00"}, {"station": "bench"}],
        "pinned": [{"id": "0042/1/20", "station": "bench", "start": 300}],
        "actuals": [
            {
                "order": "0042",
                "task": "10",
                "start": "2027-03-01T06:00",
                "end": "2027-03-01T07:50",
                "good": 10,
            }
        ],
        "stock": {"bar": 4.5},
    }
    assert "sheet 'Notes' is not used" in warnings


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (SCRAP.replace(",8,", ",8.5,"), "row 2, column 'good': '8.5' is not a number of pieces"),
        (SCRAP.replace("2027-03-01 07:50", "2027-02-30 07:50"), "column 'end': .* does not exist"),
        (SCRAP.replace("2027-03-01 06:00", "06:00"), "'06:00' has no day"),
        (SCRAP.replace("0042", ""), "'10' is a step of any order; fill in its order"),
        (SCRAP.replace(",10,", ",,"), "column 'task': the cell is empty"),
        (SCRAP.replace("task", "what"), "no column is headed 'task'"),
        (SCRAP.replace("scrap", "Good"), "both give 'good'"),
        ({"down": [["station", "until"], ["lath", 5]]}, "row 2.*did you mean 'lathe'"),
        ({"pinned": [["id", "station"], ["0042/1/30", "bench"]]}, "no task '0042/1/30'"),
        ({"stock": [["item", "stock"], ["bar", -1]]}, "-1 is negative"),
    ],
)
def test_a_fault_names_its_place(read, content, words):
    with pytest.raises(InputError, match=rf"actuals\.\w+: .*{words}"):
        read(content)


@pytest.mark.parametrize(
    ("now", "words"),
    [("soon", "is not a date"), (-1, "negative"), ("2020-01-01", "before the start")],
)
def test_a_wrong_now_is_refused(read, now, words):
    with pytest.raises(InputError, match=f"--now: .*{words}"):
        read(SCRAP, now=now)


def test_the_commands_take_a_table_and_a_time(tmp_path):
    write_line(LINE, line := tmp_path / "line.json")
    (table := tmp_path / "actuals.csv").write_text(SCRAP)
    options = "--state", table, "--now", NOW
    solved = invoke("solve", line, *options, "--method", "rule", "--out", tmp_path / "plan.csv")
    assert "makespan 168" in solved.stdout and "will yield 8" in solved.stderr
    assert "0042,valve,8,bench" in (tmp_path / "plan.csv").read_text()
    checked = invoke("check", line, tmp_path / "plan.csv", *options)
    assert "a valid schedule" in checked.stdout and "will yield 8" in checked.stderr
    (state := tmp_path / "state.json").write_text(
        json.dumps(reported(row("0042/1/10", 100)).to_dict())
    )
    assert (
        "makespan 260"
        in invoke("solve", line, "--state", state, "--now", 200, "--method", "rule").stdout
    )
    assert "makespan 360" in invoke("solve", line, "--now", 200, "--method", "rule").stdout


@pytest.mark.filterwarnings("ignore::albp_rllib.formats.notices.InputWarning")
def test_the_stored_sample_opens_whole():
    state = read_state(path := SAMPLES / "state-3-actuals.json", line := sample())
    assert state.to_dict() == read_document(path)
    planned = quantities(solve(line, state=state, method="rule"))
    assert (planned["S/1/30"], planned["A/1/housing/10"]) == (3, 3)


def test_an_export_keeps_the_products_that_are_asked_for(tmp_path):
    tables = {
        "routings": "Item,Step,Machine,Run time (min)\nhub,10,saw,2\nrim,10,press,3\n"
        "web,10,laser,1\ncap,10,saw,1\n",
        "orders": "Order,Item,Quantity\nA,hub,5\n",
        "bom": "Parent,Component,Quantity\nrim,web,2\nweb,sheet,1\n",
        "stock": "Item,On hand\nsheet,30\nweb,4\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    with pytest.warns(InputWarning, match="names no item that the orders need"):
        assert [product.id for product in read_line(tmp_path).products] == ["hub"]
    line = read_line(tmp_path, keep_products=["RIM", "unheard of"])
    assert {product.id: product.stock for product in line.products} == {
        "hub": 0,
        "rim": 0,
        "web": 4,
    }
    assert [part.id for part in (*line.stations, *line.resources)] == [
        "saw",
        "press",
        "laser",
        "sheet",
    ]
