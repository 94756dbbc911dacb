"""A reward for `policy.reward=own_reward.on_time`: every late order hurts, even by a minute."""

from albp_rllib.envs import EpisodeResult


def on_time(result: EpisodeResult) -> float:
    if result.schedule is None:  # a dead end
        return result.default_reward - 1
    late = sum(order.tardiness > 0 for order in result.schedule.orders)
    return result.default_reward - late / max(1, len(result.schedule.orders))
