"""A beam search that fills one station after another, from either end of the line.

Only loads that are full and not dominated are tried, and a partial balance is dropped once the
bounds rule it out. So a search that never had to drop anything else is a proof.
"""

from functools import cache

import numpy as np

from albp_rllib.solvers.balancing.priced_beam import PricedBeam
from albp_rllib.solvers.balancing.station_beam import Beam
from albp_rllib.solvers.balancing.workload import Answer, Assignment, Target, Workload

_MOST_WORDS = 40_000_000  # of partial balances held at once


@cache
def load_kernel() -> None:
    """Compile the kernel, or fetch it from the disk, by balancing one task."""
    workload = Workload(np.ones((1, 1), dtype=np.int64), [[]], [[]], [0], 1, True, False)
    beam_search(workload, Target(1, 1), 1, False, np.random.default_rng(0), np.inf)


def widest_beam(workload: Workload, stations: int) -> int:
    words = (workload.tasks + len(workload.times)) // 64 + 3
    return max(1, _MOST_WORDS // (words * (stations + 16)))


def beam_search(
    workload: Workload,
    target: Target,
    width: int,
    backward: bool,
    rng: np.random.Generator,
    stop: float,
    only_proof: bool = False,
) -> Answer[Assignment]:
    """Run one beam search for the target, from the first station or from the last.

    `rng` draws how much long tasks, and tasks with much work behind them, are preferred.
    With `only_proof`, the search gives up as soon as it has to drop a partial balance.
    """
    times = workload.rows(target.stations)
    beam = PricedBeam if workload.any_order else Beam
    if not backward:
        return beam(workload, times, target, width, rng).run(stop, only_proof)
    answer = beam(workload.reversed, times[::-1].copy(), target, width, rng).run(stop, only_proof)
    if answer.assignment is None:
        return answer
    position, workers = answer.assignment
    if workload.identical or workload.any_order:
        return Answer(Assignment(len(workers) - 1 - position, len(times) - 1 - workers[::-1]))
    return Answer(Assignment(target.stations - 1 - position, np.arange(target.stations)))
