"""Breakdowns and variation in the builder, in workbooks, in exports and in copies of a line."""

import numpy as np
import openpyxl
import pytest

from albp_rllib import Breakdowns, InputError, LineBuilder, read_line, write_line
from albp_rllib.formats.what_if_changes import LineChanges
from albp_rllib.model.balancing.paced import paced
from albp_rllib.model.generators.books import Books
from albp_rllib.page.data.as_read import facts_of, tables_of
from albp_rllib.planning.changes import with_changes
from tests.formats.exports import ORDERS, ROUTING, folder, read

FAILING = Breakdowns(every=2400, repair=45)


def uncertain_line():
    builder = LineBuilder(variation=0.15)
    builder.add_station("saw", breakdowns={"every": 2400, "repair": 45})
    builder.add_station("mill")
    builder.add_product("A")
    for name, variation in (("10", 0.3), ("20", 0), ("30", None)):
        builder.add_task(name, 4, product="A", variation=variation)
    builder.add_order("S1", "A", 3)
    return builder.build()


def uncertainty(line):
    tasks = [task.variation for task in line.products[0].tasks]
    return line.variation, tasks, [station.breakdowns for station in line.stations]


def routing(title, *cells):
    rows = zip(ROUTING.splitlines(), (title, *cells), strict=True)
    return "".join(f'{row},"{cell}"\n' for row, cell in rows)


def export(tmp_path, stations="Machine\nSaw\nMill\n", routings=ROUTING, **options):
    return read(folder(tmp_path, routings=routings, orders=ORDERS, machines=stations), **options)


@pytest.mark.parametrize("suffix", [".json", ".yaml", ".xlsx"])
def test_the_keys_come_back_from_every_format(tmp_path, suffix):
    write_line(uncertain_line(), path := tmp_path / f"line{suffix}")
    assert read_line(path) == uncertain_line()


def test_copies_of_a_line_keep_the_keys():
    line = uncertain_line()
    copies = [
        LineBuilder.from_line(line).build(),
        with_changes(line, LineChanges(orders=[{"id": "rush", "product": "A"}])),
        Books(line).draw(np.random.default_rng(0)),
        paced(line, 60),
        line.without_deadlines(),
    ]
    for copy in copies:
        assert uncertainty(copy) == (0.15, [0.3, 0, None], [FAILING, None])


def test_the_page_shows_the_keys():
    _, tasks, stations = tables_of(uncertain_line(), has_stations=True)
    assert [row[-1] for row in tasks["rows"]] == ["0.3", "0", ""]
    assert stations["rows"][0][-1] == "every: 2400, repair: 45"
    assert ("Variation", 0.15) in facts_of(uncertain_line(), has_stations=True)


def test_a_repeated_job_keeps_its_variation():
    builder = LineBuilder()
    builder.add_station("saw")
    builder.add_task("cut", 4, variation=0.3)
    line = with_changes(builder.build(), LineChanges(orders=[{"id": "rush", "job": "cut"}]))
    assert {task.id: task.variation for task in line.tasks}["rush/cut"] == 0.3


def test_the_builder_refuses_bad_values_at_once():
    with pytest.raises(InputError, match=r"station 'saw'.*repair"):
        LineBuilder().add_station("saw", breakdowns={"every": 5})
    with pytest.raises(InputError, match=r"task 'cut'.*20 is above 3; .* 0.2 for 20%"):
        LineBuilder().add_task("cut", 4, variation=20)


@pytest.mark.parametrize(
    "header, cells",
    [
        ("MTBF (h),MTTR (min)", "40,45"),
        ("MTBF_hours,MTTR_minutes", "40,45"),
        ("Mean Time Between Failures [h],Mean Time To Repair [h]", "40,0.75"),
        ("Mittlerer Ausfallabstand (Std),Mittlere Reparaturdauer (Min)", "40,45"),
        ("Mittlere Betriebsdauer zwischen Ausfällen in Stunden,Reparaturzeit", "40,45 min"),
        ("breakdown every,repair", "2400,45"),
    ],
)
def test_each_machine_of_a_work_centre_gets_its_breakdowns(tmp_path, header, cells):
    line, warnings = export(tmp_path, f"Machine,Count,{header}\nSaw,2,{cells}\nMill,1,0,0\n")
    assert (uncertainty(line)[2], warnings) == ([FAILING, FAILING, None], "")


def test_a_total_under_the_breakdowns_is_no_machine(tmp_path):
    line, _ = export(tmp_path, "Machine,MTBF (h),MTTR (min)\nSaw,40,45\nMill,40,45\nTotal,80,90\n")
    assert uncertainty(line)[2] == [FAILING, FAILING]


def test_the_unit_of_a_bare_mtbf_is_asked_for(tmp_path):
    stations = "Machine,MTBF,MTTR (min)\nSaw,40,45\nMill,,\n"
    with pytest.raises(InputError, match=r"'MTBF': the time has no unit; .*mtbf\(hours\)=MTBF"):
        export(tmp_path, stations)
    line, _ = export(tmp_path, stations, column={"stations.mtbf(hours)": "MTBF"})
    assert line.stations[0].breakdowns == FAILING
    with pytest.raises(InputError, match="the routings' times have none; give --unit"):
        export(tmp_path, stations, ROUTING.replace(" (min)", ""))


@pytest.mark.parametrize(
    "cells, fault",
    [
        ("40,", r"'MTBF \(h\)': '40' needs a mean time to repair too; give one under 'repair'"),
        ("0,45", r"'MTTR \(min\)': '45' needs a mean time between failures too"),
        ("-4,45", r"'MTBF \(h\)': -240.* is negative"),
        ("often,45", r"'MTBF \(h\)': 'often' is not a number"),
    ],
)
def test_bad_breakdowns_are_refused_with_their_place(tmp_path, cells, fault):
    with pytest.raises(InputError, match=rf"machines.csv, row 2, column {fault}"):
        export(tmp_path, f"Machine,MTBF (h),MTTR (min)\nSaw,{cells}\nMill,,\n")


@pytest.mark.parametrize(
    "title, cell",
    [("Variation", "0.2"), ("CV", "20%"), ("CV (%)", "20"), ("Variationskoeffizient", "20,0 %")],
)
def test_a_routing_s_variation_is_a_share_or_a_percentage(tmp_path, title, cell):
    line, _ = export(tmp_path, routings=routing(title, cell, ""))
    assert uncertainty(line)[1] == [0.2, None]


def test_a_cell_formatted_as_a_percentage_is_not_divided_again(tmp_path):
    write_line(uncertain_line(), path := tmp_path / "line.xlsx")
    book = openpyxl.load_workbook(path)
    next(cell for cell in book["tasks"][1] if cell.value == "variation").value = "CV (%)"
    book.save(path)
    assert read_line(path) == uncertain_line()


def test_a_variation_of_20_is_refused_and_a_variant_s_name_is_no_variation(tmp_path):
    with pytest.raises(InputError, match=r"row 2, column 'CV': '20' is not a variation; .* 20%"):
        export(tmp_path, routings=routing("CV", "20", ""))
    line, _ = export(tmp_path, routings=routing("Variation", "red", "red"))
    assert uncertainty(line)[1] == [None, None]


def test_alternative_machines_share_the_largest_variation(tmp_path):
    line, warnings = export(tmp_path, routings=routing("CV", "10%", "30%").replace("A,20", "A,10"))
    assert uncertainty(line)[1] == [0.3]
    assert "one variation on all its machines, so 0.3 is taken" in warnings


def test_a_plain_table_takes_the_columns_only_when_it_says_so(tmp_path):
    tasks = "id,duration,variation\ncut,4,20%\n"
    line, warnings = read(folder(tmp_path, tasks=tasks, stations="id,MTBF,MTTR\nsaw,2400,45\n"))
    assert line.format == "albp-line/1"
    assert warnings.count("is not used; to use it, put albp-line/3 under 'format'") == 3
    stations = "id,breakdown every,repair\nsaw,2400,45\n"
    line, warnings = read(folder(tmp_path, tasks=tasks, stations=stations))
    assert (line.tasks[0].variation, line.stations[0].breakdowns, warnings) == (0.2, FAILING, "")
