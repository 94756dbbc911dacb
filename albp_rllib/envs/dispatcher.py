"""One episode at a time of stations that take turns, shared by both dispatch envs."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from albp_rllib.engine.episode import UNDER_WAY
from albp_rllib.engine.general.columns import MOVES, WIDTHS
from albp_rllib.engine.general.simulator import GeneralSimulator, ObservationBatch
from albp_rllib.engine.random_state import random_start
from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.engine.turns import WAIT
from albp_rllib.envs.lines import Draw, Lines, line_source
from albp_rllib.envs.rewards import EpisodeResult, Reward, default_rewards, episode_results, paid
from albp_rllib.envs.spaces import FEATURES_KEY, MASK_KEY, Observation
from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.policies.manifest import LATEST_ENCODER

_ONLY = np.zeros(1, dtype=np.int64)
_FIGURES = ("makespan", "cost", "tardiness", "setup_time", "lower_bound", "finished")


class MaskedActionWarning(UserWarning):
    """An env replaced an action that its mask did not allow."""


class Dispatcher:
    simulator: GeneralSimulator
    result: EpisodeResult | None = None
    """None until the episode has ended."""

    def __init__(
        self,
        next_simulator: Callable[[np.random.Generator], GeneralSimulator],
        stations: int,
        encoder: int,
        reward: Reward | None = None,
        strict: bool = False,
        shuffle_turns: bool = True,
    ) -> None:
        self._next_simulator, self._reward = next_simulator, reward
        self._strict, self._shuffle_turns = strict, shuffle_turns
        self.most_stations, self.encoder = stations, encoder

    @classmethod
    def on(
        cls,
        line: Lines = "ebike",
        *,
        vary: bool = False,
        random_starts: float = 0,
        reward: Reward | None = None,
        encoder: int = LATEST_ENCODER,
        strict: bool = False,
        shuffle_turns: bool = True,
        stations: int | None = None,
        sheet: str | None = None,
        column: Any = None,
        ignore: Sequence[str] | None = None,
    ) -> "Dispatcher":
        """Make a dispatcher from the options of `DispatchEnv`."""
        if encoder not in WIDTHS:
            raise InputError(f"encoder={encoder!r} is unknown; use {listing(map(str, WIDTHS))}")
        if not 0 <= random_starts <= 1:
            raise InputError(f"random_starts={random_starts} is no share; use a number from 0 to 1")
        if reward is not None and not callable(reward):
            raise InputError(f"reward={reward!r} is no function; give one of an EpisodeResult")
        reading = {"stations": stations, "sheet": sheet, "column": column, "ignore": ignore}
        draw, most = line_source(line, vary, **reading)
        simulators = _Simulators(draw, encoder, random_starts)
        return cls(simulators.draw, most, encoder, reward, strict, shuffle_turns)

    def reset(self, rng: np.random.Generator) -> None:
        self.simulator, self.result = self._next_simulator(rng), None
        self.simulator.reset(1)
        self.simulator.start_turns(rng.integers(2**62, size=1) * self._shuffle_turns)
        self._replaced = False
        self._look()

    def step(self, action: Any) -> float:
        """Take the action of the station whose turn it is, and return its reward."""
        if self.result:
            raise IllegalActionError("the episode has ended; call reset()")
        move = self._legal(action)
        if self._under_way:
            self.simulator.move(_ONLY, np.array([move], dtype=np.int64))
        self._look()
        if self._under_way:
            return 0.0
        (self.result,) = episode_results(self.simulator, _ONLY, default_rewards(self.simulator))
        return paid(self._reward, self.result)

    @property
    def station(self) -> int:
        return max(0, int(self.simulator.clock["station"][0]))

    def observation(self) -> Observation:
        return {FEATURES_KEY: self._features.copy(), MASK_KEY: self.mask.copy()}

    def info(self) -> dict[str, Any]:
        problem, clock = self.simulator.problem, self.simulator.clock[0]
        listed = self.simulator.episodes.candidates[0, : clock["candidates"] * self._under_way]
        info = {
            "time": problem.to_time(clock["now"]),
            "station": problem.expanded.stations[self.station].id,
            "candidates": tuple(problem.expanded.tasks[task].id for task in listed.tolist()),
            "masked_action": self._replaced,
        }
        return info | {name: getattr(self.result, name) for name in _FIGURES if self.result}

    @property
    def _under_way(self) -> bool:
        return bool(self.simulator.clock["status"][0] == UNDER_WAY)

    def _look(self) -> None:
        features, mask = ObservationBatch.blank(1, self.encoder)
        if self._under_way:
            seen = self.simulator.observe(_ONLY)
            moves = seen.mask.shape[1]
            features[:, :moves], mask[:, :moves] = seen
        else:
            # Also where every move of an episode was forced: a learner needs one step all the same.
            mask[0, WAIT] = True
        self._features, self.mask = features[0], mask[0]

    def _legal(self, action: Any) -> int:
        number = np.asarray(action)
        if number.size != 1 or number.dtype.kind not in "iu" or not 0 <= number.item() < MOVES:
            raise IllegalActionError(f"{action!r} is no action; give a whole number below {MOVES}")
        self._replaced = not self.mask[number.item()]
        if not self._replaced:
            return int(number.item())
        if self._strict:
            legal = self.mask.nonzero()[0].tolist()
            raise IllegalActionError(f"action {number.item()} is masked; take one of {legal}")
        warnings.warn(
            "a masked action was replaced by the first candidate; respect the action mask, or "
            "make the env with strict=True to raise instead",
            MaskedActionWarning,
            stacklevel=4,
        )
        return int(self.mask[1:].any())


class _Simulators:
    """A source of simulators. It reuses that of an unchanged line, as building one is slow."""

    def __init__(self, draw: Draw, encoder: int, random_starts: float) -> None:
        self._draw, self._encoder, self._random_starts = draw, encoder, random_starts
        self._kept: tuple[Line, GeneralSimulator] | None = None

    def draw(self, rng: np.random.Generator) -> GeneralSimulator:
        line = self._draw(rng)
        if not isinstance(line, Line):
            raise InputError(f"line: the function gave a {type(line).__name__}; return a Line")
        if (state := random_start(line, rng, self._random_starts)) is not None:
            return GeneralSimulator(Problem.of(line, state), self._encoder)
        if not self._kept or self._kept[0] is not line:
            self._kept = line, GeneralSimulator(Problem.of(line), self._encoder)
        return self._kept[1]
