"""Plans from a state or an earlier schedule, whose right values can be worked out by hand."""

import pytest

from albp_rllib import InputError, Line, Schedule, State, check, read_line, solve, state_at
from albp_rllib.solvers import cores as cores_module

METHODS = ("rule", "policy", "search", "hybrid", "exact")
DAYS = {
    "start": "2027-03-01T08:00",
    "unit": "hours",
    "calendars": [{"id": "day", "week": {"mon-fri": ["08:00-16:00"]}}],
}


def line_of(stations, *tasks, **more):
    stations = [{"id": station} if isinstance(station, str) else station for station in stations]
    return Line.from_dict({"stations": stations, "tasks": list(tasks), **more})


def task(name, duration, *after, **more):
    return {"id": name, "duration": duration, "after": list(after), **more}


def plan(*rows):
    keys = ("id", "station", "start", "end")
    return Schedule.from_dict({"tasks": [dict(zip(keys, row, strict=True)) for row in rows]})


def shifted(line, earlier, state=None):
    schedule = solve(line, method="shifted", start_from=earlier, state=state and State(**state))
    return {entry.id: (entry.station, entry.start) for entry in schedule.tasks}


def halted(until):
    running = [{"id": "a", "station": "A", "remaining": 3}]
    return State(now=2, running=running, down=[{"station": "A", "until": until}])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("pausable", "end"), [(False, 10), (True, 26)])
def test_a_running_task_waits_for_its_stations_repair(method, pausable, end):
    line = line_of([{"id": "A", "calendar": "day"}], task("a", 5, pausable=pausable), **DAYS)
    schedule = solve(line, method=method, state=halted(7))
    assert schedule.makespan == end and "goes on after the repair" in schedule.notes[-1]
    assert "is running" in check(line, plan(("a", "A", 2, 5)), halted(7))[0]
    left = [state_at(line, schedule, now, halted(7)).running[0].remaining for now in (4, 8)]
    assert left == [3, 2]


@pytest.mark.parametrize("method", METHODS)
def test_a_task_on_a_station_that_is_down_for_good_starts_again(method):
    schedule = solve(line_of("AB", task("a", 5)), method=method, state=halted(None))
    assert (schedule.tasks[0].station, schedule.makespan) == ("B", 7)
    assert "down for good" in schedule.notes[-1]


def test_a_set_up_that_means_never_is_avoided_or_named():
    booth = {"id": "booth", "setup": {"white": {"black": 1}, "black": {"white": 99999}}}
    line = line_of(
        [{"id": "drill", "calendar": "day"}, booth | {"calendar": "day"}],
        task("b1", {"drill": 1}),
        task("b2", {"booth": 1}, "b1", family="black"),
        task("b3", {"drill": 1}, "b2"),
        task("w1", {"drill": 2}),
        task("w2", {"booth": 1}, "w1", family="white"),
        **DAYS,
    )
    for method in (None, "hybrid", "exact"):
        assert solve(line, method=method).makespan == 6
    assert "set-up of 99999 for task 'w2'" in solve(line, method="rule").notes[-1]


def test_a_new_task_goes_ahead_of_one_that_could_start_as_soon():
    line = line_of("s", task("a", 10), task("b", 10), task("rush", 5, due=5))
    starts = shifted(line, plan(("a", "s", 0, 10), ("b", "s", 10, 20)))
    assert starts == {"rush": ("s", 0), "a": ("s", 5), "b": ("s", 15)}


@pytest.mark.parametrize(("due", "expected"), [(100, [0, 11, 10]), (6, [6, 16, 5])])
def test_a_station_waits_for_a_new_task_only_if_that_pays(due, expected):
    tasks = task("a", {"B": 10}), task("b", {"B": 10}), task("n1", {"A": 5})
    line = line_of("AB", *tasks, task("n2", {"B": 1}, "n1", due=due))
    starts = shifted(line, plan(("a", "B", 0, 10), ("b", "B", 10, 20)))
    assert [starts[name][1] for name in ("a", "b", "n2")] == expected


def test_one_more_order_hardly_upsets_the_workshop():
    workshop = read_line("workshop")
    earlier = solve(workshop)
    for product in workshop.products:
        one_more = {"id": "new", "product": product.id}
        document = workshop.to_dict()
        line = Line.from_dict(document | {"orders": [*document["orders"], one_more]})
        schedule = solve(line, method="shifted", start_from=earlier)
        for station in line.stations:
            before, after = (
                [e.id for e in plan.tasks if e.station == station.id and "new/" not in e.id]
                for plan in (earlier, schedule)
            )
            assert before == after or station.capacity > 1
        assert schedule.tardiness == earlier.tardiness


def test_no_task_queues_behind_a_milestone_nor_a_milestone_behind_a_task():
    line = line_of(
        "AB", task("a", {"A": 10}), task("m", 0, "a"), task("b", {"B": 50}), task("early", 0)
    )
    earlier = plan(
        ("a", "A", 0, 10), ("m", "B", 10, 10), ("b", "B", 11, 61), ("early", "B", 12, 12)
    )
    starts = shifted(line, earlier, {"down": [{"station": "A", "until": 100}]})
    assert [starts[name][1] for name in ("m", "b", "early")] == [110, 0, 0]


@pytest.mark.parametrize("closes", [0, 15])
def test_a_task_leaves_a_station_that_closes_for_good(closes):
    line = line_of([{"id": "A", "closed": [[closes, None]]}, "B"], task("a", 10), task("b", 10))
    starts = shifted(line, plan(("a", "A", 0, 10), ("b", "A", 10, 20)))
    assert (starts["a"][0], starts["b"][0]) == ("A" if closes else "B", "B")


def test_a_new_step_takes_its_turn_ahead_of_the_task_that_follows_it():
    line = line_of("s", task("a", 10), task("new", 1), task("b", 10, "new"))
    starts = shifted(line, plan(("a", "s", 0, 10), ("b", "s", 10, 20)))
    assert [starts[name][1] for name in ("a", "new", "b")] == [0, 10, 11]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("a", "s"), ("x", "s"), ("y", "s")], "2 of the 3 tasks in the schedule to start from"),
        ([("a", "s")], "lacks 2 of the 3 tasks"),
        ([("a", "S1"), ("b", "S1"), ("c", "s")], "has the stations 'S1', which the line lacks"),
        ([("a", "s"), ("b", "s")], None),
    ],
)
def test_a_schedule_that_hardly_matches_gets_a_note(rows, words):
    line, earlier = line_of("s", *(task(n, 1) for n in "abc")), plan(*((*r, 0, 1) for r in rows))
    notes = solve(line, start_from=earlier).notes
    assert words in notes[0] if words else not notes


def test_a_past_that_contradicts_the_line_gets_notes():
    tasks = task("a", 1, family="red"), task("b", 1, "a", release=3), task("c", 1, family="red")
    done = [{"id": "a", "station": "s", "end": 4}, {"id": "b", "station": "s", "end": 2}]
    begun = [{"station": "s", "family": "rde", "remaining": 1}]
    state = State(now=5, done=done, changeovers=begun, families={"s": "red"})
    notes = solve(line_of([{"id": "s", "setup": 2}], *tasks), state=state).notes
    assert "no task has the family 'rde' of station 's'; did you mean 'red'?" in notes[0]
    assert "before its release at 3" in notes[1] and "before its predecessor 'a'" in notes[2]


def test_the_refusal_of_a_state_says_what_to_send_when_the_clocks_go_back():
    done = [{"id": "a", "station": "s", "end": "2027-10-31T02:45"}]
    line = line_of("s", task("a", 1), task("b", 1), **DAYS)
    with pytest.raises(InputError, match="If the clocks have just gone back"):
        solve(line, state=State(now="2027-10-31T02:10", done=done))
    assert solve(line, state=State(now="2027-10-31T03:00", done=done)).found


def test_a_model_that_cp_sat_refuses_is_not_blamed_on_the_time():
    tasks = [task(f"t{n}", 150_000_000 + 0.001 * (n % 2)) for n in range(12_001)]
    with pytest.warns(UserWarning, match="CP-SAT: it refused the model"):
        schedule = solve(
            line_of([{"id": "s", "capacity": 2}], *tasks), method="exact", time_limit=20
        )
    assert "more time will not help" in schedule.notes[0]


def test_a_plan_that_ends_after_the_largest_time_is_refused_in_words():
    with pytest.raises(InputError, match="use a larger unit"):
        solve(line_of("s", *(task(f"t{n}", 10**9) for n in range(1001))), method="rule")


@pytest.mark.parametrize(
    ("files", "quotas"),
    [
        ({"cpu.max": "150000 100000"}, (2,)),
        ({"cpu.max": "max 100000", "a/cpu.max": "50000 100000", "a/b/cpu.max": "max 1"}, (1,)),
        ({"cpu/cpu.cfs_quota_us": "300000", "cpu/cpu.cfs_period_us": "100000"}, (3,)),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, ()),
    ],
)
def test_a_containers_quota_limits_the_cores(tmp_path, monkeypatch, files, quotas):
    for name, text in (files | {"membership": "0::/a/b\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cores_module, "CGROUPS", tmp_path)
    monkeypatch.setattr(cores_module, "OWN_CGROUPS", tmp_path / "membership")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    assert cores_module.cores() == min((64, *quotas))
