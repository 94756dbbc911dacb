"""How episodes ended, in the user's unit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.simulator import Simulator
from albp_rllib.envs.rewards import episode_costs
from albp_rllib.evaluation.reference import reference_of
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.problem import Problem
from albp_rllib.rl.experience import Evaluation
from albp_rllib.solvers.result import checked_schedule

DEAD_END_GAP = 1000.0
"""A line with no schedule adds this to a score, so that it ranks below any finished pass."""
DEAD_END_GAP_IN_FAMILY = 50.0


class Results(NamedTuple):
    """Each array has an entry for every episode. After a dead end all but the bound are NaN."""

    makespan: np.ndarray
    cost: np.ndarray
    tardiness: np.ndarray
    """It is also NaN where the line has no cost beside its makespan."""
    lower_bound: np.ndarray

    @property
    def has_cost(self) -> bool:
        return not np.isnan(self.tardiness).all()


def results_of(simulators: Sequence[Simulator]) -> Results:
    return Results(*np.concatenate([_results(simulator) for simulator in simulators], axis=1))


def _results(simulator: Simulator) -> np.ndarray:
    problem, episodes = simulator.problem, np.arange(len(simulator.clock))
    makespan, cost, tardiness = np.array(episode_costs(simulator, episodes), dtype=float).T
    if not problem.expanded.has_cost:
        tardiness[:] = np.nan
    bound = np.full(len(episodes), problem.to_cost(lower_bound(problem)))
    return np.vstack([makespan, cost, tardiness, bound])


def gaps(costs: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """A gap is in percent or, over a bound of 0, in hundredths of the cost's own unit."""
    return 100 * (costs - bounds) / np.where(bounds > 0, bounds, 1)


def evaluation(simulators: Sequence[Simulator]) -> Evaluation:
    """Summarise simulators that have each played one greedy episode."""
    results, first = results_of(simulators), simulators[0]
    gap, finished = gaps(results.cost, results.lower_bound), ~np.isnan(results.cost)

    def mean(values: np.ndarray) -> float | None:
        return round(float(values[finished].mean()), 3) if finished.any() else None

    penalty = _dead_end_gap(first.problem) if len(simulators) == 1 else DEAD_END_GAP_IN_FAMILY
    return Evaluation(
        makespan=mean(results.makespan),
        gap=float(gap[finished].mean()) if finished.any() else None,
        score=float(np.where(finished, gap, penalty).mean()),
        schedule=checked_schedule(first.problem, first.plan(0), "policy", 0)
        if finished[0]
        else None,
        line=first.problem.line,
        cost=mean(results.cost) if results.has_cost else None,
        tardiness=mean(np.nan_to_num(results.tardiness)) if results.has_cost else None,
    )


def score_against_rule(simulators: Sequence[Simulator]) -> float:
    """The percentage by which greedy episodes cost more than the best rule, as a geometric mean.

    Each line weighs the same in it. A gap to the bound would let the weakest bound decide.
    """
    ratios = [
        reference_of(simulator.problem).ratio(None if np.isnan(cost) else cost)
        for simulator, cost in zip(simulators, results_of(simulators).cost, strict=True)
    ]
    return 100 * float(np.expm1(np.log(ratios).mean()))


def _dead_end_gap(problem: Problem) -> float:
    """A cost can be any multiple of its bound, so there it is the gap of the dearest plan."""
    if not problem.expanded.has_cost:
        return DEAD_END_GAP
    dearest, bound = (problem.to_cost(cost) for cost in (problem.dearest, lower_bound(problem)))
    return max(DEAD_END_GAP, float(gaps(np.array(dearest), np.array(bound))))
