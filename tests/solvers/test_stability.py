"""Pins, the frozen zone and the price on changes, on lines whose answers are known."""

import shlex

import pytest

from albp_rllib import InputError, Line, Schedule, State, check, read_line, solve, state_at

METHODS = {
    "exact": {"method": "exact", "time_limit": 10},
    "hybrid": {"method": "hybrid", "time_limit": 2},
    "search": {},
    "policy": {"method": "policy"},
    "plant policy": {"method": "policy", "policy": "shipped-plant"},
    "rule": {"method": "rule"},
    "shifted": {"method": "shifted"},
}
OPTIMISING = ("exact", "hybrid", "search")


def line_of(*tasks, stations=("s",), **keys):
    stations = [{"id": station} if isinstance(station, str) else station for station in stations]
    return Line.from_dict({"stations": stations, "tasks": list(tasks), **keys})


def job(name, duration=4, **keys):
    return {"id": name, "duration": duration, **keys}


def plan(**sequences):
    """Each station's tasks, which take 4 each."""
    places = [(k, name, 4 * n) for k, names in sequences.items() for n, name in enumerate(names)]
    tasks = [{"id": name, "station": k, "start": t, "end": t + 4} for k, name, t in places]
    return Schedule.from_dict({"tasks": tasks})


def pinned(**pins):
    entries = [{"id": k, "station": pin[0], "start": pin[1]} for k, pin in pins.items()]
    return State.from_dict({"pinned": entries})


def sequence(schedule, station="s"):
    return "".join(entry.id for entry in schedule.tasks if entry.station == station)


BOOTH = line_of(
    job("a", 2, family="x"),
    job("b", 3, family="y"),
    job("c", 5, family="y"),
    stations=[{"id": "s", "setup": 1}],
)
TARDY = {"objective": {"tardiness": 1}}
RUSH = line_of(*map(job, "abc"), job("r", 1, due=1), **TARDY)
SWAP = line_of(job("a", due=8), job("b", due=4), job("c", due=12), **TARDY)


@pytest.mark.parametrize("method", METHODS)
def test_a_pinned_start_holds_with_set_ups_on_both_sides(method):
    state = pinned(b=("s", 4))
    found = solve(BOOTH, state=state, start_from=plan(s="abc"), **METHODS[method])
    assert [entry.start for entry in found.tasks if entry.id == "b"] == [4]
    assert found.makespan == 12 if method in (*OPTIMISING, "shifted") else found.makespan >= 12


@pytest.mark.parametrize("method", METHODS)
def test_a_pin_to_a_station_holds_where_another_is_quicker(method):
    line = line_of(job("a", {"s": 1, "t": 9}), stations="st")
    found = solve(line, state=pinned(a=("t", None)), start_from=plan(s="a"), **METHODS[method])
    assert (sequence(found, "t"), found.makespan) == ("a", 9)


@pytest.mark.parametrize("method", [*METHODS][:-1])
def test_the_predecessor_of_a_pinned_task_goes_first(method):
    line = line_of(job("a", due=4, weight=9), job("b"), job("c", after=["b"]), **TARDY)
    assert sequence(solve(line, state=pinned(c=("s", 4)), **METHODS[method])) == "bca"


@pytest.mark.parametrize("method", METHODS)
def test_frozen_tasks_stay_ahead_of_a_rush_order(method):
    found = solve(RUSH, start_from=plan(s="bac"), freeze_until=5, **METHODS[method])
    assert sequence(found)[:2] == "ba"
    assert found.tardiness == 8 or method == "policy"
    assert not [note for note in found.notes if "is not used" in note]


@pytest.mark.parametrize("method", OPTIMISING)
@pytest.mark.parametrize(("price", "order", "cost"), [(1.5, "abc", 4), (1.25, "bac", 3.75)])
def test_a_swap_is_made_only_if_it_pays_for_its_three_changes(method, price, order, cost):
    found = solve(SWAP, start_from=plan(s="abc"), change_cost=price, **METHODS[method])
    assert (sequence(found), found.cost, found.change_cost) == (order, cost, price)
    assert [change.id for change in found.changes] == [*order] * (order != "abc")
    assert found.status == "optimal" or method == "search"


@pytest.mark.parametrize("method", ["rule", "policy"])
def test_one_pass_gives_way_to_the_earlier_plan_if_its_changes_cost_more(method):
    found = solve(SWAP, start_from=plan(s="abc"), change_cost=100, method=method)
    assert (sequence(found), found.cost) == ("abc", 4)


def test_a_line_without_a_cost_gets_one_from_its_changes():
    line = line_of(*map(job, "ab"), stations="st")
    found = solve(line, start_from=plan(s="ab"), change_cost=3, **METHODS["exact"])
    assert (found.makespan, found.cost, found.format) == (4, 7, "albp-schedule/3")
    assert [change.text for change in found.changes] == ["b moves from s to t, and comes first"]
    assert check(line, Schedule.from_dict(found.to_dict()), start_from=plan(s="ab")) == []


def test_new_cancelled_and_begun_tasks_are_no_changes():
    line = line_of(*map(job, "acdn"))
    state = State.from_dict({"running": [{"id": "d", "station": "s", "remaining": 1}]})
    found = solve(line, state=state, start_from=plan(s="abcd"), method="shifted")
    assert (sequence(found), found.changes) == ("dnac", [])
    assert "changes" not in found.to_dict()


def test_a_replan_says_what_changed_and_when_each_order_ended_before():
    found = solve(SWAP, start_from=plan(s="abc"))
    assert [change.text for change in found.changes] == [
        "b now comes first on s, and no longer after a",
        "a now comes after b on s, and no longer first",
        "c now comes after a on s, and no longer after b",
    ]
    assert [(task.earlier_end, task.end) for task in found.due_tasks] == [(4, 8), (8, 4), (12, 12)]


@pytest.mark.parametrize("method", METHODS)
def test_with_nothing_changed_auto_changes_nothing(method):
    line = read_line("workshop")
    earlier = solve(line, method="rule", rule="earliest_due_date")
    state = state_at(line, earlier, 600)
    found = solve(line, state=state, start_from=earlier, change_cost="auto", **METHODS[method])
    ends = {entry.id: entry.end for entry in earlier.tasks}
    assert found.changes == []
    assert all(entry.end <= ends[entry.id] for entry in found.tasks)


def test_a_whole_new_plan_is_taken_if_it_pays_for_all_its_changes():
    earlier = solve(line := read_line("gearbox"))
    down = {"station": earlier.tasks[0].station, "until": 1440}
    options = {"state": State.from_dict({"down": [down]}), "start_from": earlier}
    free, priced = solve(line, **options), solve(line, change_cost=5, **options)
    assert priced.cost <= free.cost + 5 * len(free.changes)


@pytest.mark.parametrize(("until", "notes"), [(1, []), (20, ["risen from 6 to 66, apart"])])
def test_auto_says_when_much_of_the_damage_is_left(until, notes):
    line = line_of(job("a", due=2), job("b", due=6), job("c", due=10), **TARDY)
    earlier = solve(line, start_from=plan(s="abc"), method="shifted")
    state = State.from_dict({"down": [{"station": "s", "until": until}]})
    found = solve(line, state=state, start_from=earlier, change_cost="auto")
    assert len(found.notes) == len(notes)
    assert all(words in note for words, note in zip(notes, found.notes, strict=True))


def test_auto_sees_a_due_date_that_has_moved():
    calm = line_of(job("a", due=9), job("b", due=9), job("c", due=99), **TARDY)
    earlier = solve(calm, start_from=plan(s="abc"), method="shifted")
    pressed = line_of(job("a", due=9), job("b", due=4, weight=50), job("c", due=99), **TARDY)
    assert sequence(solve(calm, start_from=earlier, change_cost="auto")) == "abc"
    assert solve(pressed, start_from=earlier, change_cost="auto").changes


@pytest.mark.parametrize(
    ("tasks", "options", "fault"),
    [
        ("bac", {"state": pinned(a=("s", 0))}, "'a' starts at 4, and is pinned to start at 0"),
        ("bac", {"state": pinned(a=("t", None))}, "'a' is on 's', and is pinned to 't'"),
        ("bac", {"freeze_until": 5}, "'b' starts at 0 on 's', ahead of the frozen task 'a' at 4"),
        ("cab", {"freeze_until": 1}, "'c' starts at 0 on 's', ahead of the frozen task 'a' at 4"),
    ],
)
def test_the_checker_holds_the_locks(tasks, options, fault):
    line = line_of(*map(job, "abc"), stations="st")
    assert check(line, plan(s=tasks), start_from=plan(s="abc"), **options) == [f"task {fault}"]
    assert check(line, plan(s=tasks), start_from=plan(s="abc"), unlock=["a"], **options) == []


def test_the_checker_holds_frozen_stations_and_the_list_of_changes():
    line, earlier = line_of(*map(job, "ab"), stations="st"), plan(s="ab")
    moved = plan(s="a", t="b")
    assert check(line, moved, start_from=earlier, freeze_until=5) == [
        "task 'b' is on 't', and is frozen on 's'"
    ]
    unlisted = moved.model_copy(update={"change_cost": 3, "cost": 4})
    assert check(line, unlisted, start_from=earlier) == ["the changes leave out 'b'"]
    listed = solve(line, start_from=earlier, change_cost=3).model_copy(update={"cost": 4})
    assert check(line, listed)[0] == "the cost is given as 4 but the tasks come to 7"


CHAIN = line_of(job("a"), job("b", after=["a"]), job("c", {"s": 4}, release=2), stations="st")
DOWN = {"down": [{"station": "s", "until": 9}]}


@pytest.mark.parametrize(
    ("pins", "more", "words"),
    [
        ({"a": ("s", 3)}, DOWN, "the station is down until 9"),
        ({"a": ("s", 3)}, {"now": 5}, "it is 5 already"),
        ({"c": ("s", 1)}, {}, "it is released at 2"),
        ({"c": ("t", None)}, {}, "which cannot do it"),
        ({"b": ("s", 3)}, {}, "wait for its predecessor 'a' until 4"),
        ({"a": ("s", 0), "c": ("s", 3)}, {}, "'a' is pinned there then"),
        ({"c": ("s", 3)}, {"running": [{"id": "a", "station": "s", "remaining": 4}]}, "is running"),
    ],
)
def test_a_pin_that_cannot_hold_is_named_with_its_cause_and_its_release(pins, more, words):
    state, name = State.from_dict(pinned(**pins).to_dict() | more), [*pins][-1]
    with pytest.raises(InputError, match=f"task '{name}' is pinned.*{words}.*--unlock {name}"):
        solve(CHAIN, state=state)
    assert solve(CHAIN, state=state, unlock=[name]).found


def test_frozen_tasks_wait_for_a_repair_and_are_named_if_none_comes():
    line, options = line_of(*map(job, "ab"), stations="st"), {"freeze_until": 9}
    waiting = solve(line, state=State.from_dict(DOWN), start_from=plan(s="ba"), **options)
    assert (sequence(waiting), waiting.makespan) == ("ba", 17)
    options |= {"state": State.from_dict({"down": [{"station": "s"}]}), "start_from": plan(s="ba")}
    with pytest.raises(
        InputError, match=r"'b' is frozen on 's', which is down for good.*--unlock s"
    ):
        solve(line, **options)
    assert solve(line, unlock=["s"], **options).makespan == 8


def test_a_new_predecessor_of_a_frozen_task_takes_a_free_station_or_is_named():
    def after_new(duration):
        line = line_of(job("n", duration), job("a", after=["n"]), job("b"), stations="st")
        return solve(line, start_from=plan(s="ab"), freeze_until=9)

    assert (sequence(found := after_new(4)), sequence(found, "t")) == ("ab", "n")
    with pytest.raises(InputError, match=r"'a' is frozen.*waits for 'n'.*--unlock a"):
        after_new({"s": 4})


@pytest.mark.parametrize("method", ["exact", "search", "rule"])
def test_pins_that_only_a_search_finds_impossible_are_named(method):
    line = line_of(job("a"), job("b"), job("c", after=["a", "b"]))
    found = solve(line, state=pinned(c=("s", 5)), **METHODS[method])
    assert not found.found
    assert any("'c'" in note and "--unlock" in note for note in found.notes)


def test_the_option_that_is_offered_is_safe_in_a_shell():
    name = "it's $HOME"
    with pytest.raises(InputError) as refusal:
        solve(line_of(job(name, release=5)), state=pinned(**{name: ("s", 0)}))
    assert shlex.split(str(refusal.value).partition("release it with ")[2]) == ["--unlock", name]


def test_late_tasks_are_allowed_inside_the_locks():
    line = line_of(*map(job, "ab"), job("r", 1, deadline=2))
    found = solve(line, start_from=plan(s="ab"), freeze_until=1, change_cost=1, allow_late=True)
    assert (sequence(found), [late.id for late in found.late]) == ("arb", ["r"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"freeze_until": 3}, "--freeze-until freezes an earlier plan"),
        ({"change_cost": 3}, "--change-cost prices the changes"),
        ({"start_from": plan(s="abc"), "change_cost": -1}, "-1 is negative"),
        ({"start_from": plan(s="abc"), "freeze_until": "2027-03-01"}, "the line has none"),
        ({"unlock": ["z"]}, "no task, order or station 'z'"),
    ],
)
def test_wrong_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        solve(SWAP, **options)
