"""Choosing a task's crew among the candidates that are free, and when it then ends."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import inline, kernel, view
from albp_rllib.model.kernels.records import NONE, record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, Problem, per_problem
from albp_rllib.model.timing import core
from albp_rllib.model.timing.calendars import next_open, open_for
from albp_rllib.model.timing.tables import Timing

CANDIDATE = record("resource amount needed calendar")
SKILL = record("able count")
MATCH = record("filled missing via")
"""Scratch for matching one skill: who fills it, how many it lacks, and the skill that could give it
one."""


@by_reference
class Skills(NamedTuple):
    """The demands of `Problem.crews`, end to end. Each task has its range of both arrays."""

    candidates: np.ndarray  # CANDIDATE
    needs: np.ndarray  # SKILL


@per_problem
def skills_of(problem: Problem) -> Skills:
    demands, calendars = problem.crews.demands, problem.shifts.of_resource
    candidates = [(*person, calendars[person.resource]) for d in demands for person in d.candidates]
    needs = [pair for d in demands for pair in zip(d.able, d.skills.values(), strict=True)]
    return Skills(np.array(candidates, CANDIDATE), np.array(needs, SKILL))


def allocate_matches(problem: Problem) -> np.ndarray:
    return np.zeros(max((len(demand.skills) for demand in problem.crews.demands), default=0), MATCH)


@view
def candidates_of(timing: Timing, skills: Skills, task: int) -> np.ndarray:
    return skills.candidates[timing.tasks[task].first_candidate : timing.tasks[task].end_candidate]


@inline
def needs_a_crew(timing: Timing, task: int, station: int) -> bool:
    task_record = timing.tasks[task]
    return task_record.first_skill < task_record.end_skill and timing.duration[task, station] > 0


@kernel
def choose_crew(needs: np.ndarray, matches: np.ndarray, free: int, preferred: int) -> int:
    """The earliest of the free candidates that fill the needs, the preferred ones first; or 0."""
    crew = missing = 0
    for skill, need in enumerate(needs):
        matches[skill].filled, matches[skill].missing = 0, need.count
        missing += need.count
    for waiting in (free & preferred, free & ~preferred):
        while waiting and missing:
            candidate = waiting & -waiting
            waiting ^= candidate
            if _admit(needs, matches, candidate):
                crew, missing = crew | candidate, missing - 1
    return 0 if missing else crew


@inline
def _admit(needs: np.ndarray, matches: np.ndarray, candidate: int) -> bool:
    """Match the candidate to a skill, if need be along an augmenting path that moves others."""
    reached = 0
    for skill, need in enumerate(needs):
        if need.able & candidate:
            reached, matches[skill].via = reached | 1 << skill, NONE
    to_try = reached
    while to_try:
        skill = 0
        while not to_try >> skill & 1:
            skill += 1
        to_try ^= 1 << skill
        if matches[skill].missing:
            matches[skill].missing -= 1
            while matches[skill].via != NONE:
                giver = matches[matches[skill].via]
                able = giver.filled & needs[skill].able
                matches[skill].filled |= able & -able
                giver.filled ^= able & -able
                skill = matches[skill].via
            matches[skill].filled |= candidate
            return True
        for other, need in enumerate(needs):
            if not reached >> other & 1 and matches[skill].filled & need.able:
                reached, to_try = reached | 1 << other, to_try | 1 << other
                matches[other].via = skill
    return False


@inline
def end_with(timing: Timing, skills: Skills, task: int, station: int, start: int, crew: int) -> int:
    """When the task ends with this crew; NEVER or later if it never does."""
    return worked_with(timing, skills, task, station, start, timing.duration[task, station], crew)


@inline
def worked_with(
    timing: Timing, skills: Skills, task: int, station: int, start: int, work: int, crew: int
) -> int:
    """When the task has done `work` with this crew; NEVER or later if it never has."""
    if crew == 0 or not timing.tasks[task].pausable:
        return core.end_after(timing, task, station, start, work)
    return _worked_with_pauses(timing, skills, task, station, start, work, crew)


@kernel
def _worked_with_pauses(
    timing: Timing, skills: Skills, task: int, station: int, start: int, work: int, crew: int
) -> int:
    """Walk from break to break, since there are too many crews to give each a calendar."""
    calendars, shared = timing.calendars, core.calendar_of(timing, task, station)
    candidates, left = candidates_of(timing, skills, task), work
    time = worked_until = start
    while time < NEVER and time <= max(worked_until, timing.last_event) + timing.week:
        stretch = open_for(calendars, shared, time)
        opens = time if stretch else next_open(calendars, shared, time)
        for bit, member in enumerate(candidates):
            if crew >> bit & 1 and member.calendar:
                present = open_for(calendars, member.calendar, time)
                stretch = min(stretch, present)
                opens = (
                    opens if present else max(opens, next_open(calendars, member.calendar, time))
                )
        if stretch >= left:
            return time + left
        left, time = left - stretch, max(time + stretch, opens)
        worked_until = time if stretch else worked_until
    return NEVER
