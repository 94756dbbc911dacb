"""The first release's path of `config.inputs`."""

from albp_rllib.experiments.config.inputs import Inputs, training_spec

__all__ = ["Inputs", "training_spec"]
