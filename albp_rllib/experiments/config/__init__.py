"""From overrides to a typed config, and the files that it names."""

from albp_rllib.experiments.config.compose import (
    GROUPS,
    Settings,
    build_config,
    options,
    trial_parameters,
)

__all__ = ["GROUPS", "Settings", "build_config", "options", "trial_parameters"]
