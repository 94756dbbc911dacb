"""The released path to `solvers.replanning.planners`."""

from albp_rllib.solvers.replanning.planners import policy_planner, rule_planner, search_planner

__all__ = ["policy_planner", "rule_planner", "search_planner"]
