"""Justification: packing a plan's tasks towards its other end, which never lengthens it."""

from dataclasses import replace

import numpy as np

from albp_rllib.engine.instance import Instance
from albp_rllib.model.arrays.delays import Delays
from albp_rllib.model.arrays.goal import Goal
from albp_rllib.model.arrays.setups import Setups
from albp_rllib.model.arrays.shifts import Shifts
from albp_rllib.model.keys import EXPANDED, NOTATION, PLAIN
from albp_rllib.model.problem import AT_THE_START, NEVER, UNABLE, Problem
from albp_rllib.model.timing.builder import build
from albp_rllib.model.timing.plans import Plan

VALID_UNDER = (
    PLAIN | NOTATION | EXPANDED | {"horizon", "task.deadline", "order.deadline", "station.buffer"}
)
"""The last four keys are valid only while all tasks share one deadline, and no buffer can bind."""


def mirrored(problem: Problem) -> Problem:
    """The remaining work with every precedence reversed, and without time-dependent constraints."""
    tasks, stations = problem.duration.shape
    stock = problem.stock.copy()
    for delivery in problem.deliveries:
        stock[delivery.resource] += delivery.amount
    return replace(
        problem,
        now=0,
        predecessors=problem.successors,
        release=np.zeros_like(problem.release),
        deadline=np.full_like(problem.deadline, NEVER),
        running_on=np.full_like(problem.running_on, UNABLE),
        available=np.zeros_like(problem.available),
        stock=stock,
        deliveries=[],
        shifts=Shifts.always(tasks, stations, len(stock)),
        delays=Delays.none(tasks, stations),
        setups=Setups.none(tasks),
        goal=Goal.makespan(tasks),
        original=problem,
    )


def reversible(problem: Problem, instance: Instance) -> bool:
    """Whether every plan of the mirrored problem, read backwards, is as good a plan of this one.

    A deadline common to all tasks does no harm, since a shorter plan keeps it too.
    """
    return (
        problem.expanded.keys <= VALID_UNDER
        and problem.state == AT_THE_START
        and not np.ptp(problem.deadline)
        and not instance.stations["has_buffer"].any()
    )


def unmirrored(plan: Plan, problem: Problem) -> Plan:
    """Convert a plan of the mirrored problem into a plan of `problem`.

    Tasks keep their stations. Serial schedule generation places them by decreasing mirrored end.
    """
    # Among milestones of one instant, only the precedences give the order.
    order = np.lexsort((problem.position, -plan.start, -plan.end))
    packed = build(problem, order, plan.station)
    assert packed is not None, "no station of a reversible problem closes"
    return packed
