"""The general policy's search: one greedy pass, then samples around the best schedule so far.

Each sample keeps the best schedule up to a random time and lets the policy finish it. That varies
the end far more than the beginning, so where the line can be run backwards every other batch does,
and every sample is justified.
"""

from time import perf_counter
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.dispatching import finish_by_rule
from albp_rllib.engine.general.game import GeneralGame, Scorer, play
from albp_rllib.engine.justification import mirrored, reversible, unmirrored
from albp_rllib.engine.scores import Floats, sampler
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.timing.plans import Plan

BATCH = 11
LEANING, GREATEST_LEANING = 130, 10
"""Over the number of tasks, the spread of the bias that a sample has for or against each."""
PLANNING_SHARE = 0.25
"""Of a time limit, what may go into choosing the plan of the order book."""
KEPT_SHARE = (-0.1, 0.8)
"""The range of the share of tasks that a sample keeps; below 0 it starts afresh."""


class Found(NamedTuple):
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
    forward = GeneralGame(problem, scorer.encoder, plan_by=plan_by)
    rng = np.random.default_rng(seed)
    forward.play_greedily(scorer, stop_at)
    finish_by_rule(forward)
    best, games, gained_at = _outcomes(forward)[0], [forward], 0
    for batch, drawn in enumerate(range(1, samples, BATCH)):
        if (
            best.cost == lower_bound(problem)
            or perf_counter() > stop_at
            or drawn - gained_at > patience
        ):
            break
        if not batch and best.cost < NEVER and reversible(problem, forward.instance):
            games.insert(0, GeneralGame(mirrored(problem), scorer.encoder))
        game = games[batch % len(games)]
        game.reset(min(BATCH, samples - drawn))
        if batch:
            plan = best.plan if game is forward else unmirrored(best.plan, game.problem)
            _keep_beginnings(game, plan, rng)
        game.open_turns(rng.integers(2**62, size=len(game.clock)))
        _play_with_leanings(game, scorer, rng, stop_at)
        found = _outcomes(game)
        if len(games) > 1:
            found = [_justified(plan, game, games) for cost, plan in found if cost < NEVER]
        if any(outcome.cost < best.cost for outcome in found):
            gained_at = drawn + BATCH
        # On a tie the newer plan wins, which lets the search drift across a plateau.
        best = min([*found, best], key=lambda outcome: outcome.cost)
    return best.plan if best.cost < NEVER else None


def _play_with_leanings(
    game: GeneralGame, scorer: Scorer, rng: np.random.Generator, stop_at: float
) -> None:
    """Plain sampling rarely holds a task back, since every free station would have to pass it."""
    spread = min(LEANING / len(game.problem.order), GREATEST_LEANING)
    leanings, draw = rng.normal(0, spread, game.episodes.tasks.shape), sampler(rng)
    # The kernel draws other numbers, and a seed must give a bundle of encoder 1 what it always has.
    if scorer.weights and scorer.encoder > 1:
        game.play_leaning(scorer.weights, leanings, int(rng.integers(2**62)), stop_at)
        return

    def choose(scores: Floats) -> Integers:
        going = game.under_way()
        candidates = game.episodes.candidates[going, : scores.shape[1] - 1]
        scores[:, 1:] += leanings[going[:, None], candidates]
        return draw(scores)

    for _ in play(game, scorer.network, choose):
        if perf_counter() > stop_at:
            return


def _outcomes(game: GeneralGame) -> list[Found]:
    costs = game.costs().total + game.clock["unfinished"]
    return [Found(int(cost), game.plan(index)) for index, cost in enumerate(costs)]


def _keep_beginnings(game: GeneralGame, plan: Plan, rng: np.random.Generator) -> None:
    starts = np.sort(plan.start[plan.station >= 0])
    if len(starts):
        kept = rng.uniform(*KEPT_SHARE, len(game.clock)).clip(0)
        game.follow(plan, starts[(kept * len(starts)).astype(int)])


def _justified(plan: Plan, played: GeneralGame, games: list[GeneralGame]) -> Found:
    backward, forward = games
    if played is forward:
        plan = unmirrored(plan, backward.problem)
    plan = unmirrored(plan, forward.problem)
    return Found(int(plan.end.max()), plan)
