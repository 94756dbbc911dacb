"""The general policy's game: the turns of one problem, seen through an encoder."""

from collections.abc import Callable, Iterator
from math import inf
from time import perf_counter
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.episode import allocate
from albp_rllib.engine.general import passes
from albp_rllib.engine.general.actor import Weights, Workspace
from albp_rllib.engine.general.book_plan import plan_book
from albp_rllib.engine.general.columns import MOVES, WIDTHS
from albp_rllib.engine.general.passes import Log, Player, run_pass
from albp_rllib.engine.general.scene import Rows, build_scene
from albp_rllib.engine.general.shortlist import GATHERED
from albp_rllib.engine.scores import Floats, Mask, Network, greedy
from albp_rllib.engine.simulator import Simulator
from albp_rllib.engine.turns import SHORTLIST
from albp_rllib.model.problem import NEVER, Integers, Problem

STEPS_AT_ONCE = 256
"""The clock is read between so many."""
_NO_WEIGHTS = Weights.none()
_NO_LEANINGS = np.zeros((0, 0))
_MOVES = np.arange(MOVES)


class Scorer(NamedTuple):
    """A general policy. With `weights`, which must be the network's, its passes are compiled."""

    network: Network
    encoder: int
    weights: Weights | None = None


class Observation(NamedTuple):
    features: Floats  # [decisions, moves, the encoder's columns]
    mask: Mask  # [decisions, moves]

    @classmethod
    def blank(cls, count: int, encoder: int) -> "Observation":
        features = np.zeros((count, MOVES, WIDTHS[encoder]), np.float32)
        return cls(features, np.zeros((count, MOVES), bool))

    @classmethod
    def of(cls, log: Log) -> "Observation":
        """As wide as its widest decision. The masked rows hold those of other decisions."""
        moves = log.decisions["moves"][:, None]
        places = _MOVES[: moves.max(initial=1)]
        mask = places < moves
        mask[:, 0] = log.decisions["may_wait"]
        return cls(
            log.features.take(log.decisions["first_row"][:, None] + places, 0, mode="clip"), mask
        )


class GeneralGame(Simulator):
    def __init__(
        self, problem: Problem, encoder: int, count: int = 1, plan_by: float = inf
    ) -> None:
        """By the wall clock's `plan_by`, the order book's best plan so far is taken."""
        has_book = encoder > 1 and problem.goal.has_due_dates and not problem.done.all()
        plan, shortlist = (
            plan_book(problem, encoder, plan_by) if has_book else None,
            GATHERED if encoder > 1 else SHORTLIST,
        )
        super().__init__(problem, count, plan.start if plan else None, shortlist)
        self.encoder, self._state = encoder, np.zeros(1, passes.PASS)
        self._player = Player(
            build_scene(problem, self.instance, encoder, plan),
            Rows.blank(),
            allocate(self.instance, 1, shortlist),
            _NO_WEIGHTS,
            Workspace.fitting(_NO_WEIGHTS),
            _NO_LEANINGS,
            self._state,
        )

    def observe(self, indices: Integers) -> Observation:
        """What these episodes, which are under way, show to the station whose turn it is."""
        self._state[0] = (passes.OBSERVE, NEVER, 0, 0, 0, False, NEVER, 0)
        return Observation.of(self._run(self._player, indices, len(indices), MOVES))

    def play_greedily(self, scorer: Scorer, stop_at: float = inf, until: int = NEVER) -> None:
        """The one greedy pass, in a fixed turn order.

        It is left under way at `stop_at` by the wall clock, and after the line's tick `until`.
        """
        self.reset(1)
        self.open_turns(np.zeros(1, dtype=np.int64))
        player = self._with(scorer.weights or _NO_WEIGHTS)
        mode = passes.GREEDY if scorer.weights else passes.OBSERVE
        while len(going := self.under_way()) and perf_counter() < stop_at:
            if self.clock["now"][0] > until:
                return
            self._state[0] = (mode, STEPS_AT_ONCE, 0, 0, 0, False, until, 0)
            if len((log := self._run(player, going, 1, MOVES)).decisions):
                self.move(going, greedy(scorer.network(*Observation.of(log))))

    def sample(self, weights: Weights, seed: int, keeping: float) -> tuple[list[Log], int]:
        """Play the opened episodes by drawing each move. Also returns how many decisions that took.

        A decision is logged with `keeping` times the probability of the moves that were not drawn.
        """
        player, logs = self._with(weights), []
        self._state[0] = (passes.SAMPLE, NEVER, seed, 0, 0, False, NEVER, keeping)
        while len(going := self.under_way()):
            logs.append(self._run(player, going, len(going) * len(self.problem.done) // 2 + 1, 6))
            if self._state["diverged"][0]:
                raise FloatingPointError(
                    "the network's scores are non-finite or huge; lower algo.lr"
                )
        return logs, NEVER - int(self._state["steps"][0])

    def play_leaning(
        self, weights: Weights, leanings: np.ndarray, seed: int, stop_at: float
    ) -> None:
        """Play the opened episodes by drawing each move, with a bias for each episode and task.

        They are left under way at `stop_at`, and where the scores are not numbers.
        """
        player = self._with(weights)._replace(leanings=leanings)
        self._state[0] = (passes.SAMPLE, 0, seed, 0, 0, False, NEVER, 0)
        while len(going := self.under_way()) and perf_counter() < stop_at:
            self._state["steps"] = STEPS_AT_ONCE
            self._run(player, going, 1, MOVES)
            if self._state["diverged"][0]:
                return

    def _with(self, weights: Weights) -> Player:
        return self._player._replace(weights=weights, room=Workspace.fitting(weights))

    def _run(self, player: Player, indices: Integers, decisions: int, rows_each: int) -> Log:
        log = Log.blank(decisions, decisions * rows_each + MOVES, WIDTHS[self.encoder])
        state = self._state[0]
        state["decisions"] = state["rows"] = 0
        run_pass(self.instance, self.episodes, player, indices, log)
        rows = state["rows"]
        return Log(log.decisions[: state["decisions"]], log.features[:rows], log.scores[:rows])


class Step(NamedTuple):
    """One decision in each episode under way."""

    episodes: Integers
    features: Floats
    mask: Mask
    scores: Floats
    choices: Integers


def play(
    game: GeneralGame, network: Network, choose: Callable[[Floats], Integers]
) -> Iterator[Step]:
    """Play an opened game to its end, with one call of the network for a step of all episodes."""
    while len(episodes := game.under_way()):
        seen = game.observe(episodes)
        scores = network(*seen)
        choices = choose(scores)
        yield Step(episodes, *seen, scores, choices)
        game.move(episodes, choices)
