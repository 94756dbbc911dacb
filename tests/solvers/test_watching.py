"""A search that starts from a schedule, reports its progress, and stops when it is asked to.

Each is given a day, so a test ends only if the stop works.
"""

from threading import Event, Timer

import pytest

from albp_rllib import InputError, balance, check, read_line, solve
from albp_rllib.solvers.result import INTERRUPTED
from albp_rllib.solvers.stopping import stopped_by

DAY = 86_400
WORKSHOP = read_line("workshop")


def set_soon():
    Timer(0.5, (stop := Event()).set).start()
    return stop


@pytest.mark.parametrize("method", ["search", "hybrid"])
def test_each_report_is_a_valid_schedule_and_no_worse_than_the_last(method):
    seen, stop = [], Event()

    def listen(schedule):
        seen.append(schedule)
        if schedule.cost < seen[0].cost:
            stop.set()

    last = solve(WORKSHOP, method=method, time_limit=DAY, on_progress=listen, stop=stop)
    costs = [schedule.cost for schedule in (*seen, last)]
    assert costs == sorted(costs, reverse=True) and costs[-1] < costs[0]
    assert [check(WORKSHOP, schedule) for schedule in seen] == [[]] * len(seen)
    assert INTERRUPTED in last.notes


def test_an_error_of_the_listener_ends_the_search():
    with pytest.raises(ZeroDivisionError):
        solve(WORKSHOP, time_limit=DAY, on_progress=lambda _: 1 / 0)


def test_cp_sat_stops_too():
    line = read_line("plant-250")
    assert solve(line, method="exact", time_limit=DAY, stop=set_soon()).status == "feasible"


def test_a_search_for_the_least_late_plan_stops_and_reports_no_looser_plan():
    orders = [order.model_copy(update={"deadline": 600}) for order in WORKSHOP.orders[:6]]
    line, seen = WORKSHOP.model_copy(update={"orders": orders}), []
    last = solve(line, time_limit=DAY, allow_late=True, on_progress=seen.append, stop=set_soon())
    assert last.late and not seen


@pytest.mark.parametrize("options", [{}, {"layout": "u"}, {"layout": "two-sided"}])
def test_a_balance_stops_too(options):
    tasks = [
        {"id": j, "duration": 250 + j * 7919 % 503, "after": [j - 9] * (j >= 9)} for j in range(400)
    ]
    with stopped_by(set_soon()):
        found = balance({"tasks": tasks}, cycle_time=1000, time_limit=DAY, **options)
    assert found.status == "feasible"


def test_no_method_ends_worse_than_its_start():
    good, stop = solve(WORKSHOP), Event()
    stop.set()
    assert good.cost < solve(WORKSHOP, stop=stop).cost
    for method in ("search", "hybrid", "exact", "shifted"):
        assert solve(WORKSHOP, method=method, start_from=good, stop=stop).cost <= good.cost


def test_a_start_that_cannot_be_used_is_not_passed_over():
    other = solve(paper := read_line("paper"), method="rule")
    with pytest.raises(InputError, match="has no task of this line"):
        solve(WORKSHOP, start_from=other)
    with pytest.raises(InputError, match="name it with --start-from"):
        solve(WORKSHOP, method="shifted")
    notes = solve(paper, method="rule", start_from=other).notes
    assert "--start-from is not used by the rule method; leave it out" in notes
