"""Dispatch lists: their shifts, their rows, their files and their command."""

import csv
import json
from datetime import date
from functools import cache

import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from albp_rllib import (
    InputError,
    Schedule,
    dispatch_lists,
    read_line,
    solve,
    state_at,
    write_dispatch_lists,
    write_line,
    write_schedule,
    write_state,
)
from albp_rllib.model.lines.details import Details, with_details
from albp_rllib.planning.lists.wording import marks_of, period_text
from tests.commands import albp_here, invoke
from tests.factories import MONDAY, SHIFTS, line, order, person, product
from tests.plants import ALL_FEATURES, plant_situations


def planned(document, *entries):
    keys = ("id", "station", "start", "end", "crew")
    tasks = [dict(zip(keys, entry, strict=False)) for entry in entries]
    return document, Schedule.from_dict({"tasks": tasks})


def outline(lists):
    return {
        (each.id, period_text(each).replace("2027-", "")): [
            " ".join([row.task, *marks_of(row)]) for row in each.rows
        ]
        for each in lists.lists
    }


@pytest.mark.parametrize(
    ("spans", "shifts"),
    [
        (["06:00-10:00", "10:15-14:00", "14:00-18:00", "18:30-22:00"], [(6, 14), (14, 22)]),
        (["06:00-10:00", "10:30-14:00", "14:30-18:00", "18:30-22:00"], [(6, 14), (14.5, 22)]),
        (["07:00-12:00", "13:00-18:00"], [(7, 18)]),
        (["06:00-10:00", "16:00-20:00"], [(6, 10), (16, 20)]),
        (["22:00-06:00"], [(22, 30)]),
        (["00:00-06:00", "22:00-24:00"], [(22, 30)]),
        (["06:00-14:00", "14:00-22:00", "22:00-06:00"], [(6, 14), (14, 22), (22, 30)]),
        (["06:00-22:00"], [(6, 22)]),
        (["00:00-24:00"], [(0, 24)]),
        (None, [(0, 24)]),
    ],
)
def test_shifts_are_read_off_the_calendar(spans, shifts):
    document = line(
        start="2027-03-01T00:00",
        unit="hours",
        calendars=[{"id": "c", "week": {"mon-fri": spans}}] if spans else [],
        stations=[{"id": "w", "calendar": spans and "c"}],
        tasks=[{"id": "t", "duration": 72, "pausable": True}],
    )
    schedule = solve(document, method="rule")

    def on_tuesday(per):
        made = dispatch_lists(document, schedule, per=per, day="2027-03-02")
        return [(each.start - 24, each.end - 24) for each in made.lists]

    assert on_tuesday("shift") == shifts
    assert on_tuesday("day") == on_tuesday("plan") == [(shifts[0][0], shifts[-1][1])]


@cache
def paint_shop():
    both = {"id": "both", "week": {"mon-fri": ["06:00-22:00"]}, "holidays": ["2027-03-02"]}
    steps = [
        {"id": "10", "name": "Cut", "duration": {"saw": 1}, "needs": {"cutting": 1, "jig": 1}},
        {"id": "20", "duration": {"booth": 4}, "after": ["10"], "family": "red", "pausable": True},
    ]
    steps[1]["needs"] = {"painters": 2}
    document = line(
        **MONDAY,
        calendars=[*SHIFTS, both],
        stations=[
            {"id": "saw", "calendar": "both"},
            {"id": "booth", "calendar": "both", "setup": 1, "family": "white"},
        ],
        resources=[
            person("ann", "cutting", calendar="early"),
            person("jig"),
            {"id": "painters", "kind": "reusable", "staffing": {"early": 2, "late": 2}},
        ],
        products=[{"id": "frame", "tasks": steps}],
        orders=[order("A", "frame", 3, due="2027-03-02T12:00")],
    )
    crew = {"cutting": ["ann"]}
    return planned(document, ("A/1/10", "saw", 0, 3, crew), ("A/1/20", "booth", 8, 52))


def test_a_task_and_its_setup_are_on_the_list_of_each_shift_that_they_touch():
    assert outline(dispatch_lists(*paint_shop(), per="shift")) == {
        ("saw", "Mon 03-01 06:00 to 14:00"): ["A/1/10"],
        ("booth", "Mon 03-01 06:00 to 14:00"): ["A/1/20 set-up only"],
        ("booth", "Mon 03-01 14:00 to 22:00"): ["A/1/20 continues"],
        ("booth", "Wed 03-03 06:00 to 14:00"): ["A/1/20 continued"],
        ("ann", "Mon 03-01 06:00 to 14:00"): ["A/1/10"],
        ("painters", "Mon 03-01 14:00 to 22:00"): ["A/1/20 continues"],
        ("painters", "Tue 03-02 06:00 to 14:00"): ["A/1/20 continued continues"],
        ("painters", "Tue 03-02 14:00 to 22:00"): ["A/1/20 continued continues"],
        ("painters", "Wed 03-03 06:00 to 14:00"): ["A/1/20 continued"],
    }


def test_a_row_says_what_to_make_and_where_it_goes():
    cut, paint = (each.rows[0] for each in dispatch_lists(*paint_shop(), per="plan").lists[:2])
    assert cut[:9] == ("A/1/10", "Cut", "A", 1, "frame", "10", 3, "saw", {"ann": 1})
    assert (cut.comes_from, cut.goes_to, cut.setup) == ([], ["booth"], None)
    assert (paint.comes_from, paint.goes_to, paint.crew) == (["saw"], [], {"painters": 2})
    assert (paint.setup, paint.setup_from, paint.setup_to) == (1, "white", "red")
    assert (paint.setup_start, paint.due, paint.late, paint.end_at.hour) == (7, 30, True, 10)


def test_a_running_task_is_marked_and_knows_where_it_came_from():
    document, schedule = paint_shop()
    state = state_at(document, schedule, 10)
    rest = solve(document, method="rule", state=state)
    row = dispatch_lists(document, rest, state, stations=["booth"]).lists[0].rows[0]
    assert (marks_of(row), row.start, row.comes_from) == (["running", "continues"], 10, ["saw"])


def test_overtime_makes_a_shift_longer_or_one_of_its_own():
    document = line(
        **MONDAY,
        calendars=SHIFTS,
        stations=[{"id": "w", "calendar": "early", "overtime": [[8, 10], [120, 124]]}],
        tasks=[{"id": "a", "duration": 2}, {"id": "b", "duration": 2}, {"id": "m", "duration": 0}],
    )
    plan = planned(document, ("a", "w", 8, 10), ("m", "w", 20, 20), ("b", "w", 121, 123))
    assert outline(dispatch_lists(*plan, per="shift")) == {
        ("w", "Mon 03-01 06:00 to 16:00"): ["a"],
        ("w", "Tue 03-02 06:00 to 14:00"): ["m"],
        ("w", "Sat 03-06 06:00 to 10:00"): ["b"],
    }


def test_parts_come_from_components_and_not_from_an_order_that_is_only_awaited():
    made = [product("hub"), product("wheel", {"hub": 1}), product("box")]
    for each in made:
        each["tasks"][0]["duration"] = {each["id"]: 1}
    document = line(
        stations=[{"id": each["id"]} for each in made],
        products=made,
        orders=[
            order("S", "hub", 1, for_stock=True),
            order("W", "wheel", 1),
            order("B", "box", 1, after=["W"]),
        ],
    )
    lists = dispatch_lists(document, solve(document, method="rule"), per="shift")
    flows = {each.id: (each.rows[0].comes_from, each.rows[0].goes_to) for each in lists.lists}
    assert flows == {"hub": ([], ["wheel"]), "wheel": (["hub"], []), "box": ([], [])}
    assert (lists.per, len(lists.lists)) == ("plan", 3)


@pytest.mark.parametrize(
    ("options", "listed"),
    [
        ({"stations": ["saw"]}, [("saw", 0)]),
        ({"stations": "saw", "operators": ["ann"]}, [("saw", 0), ("ann", 0)]),
        ({"day": date(2027, 3, 3)}, [("booth", 48), ("painters", 48)]),
        ({"until": "2027-03-01T13:00"}, [("saw", 0), ("ann", 0)]),
        ({"since": 3, "until": 16}, [("booth", 0), ("painters", 0)]),
        ({"since": "2027-04-01"}, []),
    ],
)
def test_filters(options, listed):
    lists = dispatch_lists(*paint_shop(), **options).lists
    assert [(each.id, each.start) for each in lists] == listed


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"stations": ["sew"]}, "no station 'sew'; did you mean 'saw'"),
        ({"operators": ["jig"]}, "no operator 'jig'; use one of 'ann', 'painters'"),
        ({"per": "week"}, "per is 'week'; use one of"),
        ({"day": "Tuesday"}, "--day: 'Tuesday' is not a date"),
        ({"day": "2027-03-02", "since": 1}, "does not go with --from"),
        ({"since": 5, "until": 5}, "--until 5 is not after --from 5"),
    ],
)
def test_bad_options_are_refused(options, fault):
    with pytest.raises(InputError, match=fault):
        dispatch_lists(*paint_shop(), **options)


def test_a_faulty_schedule_is_refused():
    with pytest.raises(InputError, match="'A/1/10' is missing"):
        dispatch_lists(*planned(paint_shop()[0], ("A/1/20", "booth", 8, 52)))


@settings(max_examples=30)
@given(plant_situations(among=ALL_FEATURES), st.sampled_from(["shift", "day", "plan"]))
def test_every_task_starts_on_one_list_of_its_station_and_ends_on_one(situation, per):
    document, state = situation
    schedule = solve(document, method="rule", state=state)
    assume(schedule.found)
    lists = dispatch_lists(document, schedule, state, per=per).lists
    rows = [(each.id, row) for each in lists if each.kind == "station" for row in each.rows]
    for mark in ("continued", "continues"):
        once = [(at, row.task) for at, row in rows if not (row.setup_only or getattr(row, mark))]
        assert sorted(once) == sorted((entry.station, entry.id) for entry in schedule.tasks)


AWKWARD = ["=1+1", "<b>x</b>", "a/b", "A:B", "'History'", "history", "w" * 40, "w" * 41]


def awkward_lists():
    tasks = [{"id": name, "duration": {name: 1}} for name in AWKWARD]
    document = line(name="<i>$title", stations=[{"id": name} for name in AWKWARD], tasks=tasks)
    with_details(document, Details({}, {(None, "=1+1"): {"=Drawing": "@D-1", "Start": "soon"}}))
    return dispatch_lists(document, solve(document, method="rule"))


def test_a_workbook_has_a_sheet_for_each_and_text_stays_text(tmp_path):
    write_dispatch_lists(awkward_lists(), tmp_path / "lists.xlsx")
    book = openpyxl.load_workbook(tmp_path / "lists.xlsx")
    assert book.sheetnames == [
        *("=1+1", "<b>x<-b>", "a-b", "A-B (2)", "-History-", "history (2)"),
        *("w" * 31, "w" * 27 + " (2)"),
    ]
    assert [sheet["B2"].value for sheet in book] == AWKWARD
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    first = dict(zip(*book["=1+1"].values, strict=True))
    assert [*first.items()][-4:] == [
        *(("=Drawing", "@D-1"), ("Start (yours)", "soon"), ("good", None), ("scrap", None))
    ]


def test_a_csv_file_is_one_table_without_formulas(tmp_path):
    write_dispatch_lists(awkward_lists(), tmp_path / "lists.csv")
    rows = list(csv.DictReader((tmp_path / "lists.csv").read_text().splitlines()))
    assert [row["for"] for row in rows] == ["'=1+1", *AWKWARD[1:]]
    assert (rows[0]["'=Drawing"], rows[0]["start"], rows[0]["end"]) == ("'@D-1", "0", "1")


@pytest.mark.parametrize("suffix", ["html", "xlsx", "csv", "json"])
def test_no_work_still_replaces_an_old_file(tmp_path, suffix):
    (path := tmp_path / f"lists.{suffix}").write_text("yesterday")
    write_dispatch_lists(dispatch_lists(*paint_shop(), since=999), path)
    assert b"yesterday" not in path.read_bytes()


def test_the_command_prints_tables_or_json(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    document, schedule = paint_shop()
    state = state_at(document, schedule, 10)
    write_line(document, "line.yaml")
    write_state(state, "state.json")
    write_schedule(solve(document, method="rule", state=state), "plan.xlsx")
    command = ("lists", "line.yaml", "plan.xlsx", "--state", "state.json")
    printed = albp_here(*command, "--station", "booth", "--day", "2027-03-01")
    assert printed.startswith("station booth, Mon 2027-03-01 06:00 to 22:00\n")
    assert "16:00 (running)" in printed
    assert "2 × painters" in printed
    lists = json.loads(albp_here(*command, "--per", "shift", "--from", "2027-03-03", "--json"))
    assert [each["rows"][0]["end_at"] for each in lists["lists"]] == ["2027-03-03T10:00"] * 2
    with pytest.raises(InputError, match="this file is being read"):
        invoke(*command, "--out", "plan.xlsx")
    with pytest.raises(InputError, match=r"end it in \.html"):
        invoke(*command, "--out", "lists.pdf")


@pytest.mark.parametrize("margin", ["2d", "48 h", "2880"])
def test_solve_plans_just_in_time_and_writes_lists(tmp_path, margin):
    command = ("solve", "workshop", "--rule", "earliest_due_date", "--json")
    made = albp_here(*command, "--just-in-time", margin, "--lists", tmp_path / "lists.json")
    expected = solve(document := read_line("workshop"), rule="earliest_due_date", just_in_time=2880)
    assert json.loads(made)["tasks"] == expected.to_dict()["tasks"]
    lists = json.loads((tmp_path / "lists.json").read_text())
    assert lists == dispatch_lists(document, expected).to_dict()


@pytest.mark.parametrize(
    ("name", "margin", "fault"),
    [
        ("paper", "4h", "'4h' is not a number; give one, or give the line a 'unit'"),
        ("workshop", "soon", "'soon' is not a number"),
        ("workshop", "none", "'none' is not a time"),
        ("workshop", "-1", "-1 is negative; use 0 or more"),
    ],
)
def test_a_bad_margin_is_refused(name, margin, fault):
    with pytest.raises(InputError, match=fault):
        invoke("solve", name, "--just-in-time", margin)
