import datetime
import json
from pathlib import Path

import jsonschema
import openpyxl
import pytest
from hypothesis import given, settings

from albp_rllib import InputError, Line, check, read_line
from albp_rllib.formats.documents import (
    read_document,
    read_schedule,
    read_state,
    write_document,
    write_line,
)
from albp_rllib.model.states.state import State
from tests.formats.plants import plants

pytestmark = pytest.mark.filterwarnings("ignore::albp_rllib.formats.notices.InputWarning")

SAMPLES = Path(__file__).parents[1] / "samples"
SCHEMAS = Path(__file__).parents[2] / "docs/schemas"


def cells(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


@settings(max_examples=60)
@given(line=plants())
def test_any_plant_comes_back_the_same(tmp_path, line):
    for suffix in (".json", ".yaml", ".xlsx"):
        write_line(line, tmp_path / f"other{suffix}")
        assert read_line(tmp_path / f"other{suffix}") == line


def test_a_set_up_table_with_more_pairs_than_a_sheet_has_rows_comes_back(tmp_path):
    families = [f"f{number}" for number in range(142)]
    setup = {before: dict.fromkeys(families, j) for j, before in enumerate(families)}
    line = Line(stations=[{"id": "w", "setup": setup}], tasks=[{"id": "a", "duration": 1}])
    write_line(line, tmp_path / "line.xlsx")
    assert read_line(tmp_path / "line.xlsx") == line


def test_a_line_of_version_1_is_written_as_it_always_was(tmp_path):
    line = read_line(SAMPLES / "line-1.json")
    write_line(line, tmp_path / "line.xlsx")
    write_line(line, tmp_path / "line.json")
    assert list(cells(tmp_path / "line.xlsx").items()) == [*cells(SAMPLES / "line-1.xlsx").items()]
    assert (tmp_path / "line.json").read_text() == (SAMPLES / "line-1.json").read_text()


def test_a_workbook_has_date_cells_for_dates_and_numbers_for_numbers(tmp_path):
    write_line(read_line(SAMPLES / "line-2.json"), tmp_path / "line.xlsx")
    sheets = cells(tmp_path / "line.xlsx")
    assert sheets["orders"][2][4:6] == (30, datetime.datetime(2027, 1, 5, 14))
    assert sheets["calendars"][3][3] == datetime.datetime(2027, 1, 13)


@pytest.mark.parametrize("suffix", [".json", ".yaml"])
def test_each_task_of_a_product_has_its_own_row(tmp_path, suffix):
    write_line(read_line(SAMPLES / "line-2.json"), path := tmp_path / f"line{suffix}")
    assert [
        row.count("duration") for row in path.read_text().splitlines() if "duration" in row
    ] == [1] * 5


def test_yaml_keeps_a_plants_names_as_typed(saved):
    text = """
    start: 2027-01-04 06:00:00
    unit: minutes
    calendars: [{id: 010, week: {mon-fri: [06:00-14:00], sat: 06:00-12:00}, holidays: [2027-01-13]}]
    stations:
      - {id: id, calendar: 010, family: no, setup: {name: {id: 5, 010: 6}}, transport: {name: 2}}
      - {id: name, closed: [[2027-01-05T06:00, 2027-01-06]]}
    products:
      - id: 1.10
        tasks:
          - {id: family, duration: 1, family: 010, pausable: no}
          - {id: pausable, duration: 1, after: [family], lag: {family: 3}, pausable: Yes}
    orders: [{id: 007, product: 1.10, quantity: 010}]
    """
    line = read_line(saved("a.yaml", text))
    station, (first, second), order = line.stations[0], line.products[0].tasks, line.orders[0]
    assert (station.calendar, station.family, station.transport) == ("010", "no", {"name": 2})
    assert station.setup == {"name": {"id": 5, "010": 6}}
    assert (first.family, first.pausable, second.pausable) == ("010", False, True)
    assert (second.lag, order.id, order.product, order.quantity) == (
        {"family": 3},
        "007",
        "1.10",
        10,
    )
    assert line.calendars[0].holidays == [datetime.date(2027, 1, 13)]


def test_yaml_says_that_a_star_needs_quotes(saved):
    with pytest.raises(InputError, match=r"quote text that has .* a \*"):
        read_line(saved("a.yaml", "stations: [{id: w, setup: {*: {*: 5}}}]\ntasks: []\n"))


@pytest.mark.parametrize("step", [1, -1])
def test_a_state_in_yaml_keeps_its_ids(saved, step):
    text = "done: [010, {id: 1.10, station: 01, end: 5}]\nfamilies: {end: 010, id: null}\n"
    data = read_document(path := saved("state.yaml", text))
    assert data["done"] == ["010", {"id": "1.10", "station": "01", "end": 5}]
    assert data["families"] == {"end": "010", "id": None}
    state = State.from_dict(data | {"done": data["done"][::step]})
    write_document(state.to_dict(), path)
    assert State.from_dict(read_document(path)) == state


def test_the_samples_of_version_2_open_whole():
    line = read_line(SAMPLES / "line-2.json")
    state = read_state(SAMPLES / "state-2.json", line)
    schedule = read_schedule(SAMPLES / "schedule-2.json")
    assert read_line(SAMPLES / "line-2.xlsx") == line
    assert check(line, schedule) == []
    for name, document in (("line", line), ("state", state), ("schedule", schedule)):
        assert document.to_dict() == read_document(SAMPLES / f"{name}-2.json")


@pytest.mark.parametrize("kind", ["line", "state", "schedule"])
def test_version_1_fits_both_schemas_and_version_2_only_its_own(kind):
    def fits(version, schema):
        rules = json.loads((SCHEMAS / f"{kind}-{schema}.json").read_text())
        sample = read_document(SAMPLES / f"{kind}-{version}.json")
        return jsonschema.Draft202012Validator(rules).is_valid(sample)

    assert [fits(1, 1), fits(1, 2), fits(2, 1), fits(2, 2)] == [True, True, False, True]
