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
_SHARE_OF_A_TRY = 0.2


def clashing_tasks(instance: BalanceInstance, target: GeneralTarget, stop: float) -> list[int]:
    """The target is known to be impossible, and stays so with the restrictions of these alone.

    A task is left out only on a proof, so running out of time leaves more tasks, never wrong ones.
    """

    def is_refuted(tasks: list[int]) -> bool:
        return not is_past(stop) and Bounds(instance.keeping({*tasks})).refute(target)

    def is_proven(tasks: list[int]) -> bool:
        now = perf_counter()
        own = instance.keeping({*tasks})
        return now < stop and is_impossible(own, target, now + _SHARE_OF_A_TRY * (stop - now))

    tasks = instance.restricted
    return _needed(_needed(tasks, is_refuted) if is_refuted(tasks) else tasks, is_proven)


def is_impossible(
    instance: BalanceInstance, target: GeneralTarget, stop: float, alone: bool = False
) -> bool:
    """This says whether that could be proven. With `alone`, only the restricted tasks count."""
    if Bounds(instance).refute(target):
        return True
    can_leave_out = 0 < len(instance.restricted) < min(instance.tasks, _MOST_TASKS_ALONE)
    parts = [instance.only(instance.restricted)] if can_leave_out else []
    return any(
        _answer(own, target, stop).proven for own in (parts if alone else [*parts, instance])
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


def _needed(tasks: list[int], clash: Callable[[list[int]], bool]) -> list[int]:
    """This drops ever smaller runs of the tasks, as long as the rest clash."""
    size = len(tasks)
    while size:
        first = 0
        while first < len(tasks):
            rest = tasks[:first] + tasks[first + size :]
            tasks, first = (rest, first) if clash(rest) else (tasks, first + size)
        size = 0 if size == 1 else (size + 1) // 2
    return tasks
