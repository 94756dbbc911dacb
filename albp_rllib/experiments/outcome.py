"""The first release's path and name of `running.result.RunResult`."""

from albp_rllib.experiments.running.result import RunResult as Outcome

__all__ = ["Outcome"]
