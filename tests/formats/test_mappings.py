"""A mapping reads next week's export as this week's was read, or says what is gone."""

from datetime import datetime
from pathlib import Path

import pytest

from albp_rllib import InputError, write_mapping
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.formats.notices import quietly
from tests.formats.exports import AS_MEANT, ORDERS, ROUTING, VALVES, folder, read, valves
from tests.formats.test_export_shapes import SAME_ROUTING

STORED = Path(__file__).parents[1] / "samples/mapping-1.yaml"
SALES = (VALVES / "sales-orders.csv").read_text()


def test_the_stored_mapping_is_what_is_written_and_reads_the_plant(tmp_path):
    write_mapping(VALVES, path := tmp_path / "m.yaml", **AS_MEANT)
    assert path.read_text() == STORED.read_text()
    assert read(VALVES, mapping=STORED) == read(VALVES, **AS_MEANT)


def test_next_week_has_other_rows_dated_names_and_its_own_start(tmp_path):
    this_week = valves(tmp_path, "2027-03-01")
    (this_week / "sales-orders.csv").rename(this_week / "sales-orders-0301.csv")
    write_mapping(this_week, path := tmp_path / "m.yaml", **AS_MEANT | {"start": "06:00"})
    next_week = valves(tmp_path, "2027-03-08", sales_orders=SALES.replace("7001", "7009"))
    line = read(next_week, mapping=path)[0]
    assert (line.start, line.orders[0].id, line.orders[0].weight) == (
        datetime(2027, 3, 8, 6),
        "7009",
        3,
    )


def test_options_win_over_the_mapping():
    line = read(VALVES, mapping=STORED, start="2027-03-02", column="weight=Priority")[0]
    assert (line.start, line.orders[0].weight) == (datetime(2027, 3, 2), 1)
    line = read(VALVES, mapping=STORED, ignore=["Priority", "purchase-orders.csv"])[0]
    assert ({order.weight for order in line.orders}, line.resources[0].deliveries) == ({1}, [])


def test_a_column_or_a_table_that_is_gone_is_named(tmp_path):
    export = valves(tmp_path, sales_orders=SALES.replace("Due date", "Wish"))
    gone = r"sales-orders.csv: the column 'Due date' is gone, which \S+ reads as orders.due"
    with pytest.raises(InputError, match=gone):
        read(export, mapping=STORED)
    assert read(export, mapping=STORED, column="orders.due=Wish")[0].orders[0].due
    (export / "bom.csv").unlink()
    with pytest.raises(InputError, match=r"takes the bom from 'bom\.csv', which is gone"):
        read(export, mapping=STORED)


def test_a_column_that_lost_to_a_choice_stays_out_and_a_new_one_is_refused(tmp_path):
    header = "Order,Item,Qty,Requested date,Promised date"
    export = folder(tmp_path, routings=ROUTING, orders=f"{header}\nS1,A,1,5,9\n")
    write_mapping(export, path := tmp_path / "m.yaml", column="due=Promised date")
    assert read(export, mapping=path)[0].orders[0].due == 9
    folder(tmp_path, orders=f"{header},Ship date\nS1,A,1,5,9,7\n")
    with pytest.raises(InputError, match="column 'Ship date': it looks like a date"):
        read(export, mapping=path)


@pytest.mark.parametrize("name", SAME_ROUTING)
def test_every_shape_reads_the_same_through_its_mapping(tmp_path, name):
    export = folder(tmp_path, routings=SAME_ROUTING[name], orders=ORDERS)
    with quietly():
        write_mapping(export, path := tmp_path / "m.yaml")
    assert read(export, mapping=path) == read(export)


def test_a_list_of_tasks_keeps_its_choices_and_needs_its_columns(saved, tmp_path):
    study = saved("week-1.csv", "Task,Time,Xq,Deadline\na,1,,9\nb,2,a,9\n")
    write_mapping(study, path := tmp_path / "m.yaml", column="after=Xq")
    assert read(study, mapping=path, stations=1)[0].tasks[1].after == ["a"]
    with pytest.raises(InputError, match="the column 'Deadline' is gone"):
        read(saved("other.csv", "Task,Time,Xq\na,1,\n"), mapping=path, stations=1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tabels: {}", "unknown key 'tabels'; did you mean 'tables'"),
        ("format: albp-mapping/2", "upgrade albp-rllib"),
        ("tables: {orders: {name: x, columns: {dew: Due}}}", "did you mean 'due'"),
    ],
)
def test_a_faulty_mapping_is_refused_under_its_own_name(saved, text, message):
    with pytest.raises(InputError, match=rf"m\.yaml: .*{message}"):
        read(VALVES, mapping=saved("m.yaml", text))


def test_training_reads_each_week_s_export_from_its_own_start(tmp_path):
    (weeks := tmp_path / "weeks").mkdir()
    for day in (1, 2):
        valves(weeks, f"2027-03-0{day}")
    (weeks / "m.yaml").write_text(STORED.read_text())
    overrides = ["policy=plant", f"lines={weeks}", f"mapping={weeks}/m.yaml"]
    starts = [line["start"] for line in training_spec([*overrides, "start=06:00"]).lines]
    assert starts == ["2027-03-01T06:00", "2027-03-02T06:00"]
    with pytest.warns(match="all 2 books start at 2027-03-01T06:00"):
        training_spec(overrides)
