"""Gymnasium's `albp/Dispatch-v0`."""

from typing import Any

import gymnasium
import numpy as np

from albp_rllib.envs.dispatcher import Dispatcher
from albp_rllib.envs.lines import Lines
from albp_rllib.envs.rendering import METADATA, Renderer, known_mode
from albp_rllib.envs.rewards import EpisodeResult
from albp_rllib.envs.spaces import Observation, action_space, observation_space


class DispatchEnv(gymnasium.Env):
    """One agent plays whichever station has the turn: it starts a candidate task there, or waits.

    The only reward comes at the end of an episode.

    Args:
        line: What `read_line` takes, a `Line`, the name of a family for a fresh line in each
            episode, or a function from a NumPy generator to a `Line`.
        render_mode: "rgb_array" for the Gantt chart so far, or "ansi" for its tasks as text.
        vary: Whether each episode gets a fresh order book like that of `line`.
        random_starts: The share of episodes that begin in the middle of a shift.
        reward: A function from an `EpisodeResult` to the reward, in place of ours.
        encoder: The version of the observation.
        strict: Whether a masked action raises `IllegalActionError`. Otherwise the first candidate
            is started instead, with a warning and `info["masked_action"]`.
        shuffle_turns: Whether stations take their turns in a random order, as in training, or in
            the fixed one of `solve`.
        stations, sheet, column, ignore: How `read_line` reads the file.
    """

    metadata = METADATA

    def __init__(
        self, line: Lines = "ebike", render_mode: str | None = None, **options: Any
    ) -> None:
        self.render_mode, self._dispatcher = known_mode(render_mode), Dispatcher.on(line, **options)
        self.observation_space = observation_space(self._dispatcher.encoder)
        self.action_space = action_space()

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Observation, dict]:
        """Begin an episode, and return the first station's observation and info."""
        super().reset(seed=seed, options=options)
        self._dispatcher.reset(self.np_random)
        self._renderer = Renderer(self._dispatcher.simulator)
        return self._dispatcher.observation(), self._dispatcher.info()

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict]:
        """Take the action, and move on to the next turn that offers a choice."""
        reward, own = self._dispatcher.step(action), self._dispatcher
        return own.observation(), reward, own.result is not None, False, own.info()

    def action_masks(self) -> np.ndarray:
        """Say which actions are legal now, under the name that sb3-contrib looks for."""
        return self._dispatcher.mask.copy()

    def render(self) -> Any:
        """Draw the tasks that have started."""
        return self._renderer.render(self.render_mode, self.result)

    @property
    def result(self) -> EpisodeResult | None:
        """How the episode ended, with its line and checked schedule; None while it is under way."""
        return self._dispatcher.result
