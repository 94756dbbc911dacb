"""Fill Numba's cache with the kernels of both policies, so that no trial has to compile them."""

from albp_rllib import read_line, solve
from albp_rllib.experiments.config import options
from albp_rllib.experiments.inputs import training_spec
from albp_rllib.rl.build import algorithm_config

solve(read_line("paper"), method="rule")
for policy in options("policy"):
    # An env runner works without Ray, which need not start while an image is built.
    config = algorithm_config(training_spec(["line=paper", f"policy={policy}"]))
    config.env_runner_cls(config=config).collect(config.env_config["spec"].algo.episodes, [0])
