"""Environments for your own training code, on any line, family or order book.

Importing this registers `albp/Dispatch-v0` and `albp/Stream-v0` with Gymnasium. Only multi-agent
envs load Ray.
"""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

import gymnasium

from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.envs.lines import Lines
from albp_rllib.envs.rewards import EpisodeResult, Reward
from albp_rllib.envs.single_agent import DispatchEnv
from albp_rllib.formats.choices import Columns
from albp_rllib.policies.manifest import LATEST_ENCODER

if TYPE_CHECKING:
    from albp_rllib.envs.multi_agent import MultiAgentDispatchEnv
    from albp_rllib.envs.multi_agent_stream import MultiAgentStreamEnv
    from albp_rllib.envs.plant import PlantEnv
    from albp_rllib.envs.stream import StreamEnv

__all__ = [
    "DispatchEnv",
    "EpisodeResult",
    "IllegalActionError",
    "MultiAgentDispatchEnv",
    "MultiAgentStreamEnv",
    "PlantEnv",
    "StreamEnv",
    "make_env",
]
_LOADED_ON_USE = {
    "MultiAgentDispatchEnv": "multi_agent",
    "MultiAgentStreamEnv": "multi_agent_stream",
    "PlantEnv": "plant",
    "StreamEnv": "stream",
}

gymnasium.register("albp/Dispatch-v0", "albp_rllib.envs:DispatchEnv")
gymnasium.register("albp/Stream-v0", "albp_rllib.envs:StreamEnv")


def make_env(
    line: Lines = "ebike",
    *,
    render_mode: str | None = None,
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
) -> "MultiAgentDispatchEnv":
    """Make RLlib's `MultiAgentEnv`, with one agent for each station.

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

    Returns:
        The env, ready for `reset`.

    Raises:
        InputError: The line has faults, or an option is out of range.
    """
    from albp_rllib.envs.multi_agent import MultiAgentDispatchEnv

    options: dict[str, Any] = {"vary": vary, "random_starts": random_starts, "reward": reward}
    options |= {"encoder": encoder, "strict": strict, "shuffle_turns": shuffle_turns}
    options |= {"stations": stations, "sheet": sheet, "column": column, "ignore": ignore}
    return MultiAgentDispatchEnv({"line": line, "render_mode": render_mode, **options})


def __getattr__(name: str) -> Any:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LOADED_ON_USE[name]}"), name)
