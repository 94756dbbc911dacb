"""Finds the few tasks whose restrictions cannot all hold."""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from albp_rllib.solvers.balancing.general.beam import Beam
from albp_rllib.solvers.balancing.general.bounds import Bounds
from albp_rllib.solvers.balancing.general.instance import BalanceInstance, GeneralTarget, Placement
from albp_rllib.solvers.balancing.search import has_cp_sat
from albp_rllib.solvers.balancing.workload import Answer
from albp_rllib.solvers.stopping import is_past

_WIDTHS = (1, 16)
_MOST_TASKS_ALONE = 500
_SHARE_PER_TRY = 0.2


def clashing_tasks(instance: BalanceInstance, target: GeneralTarget, stop: float) -> list[int]:
    """A few tasks whose restrictions suffice to rule out a target known to be infeasible.

    A task is left out only on a proof, so running out of time leaves more tasks, never wrong ones.
    """

    def is_refuted(tasks: list[int]) -> bool:
        return not is_past(stop) and Bounds(instance.keeping({*tasks})).refute(target)

    def is_proven(tasks: list[int]) -> bool:
        now = perf_counter()
        relaxed = instance.keeping({*tasks})
        return now < stop and is_impossible(relaxed, target, now + _SHARE_PER_TRY * (stop - now))

    tasks = instance.restricted
    return _shrunk_conflict(
        _shrunk_conflict(tasks, is_refuted) if is_refuted(tasks) else tasks, is_proven
    )


def is_impossible(
    instance: BalanceInstance, target: GeneralTarget, stop: float, alone: bool = False
) -> bool:
    """Whether the target is proven infeasible. With `alone`, only restricted tasks count."""
    if Bounds(instance).refute(target):
        return True
    can_leave_out = 0 < len(instance.restricted) < min(instance.tasks, _MOST_TASKS_ALONE)
    parts = [instance.only(instance.restricted)] if can_leave_out else []
    return any(
        _answer(part, target, stop).proven for part in (parts if alone else [*parts, instance])
    )


def _answer(instance: BalanceInstance, target: GeneralTarget, stop: float) -> Answer[Placement]:
    for width in _WIDTHS:
        answer = Beam(instance, target, width, np.random.default_rng(0)).run(stop)
        if answer.proven or answer.assignment:
            return answer
    if not has_cp_sat():
        return Answer(None)
    from albp_rllib.solvers.balancing.general.exact import solve_places

    return solve_places(instance, target, stop)


def _shrunk_conflict(tasks: list[int], clash: Callable[[list[int]], bool]) -> list[int]:
    """Shrink a conflict by dropping ever smaller runs of tasks, as long as the rest clash."""
    size = len(tasks)
    while size:
        first = 0
        while first < len(tasks):
            rest = tasks[:first] + tasks[first + size :]
            tasks, first = (rest, first) if clash(rest) else (tasks, first + size)
        size = 0 if size == 1 else (size + 1) // 2
    return tasks
