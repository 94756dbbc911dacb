import json
import shutil
from unittest.mock import patch

import pytest

from albp_rllib import load_policy
from albp_rllib.experiments.store import open_store
from albp_rllib.experiments.tracking.ui import runs_page
from tests.commands import invoke
from tests.experiments.tracked import QUICK, artifacts, children


@pytest.fixture(scope="module")
def swept(ray_cluster, empty_store, tmp_path_factory):
    """Four trials share a worker: one learns, one blows up, one learns nothing, one crashes."""
    folder = tmp_path_factory.mktemp("sweep")
    uri = f"sqlite:///{shutil.copy(empty_store, folder)}"

    def block_the_last_trials_checkpoint(line):
        if line.startswith("Run "):
            checkpoint = next(folder.glob("checkpoints/*"))
            (checkpoint / "trial-3-checkpoint-0.zip" / "x").mkdir(parents=True)

    with patch("albp_rllib.cli.sweep.log", block_the_last_trials_checkpoint):
        command = invoke(
            "sweep",
            *QUICK,
            *("line=ebike", "algo.lr=3e-3,1e30,1e-12,1e-3", "seed=1"),
            *("cluster.concurrency=1", "cluster.retries=0"),
            *("budget.episodes=640", "budget.evaluations=5"),
            *("early_stop=asha", "early_stop.grace=0.4"),
            f"tracking.uri={uri}",
            f"result={folder}/r.json",
        )
    return command, open_store(uri), json.loads((folder / "r.json").read_text())


def test_a_sweep_is_a_parent_with_a_child_for_each_trial(swept):
    _, client, result = swept
    statuses = {run.info.run_id: run.info.status for run in children(client, result["run_id"])}
    assert statuses == {trial["run_id"]: trial["status"] for trial in result["trials"]}
    assert [trial["overrides"][-1] for trial in result["trials"]] == [
        f"algo.lr={rate}" for rate in ("0.003", "1e+30", "1e-12", "0.001")
    ]
    assert {"leaderboard.csv", "learning_curves.png"} <= artifacts(client, result["run_id"])
    assert runs_page(client).endswith(f"viewStateShareKey={result['run_id']}")


def test_a_non_finite_loss_fails_its_trial_alone_and_exits_1(swept):
    command, client, result = swept
    assert [trial["status"] for trial in result["trials"][:3]] == ["FINISHED", "FAILED", "FINISHED"]
    failed = result["trials"][1]["run_id"]
    assert "non-finite" in client.get_run(failed).data.tags["outcome"]
    assert command.exit_code == 1
    assert f"error: run {failed}: algo.lr=1e+30 failed" in command.stderr


def test_asha_stops_a_weak_trial_which_keeps_its_artifacts(swept):
    _, client, result = swept
    strong, _, weak, _ = result["trials"]
    assert (strong["stopped_early"], strong["episodes"]) == (False, 640)
    assert weak["stopped_early"] and weak["episodes"] < 640
    assert "checkpoint" in artifacts(client, weak["run_id"])


def test_exporting_a_sweep_takes_its_best_trial(swept, tmp_path):
    _, _, result = swept
    store = ("--tracking-uri", result["tracking_uri"])
    assert invoke("export", result["run_id"], "--out", tmp_path / "policy", *store).exit_code == 0
    exported = load_policy(tmp_path / "policy").manifest.provenance["run_id"]
    assert exported == result["best"] == result["trials"][0]["run_id"]


def test_a_trial_that_keeps_crashing_is_marked_by_the_driver(swept):
    command, client, result = swept
    run = client.get_run(result["trials"][3]["run_id"])
    assert (result["status"], result["trials"][3]["status"], run.info.status) == ("FAILED",) * 3
    assert "cannot be written" in run.data.tags["outcome"]
    assert f"error: run {run.info.run_id}: algo.lr=0.001 failed" in command.stderr
