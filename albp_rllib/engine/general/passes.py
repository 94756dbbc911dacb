"""Observing episodes, and playing them to their ends without a return to Python."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.episode import UNDER_WAY, Episodes, episode
from albp_rllib.engine.general.actor import Weights, Workspace, score
from albp_rllib.engine.general.columns import MOVES
from albp_rllib.engine.general.features import describe_station, describe_task
from albp_rllib.engine.general.flow_features import describe_flow
from albp_rllib.engine.general.lookahead import describe_deadlines
from albp_rllib.engine.general.order_features import describe_orders
from albp_rllib.engine.general.overview import survey
from albp_rllib.engine.general.scene import Rows, Scene
from albp_rllib.engine.general.setup_features import describe_station_times, describe_task_times
from albp_rllib.engine.general.shortlist import shortlist
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.scores import Floats
from albp_rllib.engine.turns import move
from albp_rllib.model.problem import Integers
from albp_rllib.model.timing.jit import entry, inline, kernel
from albp_rllib.model.timing.records import NONE, record

OBSERVE, GREEDY, SAMPLE = range(3)
"""What a pass does at each decision."""
CLOSE_CALL = 2e-3
"""Rounding could turn a smaller lead of the best move into none."""
LARGEST_SCORE = 1e8

PASS = record("mode steps random decisions rows diverged until", "keeping")
"""It may still make `steps`, none later than `until`. `decisions` and `rows` count the log's."""
DECISION = record("episode now task first_row moves may_wait choice", "chance")
"""`chance` is how likely the decision was to be kept."""


class Log(NamedTuple):
    """The rows of one decision follow those of the last, without padding."""

    decisions: np.ndarray  # DECISION
    features: Floats  # [rows, the encoder's columns]
    scores: Floats  # [rows]

    @classmethod
    def blank(cls, decisions: int, rows: int, width: int) -> "Log":
        features, scores = np.empty((rows, width), np.float32), np.empty(rows, np.float32)
        return cls(np.empty(decisions, DECISION), features, scores)


class Player(NamedTuple):
    scene: Scene
    rows: Rows
    trial: Episodes  # one spare episode
    weights: Weights
    room: Workspace
    leanings: np.ndarray  # [episodes, tasks], added to the scores of a draw; no rows for none
    state: np.ndarray  # [1] PASS


@entry
def run_pass(
    instance: Instance, batch: Episodes, player: Player, indices: Integers, log: Log
) -> None:
    """Ends early when the log is full, after `steps`, and at a greedy close call, which it logs.

    One kernel serves every mode, because each that observes takes many seconds to compile.
    """
    state = player.state[0]
    for index in indices:
        run = episode(batch, index)
        while run.clock[0].status == UNDER_WAY and run.clock[0].now <= state.until:
            is_full = state.decisions == len(log.decisions) or state.rows + MOVES > len(log.scores)
            if is_full or not state.steps:
                return
            _observe(instance, run, player)
            choice, chance = NONE, 1.0
            if state.mode != OBSERVE:
                choice, chance = _choose(run, player, index)
            if chance:
                _write(run, player, log, index, choice, chance)
            if choice == NONE:
                break
            move(instance, run, choice)
            state.steps -= 1


@kernel
def _observe(instance: Instance, run: Episodes, player: Player) -> None:
    clock, scene, rows = run.clock[0], player.scene, player.rows
    scene.overview[0].survey += 1
    shortlist(instance, run, scene)
    survey(instance, run, scene)
    for row in range(1 + clock.candidates):
        for column in range(rows.features.shape[1]):
            rows.features[row, column] = 0
    describe_station(instance, run, scene, rows)
    for index in range(clock.candidates):
        describe_task(instance, run, scene, run.candidates[index], rows.tasks[index])
    if scene.overview[0].encoder > 1:
        describe_orders(instance, run, scene, rows)
        describe_flow(instance, run, scene, rows)
        describe_station_times(instance, run, scene, rows.station[0])
        for index in range(clock.candidates):
            describe_task_times(instance, run, scene, run.candidates[index], rows.tasks[index])
        describe_deadlines(instance, run, episode(player.trial, 0), scene, rows)


@inline
def _choose(run: Episodes, player: Player, index: int) -> tuple[int, float]:
    """The move, or NONE to stop; and the chance with which the decision is logged, or 0."""
    first, moves = 1 - run.clock[0].may_wait, 1 + run.clock[0].candidates
    state, scores, best = player.state[0], player.room.scores, first
    score(player.weights, player.room, player.rows.features, moves)
    if len(player.leanings):
        for other in range(1, moves):
            scores[other] += player.leanings[index, run.candidates[other - 1]]
    for other in range(first, moves):
        state.diverged |= not abs(scores[other]) < LARGEST_SCORE
        best = other if scores[other] > scores[best] else best
    if state.diverged:
        return NONE, 1.0
    if state.mode == GREEDY:
        for other in range(first, moves):
            if other != best and scores[best] - scores[other] < CLOSE_CALL:
                return NONE, 1.0
        return best, 0.0
    total = 0.0
    for other in range(first, moves):
        total += np.exp(scores[other] - scores[best])
    left, choice = _uniform(state) * total, best
    for other in range(first, moves):
        left -= np.exp(scores[other] - scores[best])
        if left < 0:
            choice = other
            break
    # A move's gradient grows with the probability of the others, so a sure one is seldom kept.
    chance = min(1.0, state.keeping * (1 - np.exp(scores[choice] - scores[best]) / total))
    return choice, chance * (_uniform(state) < chance)


@inline
def _uniform(state: np.record) -> float:
    state.random = state.random * 6364136223846793005 + 1442695040888963407
    return ((state.random >> 33) & 0x7FFFFFFF) / 2**31


@inline
def _write(run: Episodes, player: Player, log: Log, index: int, choice: int, chance: float) -> None:
    clock, state = run.clock[0], player.state[0]
    own = log.decisions[state.decisions]
    own.episode, own.now, own.first_row, own.moves = (
        index,
        clock.now,
        state.rows,
        1 + clock.candidates,
    )
    own.may_wait, own.choice, own.chance = clock.may_wait, choice, chance
    own.task = run.candidates[max(choice - 1, 0)]
    for row in range(own.moves):
        log.scores[state.rows + row] = player.room.scores[row]
        for column in range(log.features.shape[1]):
            log.features[state.rows + row, column] = player.rows.features[row, column]
    state.decisions += 1
    state.rows += own.moves
