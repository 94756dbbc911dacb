"""The user's reward function."""

from albp_rllib.envs.rewards import Reward
from albp_rllib.rl.own.sources import load
from albp_rllib.rl.spec import TrainingSpec


def reward_of(spec: TrainingSpec) -> Reward | None:
    path = spec.policy.reward
    return load(path, spec.code[path]) if path else None
