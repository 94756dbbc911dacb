"""The general policy's search: one greedy pass, then samples around the best schedule so far.

Each sample keeps the best schedule up to a random time and lets the policy finish it. That varies
the end far more than the beginning, so where the line can be run backwards every other batch does,
and every sample is justified.
"""

from time import perf_counter
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.dispatching import finish_by_rule
from albp_rllib.engine.general.simulator import GeneralSimulator, Scorer, play
from albp_rllib.engine.justification import mirrored, reversible, unmirrored
from albp_rllib.engine.scores import Floats, sampler
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.timing.plans import Plan

BATCH = 11
BIAS_SPREAD, GREATEST_BIAS_SPREAD = 130, 10
"""A sample adds a random bias to each task's score.

Its standard deviation is BIAS_SPREAD divided by the number of tasks, and at most
GREATEST_BIAS_SPREAD.
"""
PLANNING_SHARE = 0.25
"""Choosing the plan of the order book may take this share of a time limit."""
KEPT_SHARE = (-0.1, 0.8)
"""The range of the share of the best plan that a sample keeps. Below 0 it starts afresh."""


class CostedPlan(NamedTuple):
    cost: int  # after a dead end, NEVER plus the tasks left
    plan: Plan


def search(
    problem: Problem,
    scorer: Scorer,
    samples: int,
    stop_at: float,
    seed: int,
    patience: int = NEVER,
) -> Plan | None:
    """The best plan of `samples`, or of fewer once `patience` in a row have gained nothing.

    A greedy pass that is still under way at `stop_at` is finished by a rule, which is far quicker.
    """
    plan_by = perf_counter() + PLANNING_SHARE * (stop_at - perf_counter())
    forward = GeneralSimulator(problem, scorer.encoder, plan_by=plan_by)
    rng = np.random.default_rng(seed)
    forward.play_greedily(scorer, stop_at)
    finish_by_rule(forward)
    best, simulators, gained_at = _costed_plans(forward)[0], [forward], 0
    for batch, drawn in enumerate(range(1, samples, BATCH)):
        if (
            best.cost == lower_bound(problem)
            or perf_counter() > stop_at
            or drawn - gained_at > patience
        ):
            break
        if not batch and best.cost < NEVER and reversible(problem, forward.instance):
            simulators.insert(0, GeneralSimulator(mirrored(problem), scorer.encoder))
            if not _keeps_its_samples(scorer):
                best = _justified(best.plan, forward, simulators)
        simulator = simulators[batch % len(simulators)]
        simulator.reset(min(BATCH, samples - drawn))
        if batch:
            plan = best.plan if simulator is forward else unmirrored(best.plan, simulator.problem)
            _keep_beginnings(simulator, plan, rng)
        simulator.start_turns(rng.integers(2**62, size=len(simulator.clock)))
        _sample_with_biases(simulator, scorer, rng, stop_at)
        sampled = _costed_plans(simulator)
        if len(simulators) > 1:
            sampled = [
                _justified(plan, simulator, simulators) for cost, plan in sampled if cost < NEVER
            ]
        if any(sample.cost < best.cost for sample in sampled):
            gained_at = drawn + BATCH
        # On a tie the newer plan wins, which lets the search drift across a plateau.
        best = min([*sampled, best], key=lambda sample: sample.cost)
    return best.plan if best.cost < NEVER else None


def _keeps_its_samples(scorer: Scorer) -> bool:
    """Whether the bundle has encoder 1, whose schedule for a given seed must never change."""
    return scorer.encoder == 1


def _sample_with_biases(
    simulator: GeneralSimulator, scorer: Scorer, rng: np.random.Generator, stop_at: float
) -> None:
    """Sample with a random bias on each task's score.

    Plain sampling rarely holds a task back, since every free station would have to pass it.
    """
    spread = min(BIAS_SPREAD / len(simulator.problem.order), GREATEST_BIAS_SPREAD)
    biases, draw = rng.normal(0, spread, simulator.episodes.tasks.shape), sampler(rng)
    if scorer.weights and not _keeps_its_samples(scorer):
        simulator.sample_with_biases(scorer.weights, biases, int(rng.integers(2**62)), stop_at)
        return

    def choose(scores: Floats) -> Integers:
        going = simulator.under_way()
        candidates = simulator.episodes.candidates[going, : scores.shape[1] - 1]
        scores[:, 1:] += biases[going[:, None], candidates]
        return draw(scores)

    for _ in play(simulator, scorer.network, choose):
        if perf_counter() > stop_at:
            return


def _costed_plans(simulator: GeneralSimulator) -> list[CostedPlan]:
    costs = simulator.costs().total + simulator.clock["unfinished"]
    return [CostedPlan(int(cost), simulator.plan(index)) for index, cost in enumerate(costs)]


def _keep_beginnings(simulator: GeneralSimulator, plan: Plan, rng: np.random.Generator) -> None:
    starts = np.sort(plan.start[plan.station >= 0])
    if len(starts):
        kept = rng.uniform(*KEPT_SHARE, len(simulator.clock)).clip(0)
        simulator.follow(plan, starts[(kept * len(starts)).astype(int)])


def _justified(
    plan: Plan, played: GeneralSimulator, simulators: list[GeneralSimulator]
) -> CostedPlan:
    backward, forward = simulators
    if played is forward:
        plan = unmirrored(plan, backward.problem)
    plan = unmirrored(plan, forward.problem)
    return CostedPlan(int(plan.end.max()), plan)
