"""Gymnasium's `albp/Dispatch-v0`."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np

from albp_rllib.envs.dispatcher import Dispatcher
from albp_rllib.envs.lines import Lines
from albp_rllib.envs.rendering import METADATA, Renderer, known_mode
from albp_rllib.envs.rewards import EpisodeResult, Reward
from albp_rllib.envs.spaces import Observation, action_space, observation_space
from albp_rllib.formats.choices import Columns
from albp_rllib.policies.manifest import LATEST_ENCODER


class DispatchEnv(gymnasium.Env):
    """Gymnasium env in which one agent starts a task, or waits, at whichever station has the turn.

    The only reward comes at the end of an episode.

    Args:
        line: What `read_line` takes, or a `Line`. The name of a family, or a function from a NumPy
            generator to a `Line`, gives a fresh line in each episode.
        render_mode: With "rgb_array" `render` draws the Gantt chart so far, and with "ansi" it
            lists its tasks.
        vary: Whether each episode gets a fresh order book like that of `line`.
        random_starts: The share of the episodes that begin in the middle of a schedule.
        reward: A function from an `EpisodeResult` to the reward, in place of the default.
        encoder: The version of the observation.
        strict: Whether a masked action raises `IllegalActionError`. Otherwise the first
            candidate starts instead, with a warning and `info["masked_action"]`.
        shuffle_turns: Whether stations take their turns in a random order, as in training.
            Otherwise they keep the fixed order of `solve`.
        stations: The number of identical stations for a file that lists only tasks.
        sheet: The sheet of a workbook, or the file of a folder, that holds the tasks.
        column: A map from roles to a table's headers, as in `{"after": "Needs first"}`.
        ignore: The columns, sheets, files or sections to skip.
    """

    metadata = METADATA

    def __init__(
        self,
        line: Lines = "ebike",
        render_mode: str | None = None,
        *,
        vary: bool = False,
        random_starts: float = 0,
        reward: Reward | None = None,
        encoder: int = LATEST_ENCODER,
        strict: bool = False,
        shuffle_turns: bool = True,
        stations: int | None = None,
        sheet: str | None = None,
        column: Columns | None = None,
        ignore: Sequence[str] | None = None,
    ) -> None:
        options: dict[str, Any] = {"vary": vary, "random_starts": random_starts, "reward": reward}
        options |= {"encoder": encoder, "strict": strict, "shuffle_turns": shuffle_turns}
        options |= {"stations": stations, "sheet": sheet, "column": column, "ignore": ignore}
        self.render_mode, self._dispatcher = known_mode(render_mode), Dispatcher.on(line, **options)
        self.observation_space = observation_space(self._dispatcher.encoder)
        self.action_space = action_space()

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Observation, dict]:
        """Begin an episode.

        Args:
            seed: The seed for the draws of lines, starts and turns, from this episode on.
            options: Unused; part of Gymnasium's interface.

        Returns:
            The first station's observation and info.
        """
        super().reset(seed=seed, options=options)
        self._dispatcher.reset(self.np_random)
        self._renderer = Renderer(self._dispatcher.simulator)
        return self._dispatcher.observation(), self._dispatcher.info()

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict]:
        """Take an action, and move on to the next turn that offers a choice.

        Args:
            action: With 0 the station waits, and with k it starts candidate k.

        Returns:
            The observation, the reward, whether the episode has ended, False, and the info.

        Raises:
            IllegalActionError: The episode has ended, or the action is out of range or, with
                `strict`, masked.
        """
        reward, dispatcher = self._dispatcher.step(action), self._dispatcher
        return (
            dispatcher.observation(),
            reward,
            dispatcher.result is not None,
            False,
            dispatcher.info(),
        )

    def action_masks(self) -> np.ndarray:
        """Which actions are legal now, under the name that sb3-contrib looks for."""
        return self._dispatcher.mask.copy()

    def render(self) -> Any:
        """Draw or list the tasks that have started, as `render_mode` says."""
        return self._renderer.render(self.render_mode, self.result)

    @property
    def result(self) -> EpisodeResult | None:
        """How the episode ended, or None while it is under way."""
        return self._dispatcher.result
