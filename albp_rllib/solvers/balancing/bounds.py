"""Lower bounds on the number of stations, from bin packing and from precedence."""

import numpy as np

from albp_rllib.model.problem import Integers
from albp_rllib.solvers.balancing.workload import Target, Workload

_MOST_PARTS = 12
_MOST_THRESHOLDS = 100


def packing_weights(times: Integers, cycle: int) -> tuple[Integers, Integers]:
    """Weights for the tasks, and the most of each kind that one station holds; tightest first.

    These are the dual feasible functions of Fekete and Schepers. They include the total work,
    the counts of tasks over a half and a third of the cycle, and Martello and Toth's bound.
    """
    weights, holds = [times], [cycle]
    for k in range(1, _MOST_PARTS):
        parts, rest = np.divmod((k + 1) * times, cycle)
        weights.append(parts * np.where(rest == 0, k, k + 1))
        holds.append(k * (k + 1))
    small = np.unique(times[2 * times <= cycle])
    for threshold in small[:: len(small) // _MOST_THRESHOLDS + 1]:
        weights.append(np.where(times > cycle - threshold, cycle, times * (times >= threshold)))
        holds.append(cycle)
    order = np.argsort(-np.sum(weights, axis=1) / holds, kind="stable")
    return np.array(weights)[order], np.array(holds)[order]


def stations_from(workload: Workload, cycle: int) -> Integers:
    """For each task, the fewest stations from its station to the end of the line."""
    stations = np.maximum(1, -(-workload.tail_work // cycle)).tolist()
    times = workload.shortest.tolist()
    for task in reversed(workload.order):
        for later in workload.successors[task]:
            apart = times[task] + times[later] > cycle
            stations[task] = max(stations[task], stations[later] + apart)
    return np.array(stations)


def is_refuted(workload: Workload, target: Target) -> bool:
    """Whether the bounds alone show that the target cannot be met."""
    times, cycle = workload.rows(target.stations).min(axis=0), target.cycle
    if times.max() > cycle:
        return True
    if cycle == 0:
        return False
    weights, holds = packing_weights(times, cycle)
    packed = (-(-weights.sum(axis=1) // holds)).max()
    tails, heads = stations_from(workload, cycle), stations_from(workload.reversed, cycle)
    chained = (heads + tails - 1).max()
    crowded = max(_crowding(times, tails, cycle), _crowding(times, heads, cycle))
    return bool(max(packed, chained, crowded) > target.stations)


def _crowding(times: Integers, tails: Integers, cycle: int) -> int:
    """A lower bound on the stations, from the tasks' tails.

    Tasks with a tail of q or more must all be done before the last q - 1 stations.
    """
    order = np.argsort(-tails, kind="stable")
    return int((-(-times[order].cumsum() // cycle) + tails[order] - 1).max())
