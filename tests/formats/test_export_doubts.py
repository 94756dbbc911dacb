"""What an export leaves unclear is refused, with options that settle it."""

import pytest

from albp_rllib import InputError
from albp_rllib.formats.choices import ChoiceError
from tests.formats.exports import ORDERS, ROUTING, START, folder, read

JOBS = "Job,Step,Machine,Qty,Duration\nA,1,Saw,5,3\nA,2,Mill,5,4\n"
DUE = "Order,Item,Qty,Due,Priority\nS1,A,1,5,1\nS2,A,1,5,2\n"
QUESTIONS = {
    "priority": ({"orders": DUE}, "1 is the most urgent in some systems", 3),
    "job's quantity": ({"routings": JOBS, "orders": None}, "for one piece or for all", 2),
    "capacity": ({"machines": "Machine,Capacity\nSaw,24\nMill,12\n"}, "may mean several things", 3),
    "rates": (
        {"routings": "Item,Machine,Pcs/h\nA,Saw,10\nA,Mill,20\n"},
        "steps or alternatives",
        2,
    ),
    "rate's unit": ({"routings": "Item,Step,Machine,Rate\nA,1,Saw,10\n"}, "rate has no unit", 2),
    "bare times": (
        {"routings": "Item,Step,Machine,Setup,Pcs/h\nA,1,Saw,30,10\n"},
        "column 'Setup': it has no unit",
        2,
    ),
}
WITHOUT_A_ROLE = {
    "time": (
        {"routings": "Item,Step,Machine,Time,Cleanup time\nA,1,Saw,2,9\n"},
        "column 'Cleanup time': it looks like a time, and has no role; read it by --column",
    ),
    "date": (
        {"orders": "Order,Item,Qty,Xq\nS1,A,1,2027-03-01\n"},
        "column 'Xq': it looks like a date",
    ),
    "number": ({"orders": "Order,Item,Xq\nS1,A,12\n"}, "column 'Xq': it looks like a number"),
    "tool": (
        {"routings": "Item,Step,Machine,Setup,Run,Tool no.\nA,1,Saw,1,2,T7\n"},
        "column 'Tool no.': it looks like a constraint",
    ),
    "skills": (
        {"routings": "Item,Step,Machine,Time,Skill\nA,1,Saw,2,cnc\n"},
        "no table says who has them",
    ),
    "operators": ({"operators": "Name\nann\n"}, "no step needs an operator"),
    "table": ({"xq": "Machine,Peak\nSaw,4\n"}, "xq.csv: it has no role"),
    "second orders": ({"work_orders": ORDERS}, "which are read from 'orders.csv'"),
    "half a table": ({"downtime": "Machine,Reason\nSaw,oil\n"}, "has no column for 'from'"),
}


@pytest.fixture
def export(tmp_path):
    def saved(**tables):
        given = {"routings": ROUTING, "orders": ORDERS} | tables
        return folder(tmp_path, **{name: text for name, text in given.items() if text})

    return saved


def options(choices):
    columns = [f"{role}={header}" for role, header in choices.columns]
    return {"column": columns, "ignore": choices.ignore, "unit": choices.unit}


@pytest.mark.parametrize("name", QUESTIONS)
def test_each_answer_to_a_question_reads_another_line_and_none_is_guessed(export, name):
    tables, words, count = QUESTIONS[name]
    with pytest.raises(ChoiceError, match=words) as refusal:
        read(path := export(**tables))
    lines = [read(path, **options(choices))[0].to_dict() for _, choices in refusal.value.answers]
    assert (len({*map(str, lines)}), refusal.value.remedy) == (count, None)


@pytest.mark.parametrize("name", WITHOUT_A_ROLE)
def test_what_matters_and_has_no_role_is_refused_until_it_is_ignored(export, name):
    tables, words = WITHOUT_A_ROLE[name]
    with pytest.raises(ChoiceError, match=words) as refusal:
        read(path := export(**tables))
    [(_, without)] = refusal.value.answers
    assert str(without) in str(refusal.value)
    line, warnings = read(path, **options(without))
    assert (len(line.orders), "--ignore" in warnings) == (1, False)


def test_remarks_and_empty_columns_are_only_listed(export):
    routings = (
        "Item,Step,Machine,Setup,Run,Cost,Queue time,Teardown,Plant\nA,1,Saw,1,2,1,60,0,1000\n"
    )
    orders = "Order,Item,Qty,Order date,Priority,Weight (kg)\nS1,A,1,2027-01-01,2,4\n"
    assert read(export(routings=routings, orders=orders, notes="Note\nAsk at the gate\n"))[1] == ""


@pytest.mark.parametrize(
    ("tables", "given", "message"),
    [
        ({"orders": "Order,Item,Qty,Due\nS1,A,1,2027-03-02\n"}, {}, "as in --start 2027"),
        ({"routings": "Item,Step,Machine,Setup,Run\nA,1,Saw,1,2\n"}, {"start": START}, "--unit"),
        ({}, {"start": "06:00"}, "--start: '06:00' has no day"),
        ({}, {"table": "orders=sales"}, "--table orders=sales: there is no such table"),
        ({}, {"table": "order=orders"}, "did you mean 'orders'"),
        ({}, {"column": "orders.due=When"}, "--column orders.due=When: there is no such column"),
        ({}, {"column": "product=Item"}, "write routings.product=Item or orders.product=Item"),
        ({}, {"column": "bom.due=Qty"}, "'bom.due' is not a role"),
        (
            {"orders": ORDERS + "S2,Z,1\n"},
            {},
            "orders.csv, row 3, column 'Item': unknown product 'Z'",
        ),
        ({"orders": ORDERS + "S2,A,-4\n"}, {}, "row 3, column 'Qty': -4 is negative"),
        (
            {"routings": ROUTING + "A,30,Saw,1,soon\n"},
            {},
            "row 4, column 'Run (min)': 'soon' is not",
        ),
        ({"bom": "Parent,Component,Qty,Op\nA,X,1,99\n"}, {}, "column 'Op': unknown step of 'A'"),
        ({"bom": "Parent,Component,Qty\nA,K,1\nK,K,1\n"}, {}, "'K' is a part of itself"),
        ({"machines": "Machine,Count\nSaw,0\nMill,1\n"}, {}, "'Saw' has no machines"),
        ({"routings": ROUTING + "A,30,Saw,1,inf\n"}, {}, "row 4: task '30' has no duration"),
        ({"downtime": "Machine,From,To\nSaw,n/a,4\n"}, {}, "it does not say when"),
        (
            {"downtime": "Machine,Date,From,To\nSaw,9999-12-31,22:00,06:00\n"},
            {"start": "2027-03-01T06:00"},
            "'9999-12-31 22:00' is too far off",
        ),
        ({"downtime": " "}, {}, "downtime.csv: the file is empty"),
        (
            {"routings": "Item,Step,Setup,Run\nA,1,1,2\n", "machines": "Machine\nSaw\nMill\n"},
            {},
            "no column says on which machine a step is done",
        ),
        ({"downtime": "Machine,From,To\nSaw,9,4\n"}, {}, "row 2, column 'To': it does not end"),
        (
            {"routings": "Item,Routing,Step,Machine,Setup,Run\nA,1,1,Saw,1,2\nA,2,1,Mill,1,2\n"},
            {},
            "'A' has both '1', '2'; export only the one that is used",
        ),
        (
            {
                "routings": "Item,Step,Machine,Time\nA,1,Saw,1\n",
                "orders": "Order,Item,Open qty\nS,A,50000\n",
            },
            {},
            "give --column 'orders.lot=Open qty' for one lot an order",
        ),
        (
            {"routings": None, "orders": None, "shop": "Job,M1,M2\nA,1,\nB,2,3\n"},
            {},
            "write 0 where it skips one",
        ),
    ],
)
def test_a_fault_names_its_place_and_its_fix(export, tables, given, message):
    with pytest.raises(InputError) as refusal:
        read(export(**tables), **given)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"bom": "Parent,Component\nA,X\nAA,Y\n"}, "row 3: no other table has this parent"),
        ({"bom": "Parent,Component\nA,X\n"}, "no stock is given of 'X', so there is enough"),
        ({"routings": ROUTING + "A.,30,Saw,1,1\n"}, "'a.' has no order, and an item of nearly"),
        ({"items": "Item,On hand\nA,4\n"}, "its orders are made in full all the same"),
        ({"downtime": "Machine,From,To\nSwa,1,4\n"}, "its downtime is left out: unknown machine"),
        ({"orders": None}, "there are no orders, so each item is made once"),
    ],
)
def test_what_has_no_effect_gets_a_warning(export, tables, message):
    assert message in read(export(**tables))[1]


@pytest.mark.parametrize("header", ["job,pj,dj", "Product,W1,W2", "Task,M1,M2", "Job,Length,Slack"])
def test_a_table_of_other_numbers_is_no_flow_shop(saved, header):
    with pytest.raises(InputError, match="no column is headed"):
        read(saved("a.csv", header + "\nA,1,2\nB,3,4\n"))


def test_a_quantity_is_never_suggested_as_the_duration(saved):
    with pytest.raises(ChoiceError) as refusal:
        read(saved("a.csv", "id,product_qty,price,zq\na,1,5,12\nb,2,6,20\n"), stations=1)
    assert "as in --column duration=zq" in str(refusal.value)
