import json
import shutil
from pathlib import Path

import pytest
import yaml

from albp_rllib import load_policy, read_line, solve
from albp_rllib.experiments.export import export_run, register_run
from albp_rllib.experiments.runs import sweep, train
from albp_rllib.experiments.store import open_store
from albp_rllib.formats.documents import write_line
from albp_rllib.model.errors import InputError
from albp_rllib.rl.trainer import Trainer
from tests.experiments.processes import stored_trials
from tests.experiments.tracked import QUICK, artifacts, assert_whole_history, history

pytestmark = pytest.mark.usefixtures("ray_cluster")
SHORT = ["algo.episodes=32", "budget.episodes=250", "budget.evaluations=4", "seed=3"]


@pytest.fixture(scope="module")
def trained(ray_cluster, empty_store, tmp_path_factory):
    """The folder, the client and the result document of one run with everything on."""
    folder = tmp_path_factory.mktemp("train")
    uri = f"sqlite:///{shutil.copy(empty_store, folder)}"
    write_line(read_line("paper"), folder / "mine.yaml")
    train([f"line={folder}/mine.yaml", *SHORT, f"tracking.uri={uri}", f"result={folder}/r.json"])
    return folder, open_store(uri), json.loads((folder / "r.json").read_text())


def test_the_result_is_of_the_best_checkpoint_within_the_budget(trained):
    _, client, result = trained
    evaluated = history(client, result["run_id"], "eval/makespan")
    assert [step for step, _ in evaluated] == [0, 64, 128, 192, 256]
    assert result["makespan"] == min(value for _, value in evaluated)
    assert result["episodes"] == 256 < result["decisions"]
    assert result["seconds"] > 0


def test_the_run_says_how_it_was_made_and_how_it_went(trained):
    _, client, result = trained
    run = client.get_run(result["run_id"])
    assert run.info.status == "FINISHED"
    assert (run.data.params["seed"], run.data.params["algo.episodes"]) == ("3", "32")
    assert {"version.ray", "version.torch", "version.albp-rllib"} <= set(run.data.tags)
    assert {"gap_to_bound", "decisions_per_second", "loss/policy"} <= set(run.data.metrics)
    gap = 100 * (result["makespan"] / 9 - 1)
    assert run.data.metrics["gap_to_exact"] == pytest.approx(gap, abs=0.01)
    logged = artifacts(client, result["run_id"])
    assert {"checkpoint", "config.yaml", "gantt.png", "line.json", "schedule.json"} <= logged
    config = Path(run.info.artifact_uri.removeprefix("file://"), "config.yaml").read_text()
    assert yaml.safe_load(config)["budget"]["episodes"] == 250


def test_only_the_best_and_the_latest_checkpoint_are_kept(trained):
    (trial,) = stored_trials(trained[0])
    kept = {file.name for file in trained[0].glob("checkpoints/*/*.zip")}
    assert kept == {trial["checkpoint"], trial["best"]["checkpoint"]}


def test_the_bundle_acts_as_the_best_checkpoint_and_names_no_folder(trained, tmp_path):
    folder, client, result = trained
    export_run(client, result["run_id"], tmp_path / "policy")
    policy = load_policy(tmp_path / "policy")
    assert solve(read_line("paper"), method="policy", policy=policy).makespan == result["makespan"]
    assert {"line=mine.yaml", "seed=3"} <= set(policy.manifest.provenance["overrides"])
    assert str(folder) not in (tmp_path / "policy" / "bundle.json").read_text()


def test_registering_uses_the_model_that_training_logged(trained):
    _, client, result = trained
    logged = client.get_run(result["run_id"]).data.tags["albp.model"]
    assert register_run(client, result["run_id"], "floor") == "models:/floor/1"
    assert client.get_model_version("floor", "1").source == logged


def test_fine_tuning_starts_where_the_bundle_is(trained, tracking_uri, tmp_path):
    export_run(trained[1], trained[2]["run_id"], tmp_path / "policy")
    expected = solve(read_line("ebike"), method="policy", policy=load_policy(tmp_path / "policy"))
    overrides = ["line=ebike", f"init={tmp_path}/policy", "budget.episodes=1"]
    best = train([*QUICK, *overrides, f"tracking.uri={tracking_uri}"]).best
    assert best.evaluations[0].metrics["eval/makespan"] == expected.makespan >= best.makespan


def test_a_crashed_run_is_marked_and_resumes_as_if_it_had_not(trained, tracking_uri, monkeypatch):
    step, store = Trainer.step, f"tracking.uri={tracking_uri}"

    def crash_midway(trainer, progress):
        if trainer.episodes == 160:
            raise MemoryError("no room at https://ann:hunter2@host")
        return step(trainer, progress)

    with monkeypatch.context() as patched:
        patched.setattr(Trainer, "step", crash_midway)
        run_id = train([*QUICK, *SHORT, store]).run_id
    client = open_store(tracking_uri)
    run = client.get_run(run_id)
    assert run.info.status == "FAILED"
    assert run.data.tags["outcome"] == "failed: MemoryError: no room at https://***@host"

    with pytest.raises(InputError, match="seed cannot change"):
        train([f"resume={run_id}", "seed=4", store])
    with pytest.raises(InputError, match="use `albp train`"):
        sweep([f"resume={run_id}", store])
    resumed = train([*QUICK, *SHORT, f"resume={run_id}", store])
    assert (resumed.run_id, client.get_run(run_id).info.status) == (run_id, "FINISHED")
    unbroken = history(trained[1], trained[2]["run_id"], "loss/policy")
    assert history(client, run_id, "loss/policy") == unbroken


def test_a_finished_run_goes_on_only_under_a_larger_budget(tracking_uri, tmp_path):
    store = f"tracking.uri={tracking_uri}"
    first = train([*QUICK, "algo.episodes=32", "budget.episodes=32", store])
    assert train([f"resume={first.run_id}", store]).trials == first.trials
    assert train([f"resume={first.run_id}", "budget.episodes=64", store]).best.episodes == 64
    assert_whole_history(open_store(tracking_uri), *stored_trials(tmp_path))


def test_a_budget_of_seconds_ends_with_the_iteration_that_spends_it(tracking_uri, monkeypatch):
    shares, step = [], Trainer.step
    monkeypatch.setattr(Trainer, "step", lambda t, share: shares.append(share) or step(t, share))
    best = train([*QUICK, "line=10x15:0", "budget.seconds=1", f"tracking.uri={tracking_uri}"]).best
    assert shares[0] == 0 and max(shares) < 1 <= best.seconds


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("resources.cpus=3", "lower resources.cpus"),
        ("resources.env_runners=2", "2 more CPUs for env runners"),
        ("resources.gpus=1", "1 × \\(2 CPUs, 0 GPUs\\)"),
        ("cluster.storage=/dev/null/runs", "cannot write"),
        ("cluster.storage=s3://key:hunter2@bucket", "s3://\\*\\*\\*@bucket' holds credentials"),
        ("resume=0123", "is not in sqlite"),
    ],
)
def test_what_cannot_work_is_refused_before_a_run_is_made(override, message, tracking_uri):
    with pytest.raises(InputError, match=message):
        train([*QUICK, override, f"tracking.uri={tracking_uri}"])
    assert [e.name for e in open_store(tracking_uri).search_experiments()] == ["Default"]
