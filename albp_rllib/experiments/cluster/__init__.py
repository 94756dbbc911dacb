"""Where trials run: Ray, the shared storage, the preflight and submitted jobs."""

from albp_rllib.experiments.cluster.runtime import QUIET, attached_ray, embedded_ray, running_ray

__all__ = ["QUIET", "attached_ray", "embedded_ray", "running_ray"]
