"""Skills for CP-SAT: who does each task, and that nobody does two things at once."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import combinations, islice
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr, LiteralT

from albp_rllib.model.arrays.crews import Demand
from albp_rllib.model.arrays.ticks import NONE
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.exact.variables import TooLargeError, Variables

MOST_SETS_OF_HOURS = 200
MOST_SKILLS_COMBINED = 4

Hours = tuple[int, ...]
"""The calendars that the members of a crew have, other than the one that never closes."""


def possible_hours(problem: Problem, task: int) -> list[Hours]:
    """The sets of calendars that the task's crew may have.

    A task that may pause ends by the hours that its crew shares, so each set is a separate case.
    """
    demand = problem.crews.of_task(task)
    if demand is None or not problem.shifts.pausable[task]:
        return [()]
    calendars = sorted(
        {int(problem.shifts.of_resource[c.resource]) for c in demand.candidates} - {0}
    )
    sizes = range(min(len(calendars), sum(demand.skills.values())) + 1)
    sets = (hours for size in sizes for hours in combinations(calendars, size))
    if len(cases := list(islice(sets, MOST_SETS_OF_HOURS + 1))) > MOST_SETS_OF_HOURS:
        raise TooLargeError
    return cases


def add_crew(variables: Variables, task: int, demand: Demand) -> None:
    """Choose candidates that fill the skills, unless the task is a milestone where it runs."""
    problem, model = variables.problem, variables.model
    lasts = sum(
        present for i, present in variables.presence[task].items() if problem.duration[task, i]
    )
    chosen = variables.crew[task] = [
        variables.boolean(partial(_is_member, task, demand, bit))
        for bit in range(len(demand.candidates))
    ]
    units: dict[int, list[IntVar]] = defaultdict(list)
    for candidate, is_chosen in zip(demand.candidates, chosen, strict=True):
        if units[candidate.resource]:
            model.add_implication(is_chosen, units[candidate.resource][-1])
        units[candidate.resource].append(is_chosen)
    filling: dict[str, list[IntVar]] = defaultdict(list)
    for resource, chosen_units in units.items():
        person = problem.expanded.resources[resource]
        shares = {
            skill: variables.integer(0, count, partial(_fills, problem, task, person.id, skill))
            for skill, count in demand.skills.items()
            if skill in person.skills
        }
        model.add(sum(shares.values()) == sum(chosen_units))
        for skill, share in shares.items():
            filling[skill].append(share)
    for skill, count in demand.skills.items():
        model.add(LinearExpr.sum(filling[skill]) == count * lasts)


def _is_member(task: int, demand: Demand, bit: int, plan: Plan) -> int:
    return demand.crew_of(demand.members(plan.crew[task])) >> bit & 1


def _fills(problem: Problem, task: int, person: str, skill: str, plan: Plan) -> int:
    return (problem.crews.named(task, plan.crew[task]) or {}).get(skill, []).count(person)


def members_by_calendar(variables: Variables, task: int) -> dict[int, list[IntVar]]:
    """The literals of the task's candidates who are not always there."""
    problem, members = variables.problem, defaultdict(list)
    if demand := problem.crews.of_task(task):
        for candidate, is_chosen in zip(demand.candidates, variables.crew[task], strict=True):
            if calendar := int(problem.shifts.of_resource[candidate.resource]):
                members[calendar].append(is_chosen)
    return members


def conditions_of_hours(variables: Variables, task: int, sets: list[Hours]) -> list[list[LiteralT]]:
    """For each of `possible_hours`, the literals that all hold if the crew has just those."""
    if sets == [()]:
        return [[]]
    is_used = {}
    for calendar, members in members_by_calendar(variables, task).items():
        is_used[calendar] = variables.boolean(
            partial(_has_hours, variables.problem, task, calendar)
        )
        variables.model.add_max_equality(is_used[calendar], members)
    return [[used if c in hours else ~used for c, used in is_used.items()] for hours in sets]


def _has_hours(problem: Problem, task: int, calendar: int, plan: Plan) -> bool:
    members = problem.crews.demands[problem.crews.demand[task]].members(plan.crew[task])
    return calendar in problem.shifts.of_resource[list(members)]


def crew_uses(variables: Variables) -> dict[int, list[tuple[IntervalVar, int]]]:
    """By resource: the times that it may spend in crews, each with its amount."""
    uses = defaultdict(list)
    for task, chosen in variables.crew.items():
        variables.watch_the_clock()
        span, crews = variables.interval[task], variables.problem.crews
        times: tuple[Any, Any, Any] = span.start_expr(), span.size_expr(), span.end_expr()
        for candidate, is_chosen in zip(
            crews.demands[crews.demand[task]].candidates, chosen, strict=True
        ):
            interval = variables.model.new_optional_interval_var(*times, is_chosen, "")
            uses[candidate.resource].append((interval, candidate.amount))
    return uses


def skill_pools(variables: Variables) -> Iterator[tuple[list[tuple[IntervalVar, int]], int]]:
    """Redundant cumulatives: for each set of skills, its uses and all who have one of them."""
    problem = variables.problem
    line, tasks = (
        problem.expanded,
        np.flatnonzero((problem.crews.demand != NONE) & (problem.shortest > 0)),
    )
    skills = sorted({skill for task in tasks for skill in line.tasks[task].skills})
    sizes = range(1, len(skills) + 1) if len(skills) <= MOST_SKILLS_COMBINED else (1, len(skills))
    for pool in (set(subset) for size in sizes for subset in combinations(skills, size)):
        counts = (sum(line.tasks[task].skills.get(skill, 0) for skill in pool) for task in tasks)
        uses = [
            (variables.interval[task], n) for task, n in zip(tasks.tolist(), counts, strict=True)
        ]
        yield (
            uses,
            sum(
                int(resource.stock)
                for resource in line.resources
                if pool.intersection(resource.skills)
            ),
        )
