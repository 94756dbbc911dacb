"""The first release's path to `exact.search`."""

from albp_rllib.solvers.exact.search import Outcome, Search

__all__ = ["Outcome", "Search"]
