"""`running=true`: training and its verdict in a plant where orders keep arriving."""

import json

import numpy as np
import pytest

from albp_rllib import InputError, load_policy, write_line
from albp_rllib.cli.training import print_verdict
from albp_rllib.evaluation.streams.playing import by_policy
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.experiments.export import export_run
from albp_rllib.experiments.runs import train
from albp_rllib.experiments.store import open_store
from albp_rllib.rl.plant.streams import StreamSource
from albp_rllib.rl.trainer import Trainer
from tests.experiments.books import write_weeks
from tests.rl.test_plant_policy import trained, weights_of
from tests.streams import one_station

pytestmark = pytest.mark.usefixtures("ray_cluster")
RUNNING = ["running=true", "line=plant-50:0", "vary=false", "stream.orders=20", "algo.episodes=8"]


@pytest.fixture(autouse=True)
def few_validation_streams(monkeypatch):
    monkeypatch.setattr("albp_rllib.rl.plant.streams.VALIDATION_TASKS", 0)


def test_a_run_reports_what_its_bundle_costs_in_unseen_streams(tracking_uri, tmp_path, capsys):
    budget = ["episodes=32", "evaluations=2", "unseen=5", "replanned=2", "replan_seconds=0.01"]
    overrides = [*RUNNING, "stream.allowance=0.3", "policy.disturbances.duration_noise=0.2"]
    outputs = [f"tracking.uri={tracking_uri}", "tracking.model=false", f"result={tmp_path}/r.json"]
    outcome = train([*overrides, *(f"budget.{setting}" for setting in budget), *outputs])
    export_run(client := open_store(tracking_uri), outcome.run_id, tmp_path / "policy")
    source, logged = StreamSource(training_spec(overrides)), client.get_run(outcome.run_id).data
    for prefix, bundle in (("", tmp_path / "policy"), ("shipped_", "shipped-plant")):
        player = by_policy(load_policy(bundle).plant, source.unseen.source)
        runs = source.unseen.play(player, source.unseen_seeds(5))
        for name in ("cost", "tardiness", "on_time", "flow_time", "work_in_progress", "setup_time"):
            mean = np.mean([getattr(run, name) for run in runs])
            assert logged.metrics[f"unseen/{prefix}{name}"] == pytest.approx(mean, abs=1e-3)
    assert {"unseen/to_rule_high", "unseen/to_search"} <= logged.metrics.keys()
    stored = json.loads((tmp_path / "r.json").read_text())["verdict"]["running"]
    assert stored["uncertainty"] == "no breakdowns and durations off by 20%"
    print_verdict(outcome.best.verdict)
    assert "5 unseen streams of 20 orders at a load of 85%" in capsys.readouterr().out


def test_training_finds_that_short_tasks_go_first(tmp_path):
    write_line(one_station([1, 2, 12]), tmp_path / "queue.json")
    queue = [f"line={tmp_path}/queue.json", "stream.orders=200", "algo.episodes=16", "init=null"]
    trainer = Trainer(training_spec([*RUNNING, *queue, "algo.lr=0.3"]))
    for step in range(20):
        trainer.step(step / 20)
    # No rule does better in one queue, and the score is the percentage above the best.
    assert trainer.evaluate().score < 1
    trainer.close()


def test_threads_runners_and_a_checkpoint_give_the_same_weights(tmp_path):
    def save(trainer, step):
        if step == 2:
            trainer.save(tmp_path / "checkpoint")

    alone, _ = trained(RUNNING, between=save)
    for resources in ("resources.cpus=2", "resources.env_runners=1"):
        assert np.array_equal(trained([*RUNNING, resources])[0], alone)
    resumed = Trainer(training_spec(RUNNING))
    resumed.restore(tmp_path / "checkpoint")
    assert not np.array_equal(weights_of(resumed), alone)
    resumed.step(2 / 3)
    assert np.array_equal(weights_of(resumed), alone)
    resumed.close()


def test_the_streams_that_judge_draw_from_weeks_that_training_never_read(tmp_path):
    weeks = write_weeks(tmp_path, range(5))
    source = StreamSource(training_spec(["running=true", f"lines={weeks}", "vary=false"]))
    sets = source.training, source.validation, source.unseen
    assert [len(streams.source.patterns) for streams in sets] == [24, 8, 8]


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ("running=true stream.load=1", "stream.load is 1.0, at which queues grow for ever"),
        ("running=true line=ebike", "no orders to draw from"),
        ("running=true line=plant", "use line=plant:0"),
        ("running=true line=workshop algo=ppo", "use policy=plant algo=es"),
        ("running=true line=workshop policy=general", "use policy=plant algo=es"),
        ("running=true line=workshop policy.random_starts=0.5", "does not apply to running=true"),
        ("policy=plant line=workshop stream.load=0.9", "give running=true"),
    ],
)
def test_options_that_do_not_go_together_are_refused(overrides, words):
    with pytest.raises(InputError, match=words):
        training_spec(overrides.split())
