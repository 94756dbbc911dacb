import re

from albp_rllib import Line, Schedule
from albp_rllib.cli.schedule_view import print_schedule, summary

ODD = '=[b]<"$x'
PLANT = Line(
    start="2027-03-01T06:00",
    unit="minutes",
    stations=[{"id": "w", "setup": 90}],
    products=[{"id": "cart", "tasks": [{"id": "10", "name": "Weld", "duration": 100}]}],
    orders=[{"id": ODD, "product": "cart", "quantity": 3, "lot": 3, "due": 100}],
    tasks=[{"id": "repair", "duration": 10, "due": "2027-03-02T10:00"}],
)
PLAN = Schedule(
    method="rule",
    **{"makespan": 400, "cost": 2400, "tardiness": 200, "setup_time": 90, "lower_bound": 310},
    orders=[{"id": ODD, "end": 300, "due": 100, "tardiness": 200}],
    due_tasks=[{"id": "repair", "end": 400, "due": 1680}],
    tasks=[
        {"id": f"{ODD}/1/10", "station": "w", "start": 0, "end": 300},
        {"id": "repair", "station": "w", "start": 390, "end": 400, "setup": 90},
    ],
)


def printed(capsys, line, schedule):
    print_schedule(line, schedule)
    rows = capsys.readouterr().out.splitlines()
    return [re.split(r" {2,}", row.strip()) for row in rows if row.strip(" ─")]


def test_a_plant_ends_with_its_orders_and_the_late_ones_last(capsys):
    assert printed(capsys, PLANT, PLAN)[:-1] == [
        ["task", "name", "station", "set-up", "start", "end"],
        [f"{ODD}/1/10", "Weld", "w", "Mon 2027-03-01 06:00", "Mon 2027-03-01 11:00"],
        ["repair", "w", "1 h 30 min", "Mon 2027-03-01 12:30", "Mon 2027-03-01 12:40"],
        ["order", "product", "quantity", "end", "due", "late by"],
        ["repair", "Mon 2027-03-01 12:40", "Tue 2027-03-02 10:00"],
        [ODD, "cart", "3", "Mon 2027-03-01 11:00", "Mon 2027-03-01 07:40", "3 h 20 min"],
    ]


def test_without_a_start_and_a_unit_times_stay_numbers(capsys):
    tasks = [PLANT.tasks[0].model_copy(update={"due": 1680})]
    line = PLANT.model_copy(update={"start": None, "unit": None, "tasks": tasks})
    assert printed(capsys, line, PLAN)[-2] == [ODD, "cart", "3", "300", "100", "200"]


def test_the_summary_of_a_plant_speaks_of_the_cost():
    assert summary(PLAN) == (
        "line: cost 2400, lower bound 310, makespan 400, tardiness 200, set-up time 90, "
        "1 of 1 order late, 0 of 1 due task late, checked (rule, 0.000 s)"
    )


def test_a_plant_without_a_schedule_prints_one_line(capsys):
    assert printed(capsys, PLANT, Schedule(status="not_found")) == [
        ["line: no schedule found (unknown, 0.000 s)"]
    ]


def test_a_plain_line_has_neither_orders_nor_a_cost(capsys):
    line = Line(stations=[{"id": "w"}], tasks=[{"id": "a", "duration": 2.5, "deadline": 2}])
    schedule = Schedule(
        makespan=2.5,
        lower_bound=2,
        tasks=[{"id": "a", "station": "w", "start": 0, "end": 2.5}],
        late=[{"id": "a", "deadline": 2, "end": 2.5}],
    )
    assert printed(capsys, line, schedule) == [
        ["task", "station", "start", "end", "late: due at"],
        ["a", "w", "0", "2.5", "2"],
        ["line: makespan 2.5, lower bound 2, 1 late, checked (unknown, 0.000 s)"],
    ]
