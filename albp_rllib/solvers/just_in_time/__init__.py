"""Just in time: a backward pass that starts tasks as late as their sequences allow."""

from albp_rllib.solvers.just_in_time.method import just_in_time, require_margin

__all__ = ["just_in_time", "require_margin"]
