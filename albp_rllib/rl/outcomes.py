"""How episodes ended, in the user's unit."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.simulator import Simulator
from albp_rllib.envs.rewards import EpisodeCosts, episode_costs, in_users_units
from albp_rllib.evaluation.reference import reference_of
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.plans import Plan, costs_of
from albp_rllib.rl.experience import Evaluation, Experience
from albp_rllib.solvers.result import checked_schedule

DEAD_END_GAP = 1000.0
"""The gap that a pass without a schedule scores, so that it ranks below any finished pass."""
DEAD_END_GAP_IN_FAMILY = 50.0


class Results(NamedTuple):
    """The figures of each episode. After a dead end all but the bound are NaN."""

    makespan: np.ndarray
    cost: np.ndarray
    tardiness: np.ndarray
    """Also NaN where the line has no cost beside its makespan."""
    lower_bound: np.ndarray

    @property
    def has_cost(self) -> bool:
        return not np.isnan(self.tardiness).all()


class Pass(NamedTuple):
    """One greedy episode."""

    problem: Problem
    plan: Plan | None
    """None after a dead end."""

    @classmethod
    def of(cls, simulator: Simulator) -> "Pass":
        finished = simulator.costs().total[0] < NEVER
        return cls(simulator.problem, simulator.plan(0) if finished else None)

    @property
    def costs(self) -> EpisodeCosts:
        if (plan := self.plan) is None:
            return EpisodeCosts()
        costs = costs_of(self.problem, plan.end[None], plan.setup[None])
        return in_users_units(self.problem, costs)[0]


def results_of(simulators: Sequence[Simulator]) -> Results:
    return results_from(
        (simulator.problem, episode_costs(simulator, np.arange(len(simulator.clock))))
        for simulator in simulators
    )


def results_from(episodes: Iterable[tuple[Problem, list[EpisodeCosts]]]) -> Results:
    return Results(*np.concatenate([_results(*entry) for entry in episodes], axis=1))


def _results(problem: Problem, costs: list[EpisodeCosts]) -> np.ndarray:
    makespan, cost, tardiness = np.array(costs, dtype=float).T
    if not problem.expanded.has_cost:
        tardiness[:] = np.nan
    bound = np.full(len(costs), problem.to_cost(lower_bound(problem)))
    return np.vstack([makespan, cost, tardiness, bound])


def experience_of(results: Results, decisions: int) -> Experience:
    """The figures of episodes, without any rows to learn from yet."""
    experience = Experience({}, results.makespan, results.lower_bound, decisions)
    if results.has_cost:
        experience.costs, experience.tardiness = results.cost, results.tardiness
    return experience


def gaps(costs: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """The gaps to the bounds in percent or, over a bound of 0, in hundredths of the cost's unit."""
    return 100 * (costs - bounds) / np.where(bounds > 0, bounds, 1)


def evaluation(passes: Sequence[Pass]) -> Evaluation:
    results, first = results_from((each.problem, [each.costs]) for each in passes), passes[0]
    gap, finished = gaps(results.cost, results.lower_bound), ~np.isnan(results.cost)

    def mean(values: np.ndarray) -> float | None:
        return round(float(values[finished].mean()), 3) if finished.any() else None

    penalty = _dead_end_gap(first.problem) if len(passes) == 1 else DEAD_END_GAP_IN_FAMILY
    return Evaluation(
        makespan=mean(results.makespan),
        gap=float(gap[finished].mean()) if finished.any() else None,
        score=float(np.where(finished, gap, penalty).mean()),
        schedule=checked_schedule(first.problem, first.plan, "policy", 0) if first.plan else None,
        line=first.problem.line,
        cost=mean(results.cost) if results.has_cost else None,
        tardiness=mean(np.nan_to_num(results.tardiness)) if results.has_cost else None,
    )


def score_against_rule(passes: Sequence[Pass]) -> float:
    """The percentage by which greedy episodes cost more than the best rule, as a geometric mean.

    Each line weighs the same in it. A gap to the bound would let the weakest bound decide.
    """
    ratios = [reference_of(each.problem).ratio(each.costs.cost) for each in passes]
    return 100 * float(np.expm1(np.log(ratios).mean()))


def _dead_end_gap(problem: Problem) -> float:
    """The gap that a dead end scores.

    A cost can be any multiple of its bound, so with one it is at least the gap of the maximum cost.
    """
    if not problem.expanded.has_cost:
        return DEAD_END_GAP
    max_cost, bound = (problem.to_cost(cost) for cost in (problem.max_cost, lower_bound(problem)))
    return max(DEAD_END_GAP, float(gaps(np.array(max_cost), np.array(bound))))
