"""Whatever looks like precedences is read or refused, and the refusal's options settle it."""

import pytest

from albp_rllib import InputError, read_line
from albp_rllib.formats.lines import read_as_given
from albp_rllib.formats.notices import InputWarning
from tests.formats.frames import (
    ARCS,
    FRAME,
    NAMES,
    NUMBERS,
    TIMES,
    before,
    csv,
    following,
    rows,
    shape,
    times_only,
    with_column,
)

pytestmark = pytest.mark.filterwarnings("error::albp_rllib.formats.notices.InputWarning")

PAIRS = [[a + 1, b + 1] for a, b in sorted(ARCS)]
BACKWARDS = [pair[::-1] for pair in PAIRS]
LISTS = [[j + 1, " ".join(before(j))] for j in range(5)]


def matrix(mark=1, blank=0, ids=NUMBERS, arcs=ARCS, corner=""):
    cells = [[mark if (a, b) in arcs else blank for b in range(5)] for a in range(5)]
    return [[corner, *ids], *([ids[a], *cells[a]] for a in range(5))]


@pytest.fixture(params=["folder", "workbook"])
def beside(request, saved, workbook):
    """The tasks, and one more table of that name."""

    def save(name, table, tasks=None):
        tasks = tasks or times_only()
        if request.param == "workbook":
            return workbook(**{"Ops": tasks, name: table})
        saved(f"line/{name}.csv", csv(*table))
        return saved("line/ops.csv", csv(*tasks)).parent

    return save


def refused(path, **options):
    with pytest.raises(InputError) as refusal:
        shape(path, **options)
    return refusal.value


def settled(path, refusal):
    remedy = refusal.remedy
    column = [f"{role}={header}" for role, header in remedy.columns]
    return shape(path, sheet=remedy.sheet, column=column, ignore=remedy.ignore)


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("Sheet2", [["From", "To"], *PAIRS]),
        ("Sheet2", [["No.", "to_task", "from_task"], *([n, *p] for n, p in enumerate(BACKWARDS))]),
        ("Sheet2", [["Before", "After"], *PAIRS]),
        ("Sheet2", [["Successor", "Predecessor"], *BACKWARDS]),
        ("Sheet2", [["Task", "Predecessor"], *BACKWARDS]),
        ("Sheet2", [["Tarea", "Precedentes"], *LISTS]),
        ("Sheet2", [["von", "nach", "Type"], *([*pair, "FS"] for pair in PAIRS)]),
        ("precedences", PAIRS),
        ("Vorrang", [["i", "j"], *BACKWARDS]),
        ("Sheet2", matrix()),
        ("Sheet2", matrix("x", "")),
        ("Sheet2", matrix(arcs={(b, a) for a, b in ARCS})),
        ("Sheet2", [row[1:] for row in matrix()[1:]]),
    ],
)
def test_pairs_and_matrices_beside_the_tasks_are_read(beside, name, table):
    assert shape(beside(name, table)) == FRAME


def test_a_matrix_may_have_letters_and_its_labels_in_any_column(beside):
    table = [[*row[1:3], row[0], *row[3:]] for row in matrix(ids="ABCDH", corner="Task")]
    assert shape(beside("Sheet2", table, times_only("ABCDH"))) == FRAME


def test_another_table_may_call_the_tasks_by_name(beside):
    tasks = with_column(times_only(), "Description", NAMES)
    with pytest.warns(InputWarning, match="'id' is not used"):
        assert shape(beside("Sheet2", matrix(ids=NAMES), tasks)) == FRAME


def test_pairs_or_a_matrix_may_share_the_sheet_of_the_tasks(saved):
    listed = [
        [*task, *pair] for task, pair in zip(times_only(), [["From", "To"], *PAIRS], strict=True)
    ]
    square = [[*task, *row[1:]] for task, row in zip(times_only(), matrix(), strict=True)]
    assert shape(saved("a.csv", csv(*listed))) == shape(saved("b.csv", csv(*square))) == FRAME


def test_pairs_may_stand_under_the_tasks(saved):
    assert shape(saved("t.csv", csv(*times_only(), [], ["From", "To"], *PAIRS))) == FRAME


def test_predecessors_beyond_the_header_are_refused_until_an_option_reads_them(saved):
    table = [["id", "time", "after"], *([j + 1, TIMES[j], *before(j)] for j in range(5))]
    path = saved("t.csv", csv(*table))
    assert settled(path, refused(path)) == FRAME


@pytest.mark.parametrize(("name", "text"), [("edges.xml", "<edges/>"), ("g.json", str(PAIRS))])
def test_files_of_the_folder_that_are_no_tables_are_refused_too(saved, name, text):
    saved(f"line/{name}", text)
    assert f"--ignore {name}" in str(refused(saved("line/tasks.csv", csv(*times_only())).parent))


def test_a_text_file_of_the_folder_is_looked_at_too(saved):
    saved("line/arcs.txt", "".join(f"{a} {b}\n" for a, b in PAIRS))
    assert shape(saved("line/tasks.csv", csv(*times_only())).parent) == FRAME


def test_a_further_column_of_a_list_of_predecessors_is_not_passed_over(beside):
    table = [["Task", "Predecessor", "Xq"], *([j + 1, *before(j)] for j in range(5))]
    path = beside("Sheet2", table)
    assert settled(path, refused(path)) == FRAME


def test_pairs_have_lags_and_kinds(beside):
    table = [["Predecessor", "Successor", "Type", "Lag"], [1, 2, "FS", 3]]
    assert read_line(beside("links", table), stations=1).tasks[1].lag == {"1": 3}
    assert "start-to-start" in str(refused(beside("links", [*table, [2, 3, "SS", 0]])))
    assert "row 3: unknown task '9'" in str(refused(beside("links", [*table, [2, 9, "FS", 0]])))


@pytest.mark.parametrize(
    "table",
    [PAIRS, [["u", "v"], *PAIRS], [["Task", "Xq"], *LISTS], [[f"{a}-{b}"] for a, b in PAIRS]],
)
def test_pairs_that_nothing_names_are_refused_until_an_option_does(beside, table):
    refusal = refused(path := beside("Sheet2", table))
    assert "--ignore Sheet2" in str(refusal)
    assert settled(path, refusal) == FRAME
    assert shape(path, ignore="sheet2") == (TIMES, set())


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("incompatible", [["From", "To"], *PAIRS]),
        ("Sheet2", matrix(arcs=ARCS | {(b, a) for a, b in ARCS})),
        ("Sheet2", matrix(7, 3)),
        ("Sheet2", matrix(ids="VWXYZ")),
        ("precedence", [["From", "To"], ["x", "y"]]),
    ],
)
def test_other_relations_are_refused_and_never_read_as_precedences(beside, name, table):
    refusal = refused(path := beside(name, table))
    assert "--column" not in str(refusal)
    assert settled(path, refusal) == (TIMES, set())


def test_a_direction_is_not_guessed_from_tasks_in_no_order(beside):
    header, *tasks = times_only()
    shuffled = [header, *(tasks[j] for j in (3, 0, 4, 1, 2))]
    assert "which of two tasks comes first" in str(refused(beside("m", matrix(), shuffled)))
    line = read_line(beside("m", matrix(corner="From/To"), shuffled), stations=1)
    assert line.tasks[0].after == ["2", "3"]


@pytest.mark.parametrize(
    ("title", "cells", "role"),
    [
        ("Xq", [" ".join(before(j)) for j in range(5)], "after"),
        ("Xq", [", ".join(following(j)) or "-" for j in range(5)], "before"),
        ("Ref", [" ".join(before(j)) for j in range(5)], "after"),
        ("predecesors", [" ".join(before(j)) or "0" for j in range(5)], "after"),
        ("Tasks before", [";".join(f"{n}FS" for n in before(j)) for j in range(5)], "after"),
        ("", [" ".join(before(j)) for j in range(5)], "after"),
    ],
)
def test_a_column_whose_cells_name_tasks_is_refused_with_its_options(workbook, title, cells, role):
    refusal = refused(path := workbook(Ops=with_column(times_only(), title, cells)))
    assert refusal.remedy.columns == ((role, title or "column 3"),)
    assert settled(path, refusal) == FRAME
    assert shape(path, ignore=[title or "column 3"]) == (TIMES, set())


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Xq", ["", "", "2", "", ""]),
        ("Xq", ["", "", "Bend, then deburr", "", ""]),
        ("Not with", ["2 3", "1", "1", "", ""]),
        ("Notes", ["", "", "only after task 2", "", ""]),
    ],
)
def test_further_links_beside_the_predecessors_are_refused(saved, title, cells):
    table = with_column(with_column(rows(), "name", NAMES), title, cells)
    assert f"--ignore {title!r}".replace("'", "") in str(
        refused(saved("t.csv", csv(*table)))
    ).replace("'", "")


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Xq", [1, 2, 1, 1, 3]),
        ("Xq", [4, 7, 8, 5, 3]),
        ("Critical", [0, 1, 0, 1, 1]),
        ("Unnamed: 0", [0, 1, 2, 3, 4]),
        ("Workers", ["", 1, 2, "", 1]),
        ("Number of predecessors", [0, 1, 1, 2, 1]),
        ("Xq", ["", "1", "1", "1 2 3", "1 2 3 4"]),
        ("Notes", ["", "check after 5 minutes", "", "", ""]),
    ],
)
def test_numbers_that_are_no_links_or_add_none_get_only_a_warning(saved, title, cells):
    with pytest.warns(InputWarning, match=f"{title!r} is not used"):
        assert shape(saved("t.csv", csv(*with_column(rows(), title, cells)))) == FRAME


def test_a_time_study_and_an_assignment_get_only_a_warning(beside):
    table = [["Task", "Station", "Trial"], [1, 1, 5], [2, 1, 4], [3, 2, 2], [4, 3, 3], [5, 3, 1]]
    with pytest.warns(InputWarning, match="Study.* is not used"):
        assert shape(beside("Study", table, rows())) == FRAME


def test_an_order_that_names_another_is_refused(workbook):
    tasks = [["product", "id", "time"], ["fan", 1, 2]]
    orders = [["id", "product", "Xq"], ["A1", "fan"], ["A2", "fan", "A1"]]
    assert "--column orders.after=Xq" in str(refused(path := workbook(tasks=tasks, orders=orders)))
    assert read_line(path, stations=1, column="orders.after=Xq").orders[1].after == ["A1"]


def test_two_columns_that_both_fit_as_the_id_are_refused(saved):
    table = rows(["Task", "Time", "After"])
    path = saved("t.csv", csv(*with_column(table, "No.", [5, 4, 3, 2, 1])))
    assert "both 'No.' and 'Task'" in str(refused(path))
    with pytest.warns(InputWarning, match="'No.' is not used"):
        assert shape(path, column={"id": "Task"}) == FRAME
    assert shape(saved("t.csv", csv(*with_column(table, "No.", NUMBERS)))) == FRAME


def test_refusals_list_what_they_saw_and_find_options_that_read_the_file(workbook):
    path = workbook(Chart=[["Poste", "Charge"]], Data=rows(["Rf", "Zt", "Xq"]))
    refusal = refused(path)
    assert "'Chart', 'Data'" in str(refusal)
    assert "the row has 'Rf', 'Zt', 'Xq'" in str(refused(path, sheet="data"))
    with pytest.warns(InputWarning, match="'Chart' is not used"):
        assert settled(path, refusal) == FRAME


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sheet": "Opz"}, "no such sheet among 'Ops'; did you mean 'Ops'"),
        ({"column": "after=Aftr"}, "no such column among 'id', 'time', 'after'"),
        ({"column": "afer=after"}, "did you mean 'after'"),
        ({"column": "after"}, "write after=HEADER"),
        ({"column": {"id": ["id", "time"]}}, "keep one"),
        ({"column": "after=after", "ignore": "After"}, "both name 'after'"),
        ({"column": "apart=after"}, "only `albp balance` keeps"),
    ],
)
def test_a_faulty_option_is_named(workbook, options, message):
    assert message in str(refused(workbook(Ops=rows()), **options))


def test_an_option_that_nothing_uses_gets_a_warning(saved):
    with pytest.warns(InputWarning, match="--ignore Xq: there is no such column"):
        assert shape(saved("t.csv", csv(*rows())), ignore="Xq") == FRAME
    with pytest.warns(InputWarning, match="--sheet A is not used"):
        read_line("paper", sheet="A")


def test_options_give_any_key_of_a_task_its_column(saved):
    path = saved("t.csv", "Task,Left,Right,Due date,Kg,Lift\na,2,3,4,5,1\n")
    column = {
        "duration": ["Left", "Right"],
        "due": "Due date",
        "weight": "Kg",
        "needs:crane": "Lift",
    }
    with pytest.warns(InputWarning, match="'crane' has no stock"):
        task = read_line(path, column=column).tasks[0]
    assert task.model_dump(exclude_defaults=True) == {
        "id": "a",
        "duration": {"Left": 2, "Right": 3},
        "needs": {"crane": 1},
        "due": 4,
        "weight": 5,
    }


def test_one_file_without_precedences_points_to_its_neighbour(saved):
    saved("precedence.csv", csv(*PAIRS))
    with pytest.warns(InputWarning, match="name the folder"):
        read_as_given(saved("tasks.csv", csv(*times_only())))
