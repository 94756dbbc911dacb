"""Where a search starts from, and who watches it improve."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from math import inf
from threading import Event
from time import perf_counter
from typing import NamedTuple

from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.replanning.earlier import plans_like
from albp_rllib.solvers.result import checked_schedule
from albp_rllib.solvers.search.race import Race

FIRST_PAUSE, LEAST_PAUSE = 0.01, 0.25
PAUSE_AFTER_A_REPORT = 5
"""A pause is this many times as long as the report before it, which leaves the search its time."""


class Hooks(NamedTuple):
    start_from: Schedule | None = None
    on_progress: Callable[[Schedule], object] | None = None
    start: Plan | None = None
    """One more plan to start from."""
    most_work: float = inf
    """Cap on the work of a search without a time limit."""


NO_HOOKS = Hooks()


@contextmanager
def hooked(race: Race, method: str, hooks: Hooks) -> Iterator[None]:
    """Offer the hooks' starts, and report progress while the race runs in this context.

    An error of `on_progress` ends the race, and is raised here.
    """
    for plan in plans_like(race.problem, hooks.start_from) if hooks.start_from else ():
        race.offer(plan)
    if hooks.start:
        race.offer(hooks.start)
    if hooks.on_progress is None:
        yield
        return
    with ThreadPoolExecutor(1) as thread:
        reports = thread.submit(_report, race, method, hooks.on_progress, ended := Event())
        try:
            yield
        finally:
            ended.set()
    reports.result()


def _report(race: Race, method: str, listener: Callable[[Schedule], object], ended: Event) -> None:
    pause, reported = FIRST_PAUSE, None
    try:
        while not ended.wait(pause):
            began, plan, bound = perf_counter(), race.on_time, race.bound
            if plan is not None and (race.standing, bound) != reported:
                plan, cost = race.best_and_cost()
                reported = (0, cost), bound
                listener(checked_schedule(race.problem, plan, method, began - race.began, bound))
            if reported:
                pause = max(LEAST_PAUSE, PAUSE_AFTER_A_REPORT * (perf_counter() - began))
    except BaseException:
        race.called_off = True
        raise
