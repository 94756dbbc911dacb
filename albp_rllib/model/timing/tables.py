"""A problem laid out for the timing core."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.problem import Integers, Problem, per_problem
from albp_rllib.model.timing.calendars import Calendars, build_calendars
from albp_rllib.model.timing.jit import view
from albp_rllib.model.timing.records import record, set_ranges

TASK = record("release running_on first_link end_link first_need end_need")
STATION = record("available calendar")
LINK = record("task")
NEED = record("resource amount")


class Timing(NamedTuple):
    now: int
    tasks: np.ndarray  # [tasks] TASK
    stations: np.ndarray  # [stations] STATION
    duration: Integers  # [tasks, stations]
    links: np.ndarray  # LINK: each task's predecessors that are not done
    needs: np.ndarray  # NEED
    calendars: Calendars


@view
def links_of(timing: Timing, task: int) -> np.ndarray:
    return timing.links[timing.tasks[task].first_link : timing.tasks[task].end_link]


@view
def needs_of(timing: Timing, task: int) -> np.ndarray:
    return timing.needs[timing.tasks[task].first_need : timing.tasks[task].end_need]


@per_problem
def timing_of(problem: Problem) -> Timing:
    tasks = np.zeros(len(problem.done), TASK)
    tasks["release"] = np.maximum(problem.release, problem.now)
    tasks["running_on"] = problem.running_on
    stations = np.zeros(len(problem.capacity), STATION)
    stations["available"], stations["calendar"] = problem.available, np.arange(len(stations))
    return Timing(
        problem.now,
        tasks,
        stations,
        problem.duration,
        _links(problem, tasks),
        _needs(problem, tasks),
        build_calendars(problem.closed),
    )


def _links(problem: Problem, tasks: np.ndarray) -> np.ndarray:
    set_ranges(tasks, "link", [len(before) for before in problem.predecessors])
    links = np.zeros(tasks["end_link"][-1], LINK)
    links["task"] = [task for before in problem.predecessors for task in before]
    return links


def _needs(problem: Problem, tasks: np.ndarray) -> np.ndarray:
    task, resource = np.nonzero(problem.need)
    needs = np.zeros(len(task), NEED)
    needs["resource"], needs["amount"] = resource, problem.need[task, resource]
    set_ranges(tasks, "need", np.bincount(task, minlength=len(tasks)))
    return needs
