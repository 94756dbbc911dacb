from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import torch
from ray.rllib.connectors.common.frame_stacking import FrameStacking
from ray.rllib.core.columns import Columns

from albp_rllib import load_policy, read_line, solve
from albp_rllib.engine.general.columns import WIDTHS
from albp_rllib.engine.general.simulator import play
from albp_rllib.engine.scores import sampler
from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.envs.rewards import default_rewards
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.rl.build import algorithm_config
from albp_rllib.rl.connector_setup import quick_connectors
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY
from albp_rllib.rl.export import export_bundle
from albp_rllib.rl.general.env import GeneralEnv
from albp_rllib.rl.general.starts import Starts
from albp_rllib.rl.trainer import Trainer


def test_the_env_and_the_batched_simulator_make_the_same_transitions():
    spec = training_spec(["line=factory", "policy.random_starts=0.5", "init=shipped"])
    env, network = GeneralEnv({"spec": spec}), load_policy().networks["general"]
    for seed in range(6):
        observations, _ = env.reset(seed=seed)
        rng = np.random.default_rng(seed)
        simulator = Starts(spec).draw(rng, 1)
        rng.integers(2**62)  # the env's name for this start
        simulator.start_turns(rng.integers(2**62, size=1))
        for step in play(simulator, network, sampler(rng)):
            ((agent, seen),) = observations.items()
            assert agent == simulator.clock["station"][0]
            assert seen[MASK_KEY].nonzero()[0].tolist() == step.mask[0].nonzero()[0].tolist()
            assert (seen[FEATURES_KEY][seen[MASK_KEY]] == step.features[step.mask]).all()
            observations, earned, ended, _, _ = env.step({agent: step.choices[0]})
        assert ended["__all__"]
        assert set(earned.values()) == {default_rewards(simulator)[0]}


def test_the_env_refuses_a_masked_action_and_the_wrong_agent():
    env = GeneralEnv({"spec": training_spec(["line=paper"])})
    ((agent, seen),) = env.reset(seed=0)[0].items()
    for actions in ({agent: seen[MASK_KEY].argmin()}, {(agent + 1) % 3: 1}):
        with pytest.raises(IllegalActionError):
            env.step(actions)


@pytest.mark.parametrize("sampler_name", ["batched", "stock"])
def test_the_first_ratio_is_one(sampler_name):
    overrides = ["line=10x15", f"sampler={sampler_name}", "algo.episodes=8", "algo.rollouts=4"]
    config = algorithm_config(training_spec(overrides))
    runner = config.env_runner_cls(config)
    experience = runner.collect(8, [0])
    rows = experience.columns["general"]
    seen = {key: torch.from_numpy(value) for key, value in rows[Columns.OBS].items()}
    scores = runner.module["general"].forward_train({Columns.OBS: seen})[Columns.ACTION_DIST_INPUTS]
    logp = scores.log_softmax(1)[np.arange(len(scores)), rows[Columns.ACTIONS]]
    assert logp.detach().numpy() == pytest.approx(rows[Columns.ACTION_LOGP], abs=1e-5)
    assert len(experience.makespans) == 8


@pytest.mark.parametrize(("sampler_name", "episodes"), [("batched", 64), ("stock", 32)])
def test_it_learns_and_its_bundle_acts_as_it_does(sampler_name, episodes, ray_cluster, tmp_path):
    sampling = [f"sampler={sampler_name}", f"algo.episodes={episodes}"]
    trainer = Trainer(training_spec(["line=paper", "algo.lr=5e-3", *sampling]))
    makespans = [trainer.step(0)["train/makespan"] for _ in range(15)]
    assert makespans[-1] < 0.9 * makespans[0]
    trainer.save(tmp_path)
    export_bundle(tmp_path, tmp_path / "bundle", {})
    served = solve(read_line("paper"), method="policy", policy=tmp_path / "bundle")
    assert served.tasks == trainer.evaluate().schedule.tasks
    trainer.close()


def test_a_connector_still_records_its_arguments_when_built_quickly():
    with quick_connectors():
        quick = FrameStacking(num_frames=3)
    assert quick._ctor_kwargs == FrameStacking(num_frames=3)._ctor_kwargs
    assert quick.get_ctor_args_and_kwargs()[1]["num_frames"] == 3


def test_a_restored_trainer_goes_on_exactly_as_the_first(ray_cluster, tmp_path):
    spec = training_spec(["line=15x10", "algo.episodes=16", "algo.rollouts=8"])
    first, second = Trainer(spec), Trainer(spec)
    first.step(0)
    first.save(tmp_path)
    second.restore(tmp_path)
    assert [second.step(0.5) for _ in range(2)] == [first.step(0.5) for _ in range(2)]


def test_fine_tuning_starts_from_the_bundle(ray_cluster):
    trainer = Trainer(training_spec(["line=ebike", "init=shipped"]))
    assert trainer.evaluate().schedule.tasks == solve(read_line("ebike"), method="policy").tasks


def test_a_later_encoder_starts_where_the_bundle_left_off(ray_cluster):
    bundle = Path(__file__).parents[1] / "samples" / "bundle-1-encoder-3"
    trainer = Trainer(training_spec(["line=ebike", f"init={bundle}", "encoder=4"]))
    before = solve(read_line("ebike"), method="policy", policy=bundle)
    assert trainer.evaluate().schedule.tasks == before.tasks
    trainer.step(0)
    weights = trainer.algorithm.env_runner.module["general"].actor.task.weight
    assert weights[:, WIDTHS[3] :].abs().max() > 0


def test_a_diverging_run_raises(ray_cluster):
    spec = training_spec(["line=paper"])
    trainer = Trainer(replace(spec, algo=replace(spec.algo, lr=1e30)))
    with pytest.raises(FloatingPointError):
        for _ in range(3):
            trainer.step(0)
