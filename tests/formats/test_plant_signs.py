"""Tables that version 1 read keep their meaning, although they use words of version 2."""

from datetime import datetime

import pytest

from albp_rllib import InputError, read_line
from albp_rllib.formats.notices import InputWarning

STATIONS = [["id"], ["w"]]


def tasks(*columns):
    rows = [["id", "time", "after"], ["a", 1, None], ["b", 2, "a"]]
    return [[*row, *(column[j > 0] for column in columns)] for j, row in enumerate(rows)]


@pytest.mark.parametrize(
    ("sheets", "advice"),
    [
        ({"tasks": tasks(("product", "fan"))}, "add a table 'orders'"),
        ({"tasks": tasks(("Family", "fans"), ("Family", "x"))}, "for set-ups"),
        ({"tasks": tasks(("weight", 2.5))}, "beside a column 'soft due'"),
        ({"tasks": tasks(("Lag", 5))}, "head it exactly 'lag'"),
        ({"tasks": tasks(("lag", "some"))}, "column 'lag' is not used"),
        ({"stations": [["id", "setup"], ["w", 5]]}, "give the tasks a 'family'"),
        ({"stations": [["id", "transport"], ["w", "forklift"]]}, "'transport' is not used"),
        ({"stations": [["id", "Calendar"], ["w", "A"]]}, "add a table 'calendars'"),
        ({"line": [["name", "start"], ["book", datetime(2020, 5, 4)]]}, "the line a 'unit'"),
        ({"line": [["name", "unit"], ["book", 3]]}, "'unit' is not used"),
        ({"line": [["name", "makespan"], ["book", 3]]}, "head it 'objective:makespan'"),
        ({"Orders": [["Order", "Product"], [1, "fan"]]}, "the tasks a column 'product'"),
        ({"Orders": [["Ask Kim"]], "Order": [["x"]]}, "sheet 'Orders' is not used"),
        (
            {"tasks": tasks(("Product", "fan")), "Orders": [["Order", "Item"], [1, "screws"]]},
            "sheet 'Orders' is not used",
        ),
        ({"Calendar": [["id", "days", "hours"], ["A", "mon", "6-14"]]}, "a column 'calendar'"),
        ({"Setup": [["Station", "Time"], ["w", 5]]}, "the tasks a column 'family'"),
        ({"Deliveries": [["Part", "Date", "Qty"], ["x", 1, 2]]}, "list its resources"),
    ],
)
def test_a_word_of_version_2_alone_changes_nothing(workbook, sheets, advice):
    plain = {"tasks": tasks(), "stations": STATIONS}
    expected = read_line(workbook(**plain))
    with pytest.warns(InputWarning) as notices:
        assert read_line(workbook(**plain | sheets)) == expected
    assert any(advice in str(notice.message) for notice in notices)


def test_a_lone_sheet_of_tasks_may_be_called_orders(workbook):
    assert len(read_line(workbook(Orders=tasks()), stations=1).tasks) == 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "sheets",
    [
        {"tasks": tasks(("lag", 5))},
        {"tasks": tasks(("Lag", 5), ("Pausable", "no"))},
        {"tasks": tasks(("Lag", 5), ("Soft due", 9))},
        {"line": [["Format"], ["albp-line/2"]]},
        {"line": [["unit"], ["hours"]]},
        {"line": [["Start", "Unit"], ["2027-01-04", "h"]]},
        {"line": [["makespan", "tardiness"], [1, 2]]},
        {"stations": [["id", "transport"], ["w", 2]]},
        {"tasks": tasks(("Lag", 5), ("Family", "x")), "stations": [["id", "Setup"], ["w", 2]]},
        {"tasks": tasks(("Lag", 5), ("Product", "x")), "Orders": [["id", "product"], [1, "X"]]},
        {
            "resources": [["id", "stock"], ["x", 0]],
            "deliveries": [["resource", "time", "amount"], ["x", 1, 2]],
        },
    ],
)
def test_one_clear_sign_makes_all_its_words_count(workbook, sheets):
    line = read_line(workbook(**{"tasks": tasks(("Lag", 5)), "stations": STATIONS} | sheets))
    assert (line.tasks or line.products[0].tasks)[1].lag == 5


def test_a_date_says_what_the_line_lacks(workbook):
    with pytest.raises(InputError, match=r"column 'Due': the cell holds the date .* add 'start'"):
        read_line(workbook(tasks=tasks(("Due", datetime(2027, 1, 5))), stations=STATIONS))
