"""Training the plant policy, by evolution strategies and by PPO."""

import json
from pathlib import Path

import numpy as np
import pytest
import ray

from albp_rllib import InputError, load_policy, read_line, solve
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.policies.plant import NETWORK
from albp_rllib.rl.export import export_bundle
from albp_rllib.rl.plant.books import BookSource
from albp_rllib.rl.plant.pairs import dealt
from albp_rllib.rl.trainer import Trainer

pytestmark = pytest.mark.usefixtures("ray_cluster")
SAMPLES = Path(__file__).parents[1] / "samples"
BOOKS = ["policy=plant", "line=plant-50:0", "algo.episodes=16"]
# The short tasks must go first, although they are due last.
QUEUE = {
    "objective": {"tardiness": 1},
    "stations": [{"id": "w"}],
    "tasks": [{"id": k, "duration": k * k, "due": 7 - k} for k in range(1, 7)],
}
REWARD = """
def long_plans(result):
    return result.makespan if result.finished else 0
"""


@pytest.fixture(autouse=True)
def few_validation_books(monkeypatch):
    monkeypatch.setattr("albp_rllib.rl.plant.books.VALIDATION_BOOKS", 4)


def weights_of(trainer):
    return trainer.algorithm.env_runner.module[NETWORK].actor.weights.detach().numpy().copy()


def trained(overrides, steps=3, between=lambda trainer, step: None):
    trainer = Trainer(training_spec(overrides))
    try:
        metrics = []
        for step in range(steps):
            between(trainer, step)
            metrics.append(trainer.step(step / steps))
        return weights_of(trainer), metrics
    finally:
        trainer.close()


@pytest.mark.parametrize(
    ("options", "steps"),
    [
        (["algo=es", "algo.episodes=32"], 30),
        (["algo=ppo"], 25),
        (["algo=ppo", "sampler=stock", "algo.episodes=32", "algo.lr=0.05"], 12),
    ],
    ids=["es", "ppo", "ppo-stock"],
)
def test_training_lowers_the_cost_of_its_episodes(options, steps, tmp_path):
    (file := tmp_path / "queue.json").write_text(json.dumps(QUEUE))
    line = "workshop" if "algo=es" in options else file  # greedy passes solve the queue untrained
    _, metrics = trained(["policy=plant", f"line={line}", "vary=false", *options], steps)
    costs = [each["train/cost"] for each in metrics]
    assert np.mean(costs[-2:]) < 0.8 * np.mean(costs[:2])


def test_es_gives_the_same_weights_on_threads_on_runners_and_when_a_runner_is_lost():
    def lose_a_runner(trainer, step):
        if step == 1:
            actors = trainer.algorithm.env_runner_group._worker_manager.actors()
            ray.kill(next(iter(actors.values())), no_restart=True)

    alone, metrics = trained(BOOKS)
    assert np.array_equal(trained([*BOOKS, "resources.cpus=2"])[0], alone)
    remote, remote_metrics = trained([*BOOKS, "resources.env_runners=2"], between=lose_a_runner)
    assert np.array_equal(remote, alone)
    assert remote_metrics == metrics
    assert not np.array_equal(trained([*BOOKS, "seed=1"])[0], alone)


@pytest.mark.parametrize(("pairs", "runners"), [(8, 2), (7, 3), (3, 3)])
def test_every_pair_is_dealt_once(pairs, runners):
    shares = dealt(pairs, runners)
    assert sorted(pair for share in shares for pair in share) == [*range(pairs)]
    assert max(map(len, shares)) - min(map(len, shares)) <= 1


@pytest.mark.parametrize("algo", ["es", "ppo"])
def test_a_run_goes_on_from_its_checkpoint_as_if_it_had_not_stopped(algo, tmp_path):
    def save(trainer, step):
        if step == 2:
            trainer.save(tmp_path / "checkpoint")

    whole, _ = trained([*BOOKS, f"algo={algo}"], between=save)
    resumed = Trainer(training_spec([*BOOKS, f"algo={algo}"]))
    resumed.restore(tmp_path / "checkpoint")
    resumed.step(2 / 3)
    assert np.array_equal(weights_of(resumed), whole)
    resumed.close()


def test_the_bundle_has_the_weights_and_goes_on_training_with_more_names(tmp_path):
    trainer = Trainer(training_spec(BOOKS))
    trainer.step(0)
    trainer.save(tmp_path / "checkpoint")
    export_bundle(tmp_path / "checkpoint", tmp_path / "bundle", {})
    policy = load_policy(tmp_path / "bundle")
    assert (policy.manifest.format, policy.manifest.kind) == ("albp-bundle/2", "plant")
    assert np.array_equal(policy.plant.weights, weights_of(trainer))
    trainer.close()

    wider = Trainer(training_spec(["policy=plant", "line=workshop", f"init={tmp_path}/bundle"]))
    assert len(weights_of(wider)) > len(policy.plant.weights)
    by_bundle = solve(read_line("workshop"), method="policy", policy=policy)
    assert wider.evaluate().cost == by_bundle.cost
    wider.close()


@pytest.mark.parametrize(
    ("options", "bundle"),
    [
        (["init=shipped"], "shipped-plant"),
        ([f"init={SAMPLES}/bundle-2-plant", "policy.hidden=[4]"], SAMPLES / "bundle-2-plant"),
    ],
    ids=["shipped", "of the first encoder"],
)
def test_training_starts_as_the_bundle_of_init(options, bundle):
    trainer = Trainer(training_spec(["policy=plant", "line=workshop", *options]))
    by_bundle = solve(read_line("workshop"), method="policy", policy=bundle)
    assert trainer.evaluate().cost == by_bundle.cost
    trainer.close()


@pytest.mark.parametrize("algo", ["es", "ppo"])
def test_a_reward_of_your_own_is_what_rises(algo, tmp_path, monkeypatch):
    (tmp_path / "odd_rewards.py").write_text(REWARD)
    monkeypatch.chdir(tmp_path)
    overrides = ["line=job_shop:1", "policy.reward=odd_rewards.long_plans", f"algo={algo}"]
    _, metrics = trained(["policy=plant", *overrides], steps=20)
    assert metrics[-1]["train/makespan"] > 1.1 * metrics[0]["train/makespan"]
    assert metrics[-1]["train/reward"] == pytest.approx(metrics[-1]["train/makespan"])


def test_books_for_training_run_from_the_users_size_to_eight_times_that():
    source = BookSource(training_spec(["policy=plant", "line=workshop"]))
    rng = np.random.default_rng(0)
    orders = [len(source.problem(rng, length).line.orders) for length in (0, 1)]
    assert orders == [16, 128]


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ("algo=es", "algo=es"),
        ("policy=plant algo=dqn", "use agents=multi with algo=es or ppo"),
        ("policy=plant algo.episodes=7", "use an even number"),
        ("policy=plant policy.hidden=[8,8]", "has one layer"),
        ("policy=plant sampler=stock", "sampler does not apply to algo=es"),
        ("policy=plant algo.noise=0", "algo.noise"),
        ("policy=plant algo=ppo algo.noise=0.1", "algo.noise"),
        ("policy=general init=shipped-plant", "plant"),
        (f"policy=plant init={SAMPLES / 'bundle-1-shipped'}", "general"),
    ],
)
def test_options_that_do_not_go_together_are_refused(overrides, words):
    with pytest.raises(InputError, match=words):
        training_spec(overrides.split())


def test_the_stored_checkpoint_and_bundle_still_open(tmp_path):
    checkpoint = SAMPLES / "checkpoint-3-plant"
    assert json.loads((checkpoint / "checkpoint.json").read_text())["format"] == "albp-checkpoint/3"
    export_bundle(checkpoint, tmp_path / "bundle", {})
    exported, stored = (
        solve(read_line("plant-250:0"), method="policy", policy=bundle)
        for bundle in (tmp_path / "bundle", SAMPLES / "bundle-2-plant")
    )
    assert exported.tasks == stored.tasks
    assert stored.cost == 4569  # a changed feature needs a new encoder


def test_a_bundle_of_encoder_2_plans_as_it_did():
    bundle = SAMPLES / "bundle-2-plant-encoder-2"
    assert solve(read_line("plant-250:0"), method="policy", policy=bundle).cost == 3941
