import warnings

import pytest

from albp_rllib import InputError, read_line
from albp_rllib.formats.choices import Choices
from albp_rllib.formats.notices import InputWarning
from albp_rllib.formats.paced_lines import read_paced

ALB = (
    "<number of tasks>\n2\n<cycle time>\n5\n<task times>\n1 4\n2 3\n<task directions>\n1 l\n2 {}\n"
    "<precedence relations>\n1,2\n<end>\n"
)


@pytest.fixture
def table(tmp_path):
    def with_column(header, *cells):
        rows = [
            f'{name},{time},"{cell}"' for name, time, cell in zip("abc", "456", cells, strict=True)
        ]
        (path := tmp_path / "line.csv").write_text(
            "\n".join([f"id,duration,{header}", *rows]), "utf-8"
        )
        return path

    return with_column


def restrictions(source, column=None, ignore=None, **options):
    with warnings.catch_warnings(action="error"):
        paced = read_paced(source, Choices.of(None, column, ignore), **options).paced
    return {name: restriction.to_dict() for name, restriction in paced.restrictions.items()}


@pytest.mark.parametrize(
    ("header", "cells", "key", "values"),
    [
        ("side", ["L", "right", ""], "side", ["L", "R"]),
        ("Seite", ["links", "E", "-"], "side", ["L", "E"]),
        ("Side (L/R/E)", ["L/R", "r", ""], "side", ["E", "R"]),
        ("station", ["3", "1 - 3", "2 5"], "station", [[3], [1, 2, 3], [2, 5]]),
        ("station", ["1", "2.0", "2"], "station", [[1], [2], [2]]),
        ("Workstation", ["1;4", "s2", "any"], "station", [[1, 4], [2]]),
        ("Together", ["Glue", "glue; 7", "7.0"], "together", [["Glue"], ["7", "Glue"], ["7"]]),
        ("apart", ["yes", "x", "no"], "apart", [["apart"], ["apart"]]),
    ],
)
def test_a_restriction_is_read_as_people_write_it(table, header, cells, key, values):
    assert restrictions(table(header, *cells)) == {
        n: {key: v} for n, v in zip("abc", values, strict=False)
    }


def test_any_header_is_read_by_its_role_and_a_machine_is_no_station(table):
    path = table("Xq", "2", "2", "")
    assert restrictions(path, {"station": "Xq"})["b"] == {"station": [2]}
    assert restrictions(path, {"machine": "Xq"}, machines=1)["b"] == {"machine": ["2"]}
    kinds = table("machine_type", "SNLS", "snls + Iron", "")
    assert restrictions(kinds, machines=2) == {
        "a": {"machine": ["SNLS"]},
        "b": {"machine": ["Iron", "SNLS"]},
    }
    with pytest.raises(InputError, match="only `albp balance` keeps"):
        read_line(path, column={"side": "machine_type"})


@pytest.mark.parametrize(
    ("header", "cells", "option"),
    [
        ("preferredStation", ["1", "", ""], "--column station=preferredStation"),
        ("Station", ["1", "1", "2"], "--column station=Station"),
        ("station", ["North", "North", "South"], "--column station=station"),
        ("Zone", ["wet", "wet", ""], "--column together=Zone"),
        ("Incompatible", ["p", "", "p"], "--column apart=Incompatible"),
        ("Xq", ["L", "R", "L"], "--column side=Xq"),
        ("side", ["top", "top", "under"], "--column side=side"),
        ("Machine type", ["A", "B", "A"], "--machines N$"),
        ("Sewing machine", ["A", "B", "A"], "--machines N --column 'machine=Sewing machine'"),
        ("requiredPeople", ["2", "", ""], "--parallel K .* --ignore requiredPeople"),
        ("Model B", ["11", "12", "13"], "--models"),
    ],
)
def test_a_column_that_would_restrict_the_balance_names_its_option(table, header, cells, option):
    with pytest.warns(InputWarning, match=f"column '{header}' is not used; .*{option}") as caught:
        assert read_paced(table(header, *cells)).paced.restrictions == {}
    assert len(caught) == 1
    assert restrictions(table(header, *cells), ignore=[header]) == {}


@pytest.mark.parametrize(
    ("header", "cell", "fault"),
    [
        ("side", "top", "row 3, column 'side': 'top' is not a side; write L, R, or E"),
        ("station", "0", "row 3, column 'station': '0' is not a place"),
        ("station", "4-2", "'4-2' is not a place"),
        ("station", "1.5", "'1.5' is not a place"),
    ],
)
def test_a_faulty_cell_is_named(table, header, cell, fault):
    with pytest.raises(InputError, match=f"line.csv: .*{fault}"):
        read_paced(table(header, "L" if header == "side" else "1", cell, ""))


def test_the_columns_of_models_are_times_and_their_names_no_units(tmp_path):
    (path := tmp_path / "m.csv").write_text("task,S,H,after\n1,9,4,\n2,,3,1\n")
    reading = read_paced(path, models="s=2, H=1")
    assert [task.duration for task in reading.paced.line.tasks] == [
        {"s": 9, "H": 4},
        {"s": 0, "H": 3},
    ]
    assert (reading.paced.options.models, reading.stations) == ({"s": 2, "H": 1}, None)
    with pytest.raises(InputError, match="--models: no column is headed 'X'; the row has 'task'"):
        read_paced(path, models="X")


def test_directions_make_an_alb_file_two_sided_unless_they_are_ignored(tmp_path):
    (path := tmp_path / "sides.alb").write_text(ALB.format("E"))
    assert restrictions(path) == {"1": {"side": "L"}, "2": {"side": "E"}}
    assert read_paced(path).paced.options.layout == "two-sided"
    assert (
        restrictions(path, ignore=["task directions"]) == restrictions(path, ignore=["side"]) == {}
    )
    path.write_text(ALB.format("up"))
    with pytest.raises(InputError, match="the direction of task 2 is 'up'; write L, R or E"):
        read_paced(path)


def test_a_document_may_restrict_its_tasks_and_leave_out_its_stations(tmp_path):
    (path := tmp_path / "line.yaml").write_text(
        "tasks:\n- {id: a, duration: {A: 3}, station: 1-2}\n- {id: b, duration: 2, side: R}\n"
    )
    assert restrictions(path, models=["A"]) == {"a": {"station": [1, 2]}, "b": {"side": "R"}}
    assert restrictions(path, restrictions={"a": {"station": 3}}, ignore=["side"]) == {
        "a": {"station": [3]}
    }
    with pytest.raises(InputError, match="unknown key 'side'"):
        read_line(path)
