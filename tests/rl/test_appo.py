import numpy as np
import pytest
from ray.rllib.core.columns import Columns
from ray.rllib.policy.sample_batch import MultiAgentBatch, SampleBatch

from albp_rllib import read_line, solve
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.rl.batches import equal_parts
from albp_rllib.rl.export import export_bundle
from albp_rllib.rl.trainer import Trainer


@pytest.mark.parametrize("overrides", ["policy=paper", "seed=2"])
def test_it_reaches_10_on_the_papers_line_and_exports(overrides, ray_cluster, tmp_path):
    trainer = Trainer(training_spec(["line=paper", "algo=appo", *overrides.split()]))
    while (trainer.evaluate().makespan or 99) > 10:
        assert trainer.episodes < 8000
        trainer.step(0)
    assert trainer.episodes
    trainer.save(tmp_path)
    export_bundle(tmp_path, tmp_path / "bundle", {})
    assert solve(read_line("paper"), method="policy", policy=tmp_path / "bundle").makespan <= 10


@pytest.mark.parametrize(
    "overrides", ["sampler=stock", "init=shipped", "policy=paper agents=central"]
)
def test_the_target_network_follows_after_each_iteration(overrides, ray_cluster):
    trainer = Trainer(
        training_spec(["line=paper", "algo=appo", "algo.episodes=16", *overrides.split()])
    )
    for _ in range(2):
        ((modules, _),) = trainer.on_learners(lambda learner: learner.states())
        (state,) = modules.values()
        actor = {
            name: tensor.clone() for name, tensor in state.items() if name.startswith("actor.")
        }
        assert all(
            state[name.replace("actor", "target")].equal(tensor) for name, tensor in actor.items()
        )
        trainer.step(0)
        assert not all(state[name].equal(tensor) for name, tensor in actor.items())


def test_parts_are_equally_long_and_a_cut_episode_does_not_learn_from_its_last_row():
    ends = np.array([0, 1, 0, 0, 1], bool)
    columns = {"row": np.arange(5), Columns.TERMINATEDS: ends, Columns.LOSS_MASK: np.ones(5, bool)}
    parts = [part["m"] for part in equal_parts(MultiAgentBatch({"m": SampleBatch(columns)}, 5), 3)]
    assert [part["row"].tolist() for part in parts] == [[0, 1], [2, 3], [4, 0]]
    assert [part[Columns.LOSS_MASK].tolist() for part in parts] == [[1, 1], [1, 0], [1, 0]]
