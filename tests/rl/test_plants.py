import json

import numpy as np
import pytest

from albp_rllib import InputError, load_policy
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.rl.scheme import scheme_for
from albp_rllib.rl.trainer import Trainer

# Every order of the tasks has the same makespan, and the bound on the tardiness is 0.
QUEUE = {
    "objective": {"tardiness": 1},
    "stations": [{"id": "w"}],
    "tasks": [{"id": k, "duration": k, "due": k * (k + 1) // 2} for k in range(1, 7)],
}


@pytest.fixture
def queue(tmp_path):
    (tmp_path / "queue.json").write_text(json.dumps(QUEUE))
    return f"line={tmp_path / 'queue.json'}"


@pytest.mark.parametrize("sampler", ["batched", "stock"])
def test_training_lowers_the_cost_where_the_makespan_cannot_change(sampler, queue, ray_cluster):
    trainer = Trainer(training_spec([queue, f"sampler={sampler}", "algo.lr=5e-3"]))
    steps = [trainer.step(0) for _ in range(8)]
    result = trainer.evaluate()
    trainer.close()
    assert {step["train/makespan"] for step in steps} == {21}
    assert steps[-1]["train/cost"] == steps[-1]["train/tardiness"] < 0.7 * steps[0]["train/cost"]
    assert result.cost == result.schedule.cost == result.score / 100


def test_disturbed_shifts_of_a_plant_are_sampled_by_their_cost():
    options = ["policy.disturbances.duration_noise=0.2", "algo.episodes=2", "algo.rollouts=2"]
    scheme = scheme_for(training_spec(["line=plant-50:0", *options]))
    experience = scheme.sample(load_policy().networks, 2, np.random.default_rng(0))
    assert (experience.costs > experience.makespans).all()


def test_the_papers_policy_names_what_it_cannot_do(queue):
    with pytest.raises(InputError, match=r"policy=paper cannot schedule .*due dates \(task.due\)"):
        training_spec([queue, "policy=paper"])
