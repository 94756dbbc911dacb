"""Skills: who may do a task, who is chosen, and what a replan keeps."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from albp_rllib import InputError, Schedule, State, check, solve, what_if
from albp_rllib.model.lines.skills import crew_for, members_of
from tests.factories import MONDAY, SHIFTS, person, skilled

ANN, BOB = person("ann", "weld", "test"), person("bob", "weld")
METHODS = [{}, {"method": "exact"}, {"method": "policy"}, {"method": "rule"}]


def manned(*entries):
    tasks = [
        {"id": f"t{n}", "station": "w", "start": start, "end": end, "crew": crew}
        for n, (start, end, crew) in enumerate(entries)
    ]
    return Schedule.from_dict({"tasks": tasks})


def crews(schedule):
    return {entry.id: entry.crew for entry in schedule.tasks}


@given(
    st.lists(st.sets(st.sampled_from("abc"), min_size=1), min_size=1, max_size=5),
    st.dictionaries(st.sampled_from("abc"), st.integers(1, 2), min_size=1),
)
def test_a_crew_is_found_whenever_some_sharing_out_fills_the_needs(skills, needed):
    skills_of = {f"p{n}": known for n, known in enumerate(skills)}
    ways = product(*(sorted(known) for known in skills))
    is_possible = any(all(way.count(k) >= n for k, n in needed.items()) for way in ways)
    crew = crew_for(needed, dict.fromkeys(skills_of, 1), skills_of)
    assert (crew is not None) == is_possible
    if is_possible:
        assert set(members_of(crew).values()) == {1}
        line = skilled([person(name, *known) for name, known in skills_of.items()], (1, needed))
        assert solve(line, rule="longest_tail").makespan == 1


@pytest.mark.parametrize(
    ("schedule", "fault"),
    [
        (manned((0, 2, None), (2, 4, {"test": ["ann"]})), "needs 1 with the skill 'weld', and its"),
        (manned((0, 2, {"weld": ["ann"]}), (2, 4, {"test": ["bob"]})), "'bob' lacks the skill"),
        (manned((0, 2, {"weld": ["ann"]}), (1, 3, {"test": ["ann"]})), "the stock of 'ann' is 1"),
        (manned((0, 2, {"weld": ["bob"]}), (0, 2, {"test": ["ann"]})), "'bob' is closed from 1"),
    ],
)
def test_the_checker_holds_a_crew_to_its_skills_its_hours_and_one_task(schedule, fault):
    line = skilled([ANN, BOB | {"closed": [[1, 2]]}], (2, {"weld": 1}), (2, {"test": 1}))
    (found,) = check(line, schedule)
    assert fault in found


@pytest.mark.parametrize("options", METHODS)
def test_the_only_tester_is_left_free_and_nobody_fills_two_needs(options):
    line = skilled([ANN, BOB], (5, {"weld": 1}), (4, {"test": 1}), (1, {"weld": 1, "test": 1}))
    schedule = solve(line, **options)
    assert schedule.makespan == 6
    assert crews(schedule)["t2"] == {"weld": ["bob"], "test": ["ann"]}


@pytest.mark.parametrize("options", METHODS)
def test_long_work_waits_for_the_next_shift_rather_than_pausing_overnight(options):
    people = [ANN | {"calendar": "early"}, BOB | {"calendar": "late"}]
    line = skilled(people, (3, {"weld": 1}), **MONDAY, calendars=SHIFTS)
    task = line.tasks[0].model_copy(update={"pausable": True, "release": 7})
    (entry,) = solve(line.model_copy(update={"tasks": [task]}), **options).tasks
    assert (entry.start, entry.end, entry.crew) == (8, 11, {"weld": ["bob"]})


def test_the_search_lets_a_task_wait_for_the_person_whom_nobody_else_needs():
    people = [ANN, BOB | {"closed": [[0, 1]]}]
    line = skilled(people, (10, {"weld": 1}), (1, {"test": 1}), (9, {"test": 1}))
    later = line.tasks[2].model_copy(update={"release": 2})
    line = line.model_copy(update={"tasks": [*line.tasks[:2], later]})
    assert solve(line, method="search").makespan == 11


def test_a_replan_keeps_running_crews_and_shifted_keeps_the_others():
    line = skilled([ANN, BOB], (4, {"weld": 1}), (4, {"weld": 1}))
    earlier = manned((0, 4, {"weld": ["ann"]}), (4, 8, {"weld": ["ann"]}))
    scenario = what_if(line, earlier, 1)
    shifted = solve(line, state=scenario.state, method="shifted", start_from=earlier)
    assert (crews(shifted), shifted.makespan) == (crews(earlier), 8)
    better = solve(line, state=scenario.state, start_from=earlier)
    assert (crews(better), better.makespan) == (
        {"t0": {"weld": ["ann"]}, "t1": {"weld": ["bob"]}},
        5,
    )
    swapped = manned((1, 4, {"weld": ["bob"]}), (4, 8, {"weld": ["ann"]}))
    assert check(line, swapped, scenario.state) == ["task 't0' is running, so it must keep 'ann'"]


def test_a_running_task_must_name_a_crew_that_is_possible():
    line = skilled([ANN, BOB], (4, {"weld": 1}), (4, {"test": 1}))
    first, second = ({"id": name, "station": "w", "remaining": 1} for name in ("t0", "t1"))
    with pytest.raises(InputError, match="running task 't0': needs 1 with the skill 'weld'"):
        solve(line, state=State(running=[first]))
    both = [first | {"crew": {"weld": ["ann"]}}, second | {"crew": {"test": ["ann"]}}]
    with pytest.raises(InputError, match="running tasks 't0', 't1' hold 2 of 'ann'"):
        solve(line, state=State(running=both))


@pytest.mark.parametrize(
    ("people", "needs", "message"),
    [
        ([ANN], {"paint": 1}, "'paint' is no resource, and nobody has that skill; give a resource"),
        ([ANN], {"weld": 1, "test": 1}, "'test' at once, and there are only 'ann'; give more"),
        (
            [ANN],
            {"weld": 1, "ann": 1},
            "needs 1 with the skill 'weld' at once, and nobody is there",
        ),
        ([ANN], {"weld": 0.5}, "needs 0.5 with the skill 'weld'; use a whole number"),
        ([ANN, person("weld")], {}, "the skill 'weld' is also the id of a resource"),
        ([ANN | {"kind": "consumable"}], {}, "a consumable has no 'skills'"),
        ([ANN | {"calendar": "early"}], {"weld": 1}, "too few with its skills are there for the 9"),
        ([person(f"p{n}", "weld") for n in range(63)], {"weld": 1}, "the limit is 62; list those"),
    ],
)
def test_a_fault_names_the_skill_and_the_fix(people, needs, message):
    with pytest.raises(InputError, match=message):
        skilled(people, (9, needs), **MONDAY, calendars=SHIFTS)


def test_the_largest_pool_and_a_large_team_of_alike_people_are_planned():
    people = [person(f"p{n}", "weld") for n in range(62)]
    assert solve(skilled(people, (1, {"weld": 62}), (1, {"weld": 1}))).makespan == 2
    team = person("team", "weld") | {"stock": 500}
    assert solve(skilled([team], *[(1, {"weld": 60})] * 9), method="rule").makespan == 2
