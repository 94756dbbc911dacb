import numpy as np
from ray.rllib.core.columns import Columns

from albp_rllib import load_policy, read_line
from albp_rllib.evaluation.shift import ShiftResult
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.rl.general.disturbed import reward
from albp_rllib.rl.scheme import scheme_for
from albp_rllib.rl.trainer import Trainer


def disturbed(time_between_breakdowns):
    settings = {
        "time_between_breakdowns": time_between_breakdowns,
        "repair_time": 3,
        "duration_noise": 0.05,
    }
    overrides = [f"policy.disturbances.{key}={value}" for key, value in settings.items()]
    return training_spec(
        ["line=paper", "algo.lr=5e-3", "algo.episodes=24", "algo.rollouts=8", *overrides]
    )


def test_episodes_meet_breakdowns_and_varying_durations():
    scheme = scheme_for(disturbed(8))
    experience = scheme.sample(load_policy().networks, 16, np.random.default_rng(0))
    assert experience.metrics["train/interruptions"] > 0
    assert (experience.makespans % 1 != 0).any()
    advantages = experience.columns["general"][Columns.ADVANTAGES]
    assert advantages.min() < 0 < advantages.max()


def test_a_missed_deadline_costs_and_an_unended_shift_costs_most():
    line = read_line("paper")
    shifts = [(9, 0), (10, 0), (10, 1), (None, 0)]
    rewards = [reward(line, ShiftResult([], end, missed, 0, [])) for end, missed in shifts]
    assert rewards == sorted(set(rewards), reverse=True)


def test_training_under_disturbances_improves_the_disturbed_score(ray_cluster):
    trainer = Trainer(disturbed(300))  # rare breakdowns, so that a few episodes show the trend
    before = trainer.evaluate().score
    makespans = [trainer.step(0)["train/makespan"] for _ in range(16)]
    after = trainer.evaluate().score
    trainer.close()
    assert np.mean(makespans[-4:]) < np.mean(makespans[:4]) - 0.5
    assert after < before
