"""The first release's path to `exact.search`."""

from albp_rllib.solvers.exact.search import CpSat as Search
from albp_rllib.solvers.exact.search import CpSatResult as Outcome

__all__ = ["Outcome", "Search"]
