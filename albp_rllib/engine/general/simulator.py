"""The general policy's simulator: stations take turns, and an encoder makes their observations."""

from collections.abc import Callable, Iterator
from functools import cached_property
from math import inf
from time import perf_counter
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.episode import allocate
from albp_rllib.engine.general import passes
from albp_rllib.engine.general.actor import Weights, Workspace
from albp_rllib.engine.general.book_plan import plan_book
from albp_rllib.engine.general.columns import MOVES, WIDTHS
from albp_rllib.engine.general.context import ObservationBuffer, build_context
from albp_rllib.engine.general.passes import DecisionLog, RolloutState, run_pass
from albp_rllib.engine.general.shortlist import GATHERED
from albp_rllib.engine.scores import Floats, Mask, Network, greedy
from albp_rllib.engine.simulator import Simulator
from albp_rllib.engine.turns import SHORTLIST
from albp_rllib.model.problem import NEVER, Integers, Problem

STEPS_AT_ONCE = 256
"""A compiled pass returns to Python after this many steps, so that the clock can be read."""
_NO_WEIGHTS = Weights.none()
_NO_WORKSPACE = Workspace.fitting(_NO_WEIGHTS)
_NO_BIASES = np.zeros((0, 0))
_MOVES = np.arange(MOVES)


class Scorer(NamedTuple):
    """A general policy. With `weights`, which must be the network's, its passes are compiled."""

    network: Network
    encoder: int
    weights: Weights | None = None


class ObservationBatch(NamedTuple):
    features: Floats  # [decisions, moves, the encoder's columns]
    mask: Mask  # [decisions, moves]

    @classmethod
    def blank(cls, count: int, encoder: int) -> "ObservationBatch":
        features = np.zeros((count, MOVES, WIDTHS[encoder]), np.float32)
        return cls(features, np.zeros((count, MOVES), bool))

    @classmethod
    def of(cls, log: DecisionLog) -> "ObservationBatch":
        """Pad the decisions to the widest one. The masked rows hold copies of other rows."""
        moves = log.decisions["moves"][:, None]
        places = _MOVES[: moves.max(initial=1)]
        mask = places < moves
        mask[:, 0] = log.decisions["may_wait"]
        return cls(
            log.features.take(log.decisions["first_row"][:, None] + places, 0, mode="clip"), mask
        )


class GeneralSimulator(Simulator):
    def __init__(
        self, problem: Problem, encoder: int, count: int = 1, plan_by: float = inf
    ) -> None:
        """Stop planning the order book when `perf_counter` reaches `plan_by`."""
        has_book = encoder > 1 and problem.goal.has_due_dates and not problem.done.all()
        plan = self._book_plan = plan_book(problem, encoder, plan_by) if has_book else None
        shortlist = GATHERED if encoder > 1 else SHORTLIST
        super().__init__(problem, count, plan.start if plan else None, shortlist)
        self.encoder, self._state = encoder, np.zeros(1, passes.PASS)

    @cached_property
    def _rollout(self) -> RolloutState:
        """The pass's state. It is built lazily, as dispatching one instant may need no decision."""
        return RolloutState(
            build_context(self.problem, self.instance, self.encoder, self._book_plan),
            ObservationBuffer.blank(),
            allocate(self.instance, 1, self.episodes.candidates.shape[1]),
            _NO_WEIGHTS,
            _NO_WORKSPACE,
            _NO_BIASES,
            self._state,
        )

    def observe(self, indices: Integers) -> ObservationBatch:
        """Return what the acting station sees in each episode. All must be under way."""
        self._state[0] = (passes.OBSERVE, NEVER, 0, 0, 0, False, NEVER, 0)
        return ObservationBatch.of(self._run(self._rollout, indices, len(indices), MOVES))

    def play_greedily(self, scorer: Scorer, stop_at: float = inf, until: int = NEVER) -> None:
        """Play one greedy episode, in a fixed turn order.

        It is left under way at `stop_at` by the wall clock, and after the line's tick `until`.
        """
        self.reset(1)
        self.start_turns(np.zeros(1, dtype=np.int64))
        if self.clock["now"][0] > until:
            return
        rollout = self._with(scorer.weights or _NO_WEIGHTS)
        mode = passes.GREEDY if scorer.weights else passes.OBSERVE
        while len(going := self.under_way()) and perf_counter() < stop_at:
            if self.clock["now"][0] > until:
                return
            self._state[0] = (mode, STEPS_AT_ONCE, 0, 0, 0, False, until, 0)
            if len((log := self._run(rollout, going, 1, MOVES)).decisions):
                self.move(going, greedy(scorer.network(*ObservationBatch.of(log))))

    def sample(
        self, weights: Weights, seed: int, keep_factor: float
    ) -> tuple[list[DecisionLog], int]:
        """Sample the started episodes to their ends, and return the logs and the number of moves.

        A decision is logged with `keep_factor` times the probability of the moves not drawn.
        """
        rollout, logs = self._with(weights), []
        self._state[0] = (passes.SAMPLE, NEVER, seed, 0, 0, False, NEVER, keep_factor)
        while len(going := self.under_way()):
            logs.append(self._run(rollout, going, len(going) * len(self.problem.done) // 2 + 1, 6))
            if self._state["diverged"][0]:
                raise FloatingPointError(
                    "the network's scores are non-finite or huge; lower algo.lr"
                )
        return logs, NEVER - int(self._state["steps"][0])

    def sample_with_biases(
        self, weights: Weights, biases: np.ndarray, seed: int, stop_at: float
    ) -> None:
        """Sample the started episodes, adding `biases` [episodes, tasks] to the scores.

        They are left under way at `stop_at`, and where the scores are not numbers.
        """
        rollout = self._with(weights)._replace(biases=biases)
        self._state[0] = (passes.SAMPLE, 0, seed, 0, 0, False, NEVER, 0)
        while len(going := self.under_way()) and perf_counter() < stop_at:
            self._state["steps"] = STEPS_AT_ONCE
            self._run(rollout, going, 1, MOVES)
            if self._state["diverged"][0]:
                return

    def _with(self, weights: Weights) -> RolloutState:
        return self._rollout._replace(weights=weights, workspace=Workspace.fitting(weights))

    def _run(
        self, rollout: RolloutState, indices: Integers, decisions: int, rows_each: int
    ) -> DecisionLog:
        log = DecisionLog.blank(decisions, decisions * rows_each + MOVES, WIDTHS[self.encoder])
        state = self._state[0]
        state["decisions"] = state["rows"] = 0
        run_pass(self.instance, self.episodes, rollout, indices, log)
        rows = state["rows"]
        return DecisionLog(
            log.decisions[: state["decisions"]], log.features[:rows], log.scores[:rows]
        )


class Step(NamedTuple):
    """One decision in each episode under way."""

    episodes: Integers
    features: Floats
    mask: Mask
    scores: Floats
    choices: Integers


def play(
    simulator: GeneralSimulator, network: Network, choose: Callable[[Floats], Integers]
) -> Iterator[Step]:
    """Play the started episodes to their ends. One call of the network serves a step of all."""
    while len(episodes := simulator.under_way()):
        seen = simulator.observe(episodes)
        scores = network(*seen)
        choices = choose(scores)
        yield Step(episodes, *seen, scores, choices)
        simulator.move(episodes, choices)
