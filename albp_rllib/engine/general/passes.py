"""Observing episodes, and playing them to their ends without a return to Python."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.episode import UNDER_WAY, Episodes, episode
from albp_rllib.engine.general.actor import Weights, Workspace, score
from albp_rllib.engine.general.columns import MOVES
from albp_rllib.engine.general.contenders import gather_contenders
from albp_rllib.engine.general.context import EncoderContext, ObservationBuffer
from albp_rllib.engine.general.features import describe_station, describe_task
from albp_rllib.engine.general.flow_features import describe_flow
from albp_rllib.engine.general.idle_features import describe_idle_time
from albp_rllib.engine.general.line_stats import update_line_stats
from albp_rllib.engine.general.lookahead import describe_deadlines
from albp_rllib.engine.general.order_features import describe_orders
from albp_rllib.engine.general.route_features import describe_routes
from albp_rllib.engine.general.setup_features import describe_station_times, describe_task_times
from albp_rllib.engine.general.shortlist import shortlist
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.random_bits import next_state, random_bits
from albp_rllib.engine.scores import Floats
from albp_rllib.engine.turns import move
from albp_rllib.model.kernels.jit import entry, inline, kernel
from albp_rllib.model.kernels.records import NONE, record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers

OBSERVE, GREEDY, SAMPLE = range(3)
"""The modes of a pass: what it does at each decision."""
CLOSE_CALL = 2e-3
"""If the best move leads by less than this, rounding could decide, so the ONNX network does."""
LARGEST_SCORE = 1e8

PASS = record("mode steps random decisions rows diverged until", "keep_factor")
"""A pass may make `steps` more moves, up to the tick `until`. `random` is its generator's state.
`decisions` and `rows` count what it has logged. `diverged` is set once a score is huge or not a
number. A sampled decision is logged with `keep_factor` times the probability of the other moves."""
DECISION = record("episode now task first_row moves may_wait choice", "chance")
"""One logged decision, with `moves` rows of the log from `first_row` on. `choice` is the move, or
NONE if the caller must choose. `task` is the chosen candidate, or else the first. `chance` is the
probability with which the decision was logged."""


@by_reference
class DecisionLog(NamedTuple):
    """Logged decisions. The rows of each follow those of the last, without padding."""

    decisions: np.ndarray  # DECISION
    features: Floats  # [rows, the encoder's columns]
    scores: Floats  # [rows]

    @classmethod
    def blank(cls, decisions: int, rows: int, width: int) -> "DecisionLog":
        features, scores = np.empty((rows, width), np.float32), np.empty(rows, np.float32)
        return cls(np.empty(decisions, DECISION), features, scores)


@by_reference
class RolloutState(NamedTuple):
    """All that a compiled pass needs beside the episodes."""

    context: EncoderContext
    rows: ObservationBuffer
    scratch: Episodes  # one episode, in which moves are tried out
    weights: Weights
    workspace: Workspace
    biases: np.ndarray  # [episodes, tasks], added to the sampled scores; it may have no rows
    state: np.ndarray  # [1] PASS


@entry
def run_pass(
    instance: Instance, batch: Episodes, rollout: RolloutState, indices: Integers, log: DecisionLog
) -> None:
    """Play the episodes until the log is full, `steps` is used up or a greedy call is close.

    A close call is logged for the caller to settle. One kernel serves every mode, because each that
    observes takes many seconds to compile.
    """
    state = rollout.state[0]
    for index in indices:
        run = episode(batch, index)
        while run.clock[0].status == UNDER_WAY and run.clock[0].now <= state.until:
            is_full = state.decisions == len(log.decisions) or state.rows + MOVES > len(log.scores)
            if is_full or not state.steps:
                return
            _observe(instance, run, rollout)
            choice, chance = NONE, 1.0
            if state.mode != OBSERVE:
                choice, chance = _choose(run, rollout, index)
            if chance:
                _write(run, rollout, log, index, choice, chance)
            if choice == NONE:
                break
            # From encoder 2 on, `shortlist` makes a list of its own.
            move(instance, run, choice, rollout.context.line_stats[0].encoder > 1)
            state.steps -= 1


@kernel
def _observe(instance: Instance, run: Episodes, rollout: RolloutState) -> None:
    clock, context, rows = run.clock[0], rollout.context, rollout.rows
    context.line_stats[0].stamp += 1
    shortlist(instance, run, context)
    update_line_stats(instance, run, context)
    gather_contenders(instance, run, context)
    for row in range(1 + clock.candidates):
        for column in range(rows.features.shape[1]):
            rows.features[row, column] = 0
    describe_station(instance, run, context, rows)
    for index in range(clock.candidates):
        describe_task(instance, run, context, run.candidates[index], rows.tasks[index])
    if context.line_stats[0].encoder > 1:
        describe_orders(instance, run, context, rows)
        describe_flow(instance, run, context, rows)
        describe_station_times(instance, run, context, rows.station[0])
        for index in range(clock.candidates):
            describe_task_times(instance, run, context, run.candidates[index], rows.tasks[index])
        describe_deadlines(instance, run, episode(rollout.scratch, 0), context, rows)
    if context.line_stats[0].encoder > 3:
        describe_routes(instance, run, context, rows)
        describe_idle_time(instance, run, context, rows)


@inline
def _choose(run: Episodes, rollout: RolloutState, index: int) -> tuple[int, float]:
    """Return the move, or NONE to stop, and the chance with which it was logged, or 0."""
    first, moves = 1 - run.clock[0].may_wait, 1 + run.clock[0].candidates
    state, scores, best = rollout.state[0], rollout.workspace.scores, first
    score(rollout.weights, rollout.workspace, rollout.rows.features, moves)
    if len(rollout.biases):
        for other in range(1, moves):
            scores[other] += rollout.biases[index, run.candidates[other - 1]]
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
    chance = min(1.0, state.keep_factor * (1 - np.exp(scores[choice] - scores[best]) / total))
    return choice, chance * (_uniform(state) < chance)


@inline
def _uniform(state: np.record) -> float:
    state.random = next_state(state.random)
    return random_bits(state.random) / 2**31


@inline
def _write(
    run: Episodes, rollout: RolloutState, log: DecisionLog, index: int, choice: int, chance: float
) -> None:
    clock, state = run.clock[0], rollout.state[0]
    decision = log.decisions[state.decisions]
    decision.episode, decision.now, decision.first_row, decision.moves = (
        index,
        clock.now,
        state.rows,
        1 + clock.candidates,
    )
    decision.may_wait, decision.choice, decision.chance = clock.may_wait, choice, chance
    decision.task = run.candidates[max(choice - 1, 0)]
    for row in range(decision.moves):
        log.scores[state.rows + row] = rollout.workspace.scores[row]
        for column in range(log.features.shape[1]):
            log.features[state.rows + row, column] = rollout.rows.features[row, column]
    state.decisions += 1
    state.rows += decision.moves
