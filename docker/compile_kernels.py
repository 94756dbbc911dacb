"""Fill Numba's cache with the kernels of the searches and both policies, so no trial waits."""

from albp_rllib.experiments.config.compose import options
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.rl.build import algorithm_config
from albp_rllib.solvers.warm_up import load_everything

load_everything()
for policy in options("policy"):
    # An env runner works without Ray, which need not start while an image is built.
    config = algorithm_config(training_spec(["line=paper", f"policy={policy}"]))
    config.env_runner_cls(config=config).collect(config.env_config["spec"].algo.episodes, [0])
