"""How episodes ended, in the user's unit."""

from collections.abc import Sequence

import numpy as np

from albp_rllib.engine.simulator import Simulator
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.fields import MILLI
from albp_rllib.model.problem import NEVER
from albp_rllib.rl.experience import Evaluation
from albp_rllib.solvers.result import checked_schedule

DEAD_END_GAP = 1000.0
"""What a line with no schedule adds to a score, so that it ranks below any finished pass."""
DEAD_END_GAP_IN_FAMILY = 50.0


def makespans_and_bounds(games: Sequence[Simulator]) -> tuple[np.ndarray, np.ndarray]:
    """For every episode of every game. The makespan of a dead end is NaN."""
    makespans, bounds = [], []
    for game in games:
        ticks, unit = game.makespans(), game.problem.tick / MILLI
        makespans.append(np.where(ticks < NEVER, ticks * unit, np.nan))
        bounds.append(np.full(len(ticks), lower_bound(game.problem) * unit))
    return np.concatenate(makespans), np.concatenate(bounds)


def gaps(makespans: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    return 100 * (makespans - bounds) / np.maximum(bounds, 1 / MILLI)


def evaluation(games: Sequence[Simulator]) -> Evaluation:
    """Of games that have each played one greedy episode."""
    makespans, bounds = makespans_and_bounds(games)
    gap, finished, first = gaps(makespans, bounds), ~np.isnan(makespans), games[0]
    penalty = DEAD_END_GAP if len(games) == 1 else DEAD_END_GAP_IN_FAMILY
    return Evaluation(
        makespan=round(float(makespans[finished].mean()), 3) if finished.any() else None,
        gap=float(gap[finished].mean()) if finished.any() else None,
        score=float(np.where(finished, gap, penalty).mean()),
        schedule=checked_schedule(first.problem, first.plan(0), "policy", 0)
        if finished[0]
        else None,
        line=first.problem.line,
    )
