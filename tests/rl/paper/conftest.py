import pytest
import torch

from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.rl.build import algorithm_config


@pytest.fixture
def paper_spec():
    return lambda overrides="": training_spec(["line=paper", "policy=paper", *overrides.split()])


@pytest.fixture
def runner_of(paper_spec):
    """An env runner, without Ray, whose actors' outputs are multiplied by `sharpness`."""

    def build(overrides, sharpness=100):
        config = algorithm_config(paper_spec(overrides))
        runner = config.env_runner_cls(config=config)
        with torch.no_grad():
            for name in sorted(runner.module.keys()):
                runner.module[name].actor.layers[-1].weight *= sharpness
        return runner

    return build
