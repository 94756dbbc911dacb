"""Justification: packing a plan against its other end, which never lengthens it."""

import numpy as np

from albp_rllib.engine.instance import Instance
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.builder import build
from albp_rllib.model.timing.plans import Plan


def reversible(problem: Problem, instance: Instance) -> bool:
    """Whether every plan of the mirrored problem, read backwards, is a plan of this one.

    A deadline common to all tasks does no harm, since a shorter plan keeps it too.
    """
    dated = np.ptp(problem.deadline) or problem.release.any() or any(problem.closed)
    started = problem.now or problem.state.done or problem.state.running or problem.state.down
    return not (dated or started or instance.stations["has_buffer"].any())


def unmirrored(plan: Plan, problem: Problem) -> Plan:
    """A plan of the mirror image of `problem` as a plan of `problem`.

    The tasks keep their stations and, from the last to end to the first, start as soon as they fit.
    """
    # Among milestones of one instant, only the precedences give the order.
    order = np.lexsort((problem.position, -plan.start, -plan.end))
    packed = build(problem, order, plan.station)
    assert packed is not None, "no station of a reversible problem closes"
    return packed
