"""The results and rewards of episodes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from numbers import Real
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.simulator import Simulator
from albp_rllib.model.bounds import lower_bound, makespan_bound
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import MILLI
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import NEVER, UNABLE, Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.timing.plans import Costs, Plan, costs_of
from albp_rllib.solvers.result import checked_schedule


@dataclass(frozen=True)
class EpisodeResult:
    """What a reward function is given, in the line's own units.

    After a dead end, where a deadline can no longer be met, `finished` is false, and `makespan`,
    `cost`, `tardiness`, `setup_time` and `schedule` are None.
    """

    line: Line = field(repr=False)
    """The line that the episode was played on."""
    finished: bool
    """Whether every task was done."""
    share_done: float
    """The share of the tasks that are done, from 0 to 1."""
    makespan: float | None
    """The time at which the last task ends."""
    cost: float | None
    """The line's objective. Without due dates or an objective, that is the makespan."""
    tardiness: float | None
    """The sum of weight x tardiness."""
    setup_time: float | None
    """The total time of all set-ups."""
    lower_bound: float
    """A cost that no schedule of the line can beat."""
    default_reward: float
    """What the episode earns without a reward function."""
    make_schedule: Callable[[], Schedule] = field(repr=False)

    @cached_property
    def schedule(self) -> Schedule | None:
        """Every task's station and times. Building and checking it can take as long as playing."""
        return self.make_schedule() if self.finished else None


Reward = Callable[[EpisodeResult], float]


class EpisodeCosts(NamedTuple):
    """An episode's costs in the line's units; None after a dead end."""

    makespan: float | None = None
    cost: float | None = None
    tardiness: float | None = None


def default_rewards(simulator: Simulator) -> np.ndarray:
    """Each episode's reward: 1 at the lower bound, and minus the undone share at a dead end."""
    costs, undone = (
        simulator.costs().total,
        simulator.clock["unfinished"] / len(simulator.instance.tasks),
    )
    return np.where(costs < NEVER, nearness_to_bound(simulator.problem, costs), -undone)


def nearness_to_bound(problem: Problem, costs: np.ndarray | float) -> np.ndarray | float:
    """The ratio of the lower bound to the cost, both without the time that has already passed.

    A bound on tardiness or set-ups is often 0, which would give every episode the same reward. So
    both get a margin: what those would cost over a tenth of the shortest makespan.
    """
    goal, span = problem.goal, makespan_bound(problem) - problem.now
    margin = (sum(problem.urgency) + goal.setup_weight) * span / 10 + 1e-9
    past = goal.makespan_weight * problem.now
    return (lower_bound(problem) - past + margin) / (costs - past + margin)


def episode_rewards(simulator: Simulator, reward: Reward | None) -> np.ndarray:
    """Return the reward of every episode. All must have ended."""
    defaults = default_rewards(simulator)
    return paid_for(reward, simulator, np.arange(len(defaults)), defaults)


def paid_for(
    reward: Reward | None, simulator: Simulator, episodes: np.ndarray, defaults: np.ndarray
) -> np.ndarray:
    """Return `paid` for each of these ended episodes. Only a user's reward needs results built."""
    if reward is None:
        return defaults
    results = episode_results(simulator, episodes, defaults)
    return np.array([paid(reward, result) for result in results])


def paid(reward: Reward | None, result: EpisodeResult) -> float:
    """Return the user's reward for an episode or, without a reward function, the default one."""
    if reward is None:
        return result.default_reward
    value = reward(result)
    if not isinstance(value, Real) or not math.isfinite(value):
        name = getattr(reward, "__qualname__", repr(reward))
        raise InputError(f"the reward {name} gave {value!r} for {result}; return a finite number")
    return float(value)


def episode_results(
    simulator: Simulator, episodes: np.ndarray, defaults: np.ndarray
) -> list[EpisodeResult]:
    shares = 1 - simulator.clock["unfinished"][episodes] / len(simulator.instance.tasks)
    plans = map(simulator.plan, episodes.tolist())
    rows = plans, episode_costs(simulator, episodes), shares.tolist(), defaults.tolist()
    return [_result(simulator.problem, *row) for row in zip(*rows, strict=True)]


def pass_result(problem: Problem, plan: Plan) -> EpisodeResult:
    """The result of a dispatcher's pass. A task that misses its deadline counts as undone."""
    failed = ((plan.station == UNABLE) | (plan.end > problem.deadline)) & ~problem.done
    plan, undone = Plan(*(part.copy() for part in plan)), float(failed.mean())
    if undone:
        return _result(problem, plan, EpisodeCosts(), 1 - undone, -undone)
    costs = costs_of(problem, plan.end[None], plan.setup[None])
    default = float(nearness_to_bound(problem, costs.total[0]))
    return _result(problem, plan, in_users_units(problem, costs)[0], 1.0, default)


def _result(
    problem: Problem, plan: Plan, costs: EpisodeCosts, share_done: float, default: float
) -> EpisodeResult:
    finished = costs.cost is not None
    return EpisodeResult(
        line=problem.line,
        finished=finished,
        share_done=share_done,
        makespan=costs.makespan,
        cost=costs.cost,
        tardiness=costs.tardiness,
        setup_time=problem.to_time(plan.setup.sum()) if finished else None,
        lower_bound=problem.to_cost(lower_bound(problem)),
        default_reward=default,
        make_schedule=partial(checked_schedule, problem, plan, "policy", 0),
    )


def episode_costs(simulator: Simulator, episodes: np.ndarray) -> list[EpisodeCosts]:
    costs = Costs(*(column[episodes] for column in simulator.costs()))
    return in_users_units(simulator.problem, costs)


def in_users_units(problem: Problem, costs: Costs) -> list[EpisodeCosts]:
    totals, makespans, order_ends = costs
    weights = [order.weight for order in problem.expanded.orders]
    late = (order_ends - problem.goal.due).clip(min=0) * (problem.tick / MILLI) @ weights
    return [
        EpisodeCosts(problem.to_time(makespan), problem.to_cost(total), tardiness)
        if total < NEVER
        else EpisodeCosts()
        for total, makespan, tardiness in zip(
            totals.tolist(), makespans.tolist(), late.tolist(), strict=True
        )
    ]
