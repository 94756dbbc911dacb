"""The first release's path of `cluster.submission`."""

from albp_rllib.experiments.cluster.submission import stage, submit

__all__ = ["stage", "submit"]
