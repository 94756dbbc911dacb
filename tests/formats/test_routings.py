import pytest

from albp_rllib import InputError, read_line
from tests.formats.frames import csv

pytestmark = pytest.mark.filterwarnings("error::albp_rllib.formats.notices.InputWarning")

JOBS = [[{"M1": 4, "M2": 6}, {"M3": 2}], [{"M3": 5}, {"M2": 3}]]
LONG = [
    ["A", 10, "M1", 4],
    ["A", 10, "M2", 6],
    ["A", 20, "M3", 2],
    ["B", 10, "M3", 5],
    ["B", 20, "M2", 3],
]
HEADER = ["Job", "Step", "Machine", "Time"]


def chains(tasks):
    following = {before: task for task in tasks for before in task.after}
    found = [[task] for task in tasks if not task.after]
    for chain in found:
        while chain[-1].id in following:
            chain.append(following[chain[-1].id])
    return [[task.duration for task in chain] for chain in found]


@pytest.mark.parametrize(
    "table",
    [
        [HEADER, *LONG],
        [HEADER, *(LONG[j] for j in (2, 4, 0, 3, 1))],
        [["job_id", "op_seq", "machine_id", "processing_time"], *LONG],
        [["Auftrag", "Arbeitsgang", "Maschine", "Dauer"], *LONG],
        [["Trabajo", "Orden", "Máquina", "Tiempo"], *LONG],
        [["工件", "工序", "机器", "加工时间"], *LONG],
        [["Part", "Operation", "Work center", "Run time"], *LONG],
        [HEADER, *([job if j in (0, 3) else "", *rest] for j, (job, *rest) in enumerate(LONG))],
        [HEADER, *([job, f"O{job}{step}", *rest] for job, step, *rest in LONG)],
        [HEADER, *([job, {10: "Turn", 20: "Grind"}[step], *rest] for job, step, *rest in LONG)],
        [HEADER, *LONG[:2], ["ａ", "20.0", "M3", 2], ["B", 10, "m3.", 5], LONG[4]],
        [HEADER, ["A", 10, "M1, M2", "4, 6"], *LONG[2:]],
        [HEADER[:3], ["A", 10, "M1:4; M2:6"], *([j, s, f"{m} ({t})"] for j, s, m, t in LONG[2:])],
        [HEADER, ["A", 10, "M1/M2", "4/6"], *LONG[2:]],
        [HEADER, ["A", 10, "['M1', 'M2']", "[4, 6]"], *LONG[2:]],
        [
            [*HEADER, "Alt. machine", "Alt. time"],
            [*LONG[0], "M2", 6],
            *([*r, "", ""] for r in LONG[2:]),
        ],
        [
            ["Job", "Machines", "Time"],
            ["A", "M1 or M2", "4;6"],
            *([j, *r] for j, _, *r in LONG[2:]),
        ],
    ],
)
def test_a_routing_in_long_form_is_chains_of_steps(saved, table):
    assert chains(read_line(saved("routing.csv", csv(*table))).tasks) == JOBS


def test_options_name_the_columns_of_a_routing(saved):
    column = {"job": "A", "step": "B", "machine": "C", "duration": "D"}
    line = read_line(saved("r.csv", csv("ABCD", *LONG)), column=column)
    assert chains(line.tasks) == JOBS
    assert [task.id for task in line.tasks] == ["A.10", "A.20", "B.10", "B.20"]


def test_a_column_for_each_machine_is_refused_with_the_options_that_read_it(saved):
    steps = [
        [job, n, *map(times.get, ["M1", "M2", "M3"], [""] * 3)]
        for job, steps in zip("AB", JOBS, strict=True)
        for n, times in enumerate(steps)
    ]
    with pytest.raises(InputError) as refusal:
        read_line(path := saved("r.csv", csv(["Job", "Op", "M1", "M2", "M3"], *steps)))
    assert chains(read_line(path, column=refusal.value.remedy.arguments()[1::2]).tasks) == JOBS


def test_one_time_holds_for_each_machine_of_a_list(saved):
    line = read_line(
        saved("r.csv", csv(HEADER, ["A", 1, "Lathe 1; Lathe 2", 4], ["A", 2, "M/C 3", 1]))
    )
    assert chains(line.tasks) == [[{"Lathe 1": 4, "Lathe 2": 4}, {"M/C 3": 1}]]


def test_predecessors_within_a_job_take_the_place_of_its_chain(saved):
    steps = [[job, step, "M1", 1, "1 2" * (step == 3)] for job in "AB" for step in (1, 2, 3)]
    line = read_line(saved("r.csv", csv([*HEADER, "After"], *steps)))
    assert [task.after for task in line.tasks[3:]] == [[], [], ["B.1", "B.2"]]


def test_a_job_is_late_only_once(saved):
    path = saved("r.csv", csv([*HEADER, "Due"], *([*row, 7] for row in LONG)))
    assert [task.due for task in read_line(path, column="due=Due").tasks] == [None, 7, None, 7]


def test_products_have_routings_too(workbook):
    orders = [["id", "product", "quantity"], ["o1", "A", 2], ["o2", "B", 1]]
    line = read_line(workbook(tasks=[["Product", *HEADER[1:]], *LONG], orders=orders))
    assert [chains(product.tasks)[0] for product in line.products] == JOBS


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["B", 20, "M2", 9], "row 7, column 'Machine': 'B.20' is on 'M2' twice"),
        (["B", 30, "", 9], "has no machine"),
        (["B", 30, "M1", ""], "column 'Time': the cell is empty"),
        (["B", 30, "M1;M2", "1;2;3"], "3 times for 2 machines"),
    ],
)
def test_a_faulty_step_is_refused_by_place(saved, row, message):
    with pytest.raises(InputError) as refusal:
        read_line(saved("r.csv", csv(HEADER, *LONG, row)))
    assert message in str(refusal.value)
