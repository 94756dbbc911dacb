import csv
import json
from pathlib import Path

import jsonschema
import openpyxl
import pytest
from hypothesis import given, settings

from albp_rllib import InputError, Line, Schedule, check, read_line
from albp_rllib.formats.documents import (
    read_document,
    read_schedule,
    read_state,
    write_line,
    write_schedule,
)
from albp_rllib.formats.schemas import schemas
from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.balancing.checker import check_balance
from tests.strategies import lines

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "tests/samples"
SUFFIXES = [".json", ".yaml", ".xlsx"]
AWKWARD = [
    "=1+1",
    "010",
    "10",
    "1.10",
    "no",
    "null",
    "-",
    "0",
    "a, b",
    "a b",
    'q"t',
    "1:30",
    "é<$>",
    "1e3",
]
STATION = "stations: [{id: w}]\n"


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=15)
@given(line=lines())
def test_any_line_comes_back_the_same(tmp_path, suffix, line):
    write_line(line, tmp_path / f"other{suffix}")
    assert read_line(tmp_path / f"other{suffix}") == line


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_awkward_ids_come_back_the_same(tmp_path, suffix):
    tasks = [
        {"id": name, "name": name, "duration": {name: 1.234}, "after": AWKWARD[max(j - 1, 0) : j]}
        for j, name in enumerate(AWKWARD)
    ]
    tasks.append({"id": "last", "duration": 1, "after": AWKWARD})
    line = Line(name="007", stations=[{"id": name} for name in AWKWARD], tasks=tasks)
    write_line(line, tmp_path / f"line{suffix}")
    assert read_line(tmp_path / f"line{suffix}") == line


@pytest.mark.parametrize("name", [" padded", "no\u00a0break"])
def test_a_workbook_that_would_change_the_line_is_not_written(tmp_path, name):
    with pytest.raises(InputError, match="write JSON"):
        write_line(
            Line(stations=[{"id": "w"}], tasks=[{"id": name, "duration": 1}]), tmp_path / "a.xlsx"
        )
    assert list(tmp_path.iterdir()) == []


def test_yaml_keeps_ids_as_typed_and_shares_anchors(saved):
    text = """
    stations: [{id: no}, {id: name}]
    tasks:
      - &first {id: 010, duration: {no: 010, name: 2}}
      - {<<: *first, id: 1.10, name: 1:30, after: [010]}
    """
    tasks = read_line(saved("a.yaml", text)).tasks
    assert [(task.id, task.name, task.after) for task in tasks] == [
        ("010", None, []),
        ("1.10", "1:30", ["010"]),
    ]
    assert tasks[1].duration == {"no": 10, "name": 2}


FLOOD = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))
BAD_FILES = {
    "empty.json": (" \n", "the file is empty"),
    "cut.json": ('{"tasks": [{"id": "a', "cut off"),
    "comma.json": ('{"tasks": [],\n}', "line 2, column 1: not valid JSON"),
    "twice.json": (
        '{"tasks": [{"id": "a", "after": [], "after": []}]}',
        "'after' is given 2 times",
    ),
    "deep.json": ("[" * 100_000, "nested too deeply"),
    "digits.json": ("1" * 5000, "thousands of digits"),
    "binary.json": (b"PK\x03\x04\0\0\xff", "another format"),
    "state.json": ('{"format": "albp-state/1"}', "is not 'albp-line/1'"),
    "cut.yaml": (STATION + "tasks: [{id: a, dur", "cut off"),
    "twice.yaml": (STATION * 2, "line 2: the key 'stations' is given twice"),
    "clock.yaml": (STATION + "tasks: [{id: a, duration: 1:30}]", "'1:30' is not a number"),
    "two.yaml": (f"{STATION}---\n{STATION}", "a second document"),
    "tag.yaml": ("name: !!python/name:os.getcwd ''", "is not supported"),
    "deep.yaml": ("[" * 100_000, "nest"),
    "nested.yaml": ("[" * 30 + "]" * 30, "nested too deeply"),
    "flood.yaml": (FLOOD, "aliases repeat over"),
    "loop.yaml": ("tasks: &a [*a]", r"\*a has no &a"),
    "large.yaml": ("#" * 9_000_000, "larger than 8 MB"),
    "long.yaml": ("tasks: [" + "1," * 30_000, "over 20,000 entries"),
    "long.json": ("[" + "{}," * 10**6, "over 1,000,000 lists and objects"),
    "wide.csv": ("id,time\n" + "," * 10**5 + "x", "over 16,384 cells"),
    "tall.csv": ("\n" * 2**21 + "x", "over 1,048,576 rows"),
    "tall.fjs": ("1\n" * 2**21, "over 1,048,576 rows"),
    "old.xls": ("x", r"save it as \.xlsx"),
    "notes.doc": ("x", "the format is not known"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_is_refused_with_its_cause(saved, name):
    content, message = BAD_FILES[name]
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_line(saved(name, content))


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".csv"])
def test_a_schedule_comes_back_and_no_name_becomes_a_formula(tmp_path, suffix):
    line = Line(stations=[{"id": "@w"}], tasks=[{"id": "=A1", "name": "=1+é", "duration": 1.234}])
    schedule = Schedule(tasks=[{"id": "=A1", "station": "@w", "start": 0, "end": 1.234}])
    write_schedule(schedule, path := tmp_path / f"plan{suffix}", line)
    assert read_schedule(path) == schedule
    if suffix == ".xlsx":
        name = openpyxl.load_workbook(path)["schedule"]["B2"]
        assert (name.value, name.data_type) == ("=1+é", "s")
    if suffix == ".csv":
        rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
        assert rows[1] == ["'=A1", "'=1+é", "'@w", "0", "1.234"]


def test_the_samples_of_each_version_still_open():
    line = read_line(SAMPLES / "line-1.json")
    assert read_line(SAMPLES / "line-1.xlsx") == line
    assert read_state(SAMPLES / "state-1.json", line).running[0].remaining == 1.5
    assert check(line, read_schedule(SAMPLES / "schedule-1.json")) == []
    assert check_balance(line, Balance.from_dict(read_document(SAMPLES / "balance-1.json"))) == []


@pytest.mark.parametrize("name", ["balance-1.json", "balance-2.json"])
def test_a_stored_balance_is_written_again_as_it_was(name):
    stored = read_document(SAMPLES / name)
    assert Balance.from_dict(stored).to_dict() == stored
    jsonschema.validate(stored, schemas()["balance-2.json"])


@pytest.mark.parametrize("name", schemas())
def test_the_published_schema_is_current_and_fits_its_sample(name):
    schema = json.loads((ROOT / "docs/schemas" / name).read_text())
    assert schema == schemas()[name], "run: python -m albp_rllib.formats.schemas docs/schemas"
    jsonschema.validate(sample := read_document(SAMPLES / name), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(sample | {"colour": "red"}, schema)
