"""Justification: packing a plan against its other end, which never lengthens it."""

import numpy as np

from albp_rllib.engine.instance import Instance
from albp_rllib.model.keys import NOTATION, PLAIN
from albp_rllib.model.problem import AT_THE_START, Problem
from albp_rllib.model.timing.builder import build
from albp_rllib.model.timing.plans import Plan

VALID_UNDER = PLAIN | NOTATION | {"horizon", "task.deadline", "order.deadline", "station.buffer"}
"""The last four only while deadlines are common to all tasks, and no buffer can bind."""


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
    """A plan of the mirror image of `problem` as a plan of `problem`.

    The tasks keep their stations and, from the last to end to the first, start as soon as they fit.
    """
    # Among milestones of one instant, only the precedences give the order.
    order = np.lexsort((problem.position, -plan.start, -plan.end))
    packed = build(problem, order, plan.station)
    assert packed is not None, "no station of a reversible problem closes"
    return packed
