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
    """One agent plays whichever station has the turn: it starts a candidate task there, or waits.

    The only reward comes at the end of an episode.

    Args:
        line: It is what `read_line` takes, or a `Line`. The name of a family, or a function from a
            NumPy generator to a `Line`, gives a fresh line in each episode.
        render_mode: With "rgb_array" `render` draws the Gantt chart so far, and with "ansi" it
            lists its tasks.
        vary: If this is true, each episode gets a fresh order book like that of `line`.
        random_starts: This share of the episodes begins in the middle of a shift.
        reward: This function turns an `EpisodeResult` into the reward, in place of ours.
        encoder: The observation is of this version.
        strict: If this is true, a masked action raises `IllegalActionError`. Otherwise the first
            candidate starts instead, with a warning and `info["masked_action"]`.
        shuffle_turns: If this is true, stations take their turns in a random order, as in
            training. Otherwise they keep the fixed order of `solve`.
        stations: A file that lists only tasks gets this many identical stations.
        sheet: This sheet of a workbook, or this file of a folder, holds the tasks.
        column: It maps roles to a table's headers, as in `{"after": "Needs first"}`.
        ignore: These columns, sheets, files or sections are not read.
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
        """This begins an episode.

        Args:
            seed: It seeds the draws of lines, starts and turns, from this episode on.
            options: Gymnasium's interface has it, and it is not used.

        Returns:
            The first station gets its observation and info.
        """
        super().reset(seed=seed, options=options)
        self._dispatcher.reset(self.np_random)
        self._renderer = Renderer(self._dispatcher.simulator)
        return self._dispatcher.observation(), self._dispatcher.info()

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict]:
        """This takes an action, and moves on to the next turn that offers a choice.

        Args:
            action: With 0 the station waits, and with k it starts candidate k.

        Returns:
            These are the observation, the reward, whether the episode has ended, False, and the
            info.

        Raises:
            IllegalActionError: The episode has ended, or the action is out of range or, with
                `strict`, masked.
        """
        reward, own = self._dispatcher.step(action), self._dispatcher
        return own.observation(), reward, own.result is not None, False, own.info()

    def action_masks(self) -> np.ndarray:
        """This says which actions are legal now, under the name that sb3-contrib looks for."""
        return self._dispatcher.mask.copy()

    def render(self) -> Any:
        """This draws or lists the tasks that have started, as `render_mode` says."""
        return self._renderer.render(self.render_mode, self.result)

    @property
    def result(self) -> EpisodeResult | None:
        """This says how the episode ended, and is None while it is under way."""
        return self._dispatcher.result
