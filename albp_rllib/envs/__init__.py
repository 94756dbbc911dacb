"""Environments for your own training code, on any line, family or order book.

Importing this registers `albp/Dispatch-v0` with Gymnasium. Ray is loaded only by `make_env`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import gymnasium

from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.envs.lines import Lines
from albp_rllib.envs.rewards import EpisodeResult
from albp_rllib.envs.single_agent import DispatchEnv

if TYPE_CHECKING:
    from albp_rllib.envs.multi_agent import MultiAgentDispatchEnv

__all__ = [
    "DispatchEnv",
    "EpisodeResult",
    "IllegalActionError",
    "MultiAgentDispatchEnv",
    "make_env",
]

gymnasium.register("albp/Dispatch-v0", "albp_rllib.envs:DispatchEnv")


def make_env(line: Lines = "ebike", **options: Any) -> "MultiAgentDispatchEnv":
    """Make RLlib's `MultiAgentEnv`, with one agent a station. `DispatchEnv` lists the options."""
    from albp_rllib.envs.multi_agent import MultiAgentDispatchEnv

    return MultiAgentDispatchEnv({"line": line, **options})


def __getattr__(name: str) -> Any:
    if name != "MultiAgentDispatchEnv":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.multi_agent").MultiAgentDispatchEnv
