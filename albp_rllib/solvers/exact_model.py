"""The first release's path to `exact.model`."""

from albp_rllib.solvers.exact.model import ExactModel

__all__ = ["ExactModel"]
