"""The released path to two functions that have moved."""

from albp_rllib.model.timing.plans import makespan_of
from albp_rllib.solvers.first_plans import first_plan

__all__ = ["first_plan", "makespan_of"]
