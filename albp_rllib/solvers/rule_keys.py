"""What the dispatching rules sort tasks by, in ticks. The lowest goes first."""

import numpy as np

from albp_rllib.engine.general.task_stats import downstream
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.timing.windows import windows


def chain(problem: Problem) -> Integers:
    """Each task's duration, and the longest chain of work after it."""
    return problem.shortest + windows(problem).tail


def longest_tail(problem: Problem) -> Integers:
    return -chain(problem)


def most_work_remaining(problem: Problem) -> Integers:
    return -(problem.shortest + downstream(problem, problem.shortest))


def earliest_deadline(problem: Problem) -> Integers:
    return ranked(problem, windows(problem).latest_end)


def due_start(problem: Problem) -> Integers:
    """When each task must start for its due date and its deadlines; NEVER without any."""
    limits = windows(problem)
    end = np.minimum(limits.due_end, limits.latest_end)
    return np.where(end < NEVER, end - problem.shortest, NEVER)


def due_date(problem: Problem) -> Integers:
    return (due_start(problem) + chain(problem)).clip(max=NEVER)


def ranked(problem: Problem, key: Integers) -> Integers:
    """Each task's rank by the key, where the longer chain wins a tie."""
    return np.argsort(np.lexsort((-chain(problem), key)))
