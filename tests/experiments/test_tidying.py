"""What users do to a store: move it, copy it, delete from it, and kill its driver."""

import json
import shutil
import sqlite3
import subprocess
from contextlib import closing
from functools import partial
from types import SimpleNamespace

import mlflow
import pytest
import requests

from albp_rllib import InputError, load_policy
from albp_rllib.experiments.config import build_config
from albp_rllib.experiments.export import export_run, register_run
from albp_rllib.experiments.running.driver import Driver
from albp_rllib.experiments.runs import sweep, train
from albp_rllib.experiments.store import open_store, patiently
from albp_rllib.tracker.artifacts import download_bundle
from albp_rllib.tracker.lookup import every
from tests.experiments.tracked import QUICK, children, without_tune

pytestmark = pytest.mark.usefixtures("ray_cluster")
BRIEF = [*QUICK, "algo.episodes=16", "budget.episodes=16", "budget.evaluations=1"]


@pytest.fixture(scope="module")
def original(ray_cluster, empty_store, tmp_path_factory):
    """A finished sweep of three trials, with a registered model, in a folder that is gone."""
    folder = tmp_path_factory.mktemp("original") / "runs"
    folder.mkdir()
    uri = f"sqlite:///{shutil.copy(empty_store, folder)}"
    with without_tune():
        done = sweep([*BRIEF, "seed=0,1,2", f"tracking.uri={uri}"])
    register_run(open_store(uri), done.run_id, "floor")
    kept = folder.rename(folder.with_name("kept"))
    return SimpleNamespace(
        was=folder,
        folder=kept,
        run_id=done.run_id,
        best=done.best.run_id,
        best_number=done.best.number,
    )


@pytest.fixture
def store(original, tmp_path):
    folder = shutil.copytree(original.folder, tmp_path / "my runs #2")
    uri = f"sqlite:///{folder}/mlflow.db"
    yield SimpleNamespace(
        folder=folder,
        uri=uri,
        client=open_store(uri),
        resume=lambda *more: sweep([f"resume={original.run_id}", f"tracking.uri={uri}", *more]),
    )
    assert not original.was.exists()


def test_a_moved_store_exports_serves_resumes_and_trains(original, store, tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_REGISTRY_URI", f"sqlite:///{tmp_path}/another.db")
    assert export_run(store.client, original.run_id, tmp_path / "policy") == original.best
    bundle = download_bundle("models:/floor/1", store.uri, tmp_path / "model")
    assert load_policy(bundle).manifest.provenance["run_id"] == original.best
    assert store.resume().status == "FINISHED"
    run_id = train([*BRIEF, f"tracking.uri={store.uri}"]).run_id
    assert (store.folder / "artifacts" / run_id / "artifacts" / "checkpoint").is_dir()


def test_a_copy_writes_nothing_into_the_store_that_it_came_from(store, tmp_path):
    copy = shutil.copytree(store.folder, tmp_path / "copy")
    before = {file: file.stat().st_mtime_ns for file in store.folder.rglob("*")}
    run_id = train([*BRIEF, f"tracking.uri=sqlite:///{copy}/mlflow.db"]).run_id
    assert (copy / "artifacts" / run_id).is_dir()
    assert {file: file.stat().st_mtime_ns for file in store.folder.rglob("*")} == before


def test_a_database_that_came_without_its_folders_makes_none_of_them_again(original, tmp_path):
    uri = f"sqlite:///{shutil.copy(original.folder / 'mlflow.db', tmp_path)}"
    assert (tmp_path / "artifacts" / train([*BRIEF, f"tracking.uri={uri}"]).run_id).is_dir()
    assert not original.was.exists()


@pytest.mark.parametrize("for_good", [False, True])
def test_a_deleted_trial_is_left_out(original, store, for_good, tmp_path):
    record = next((store.folder / "checkpoints").glob(f"*/trial-{original.best_number}.json"))
    record.write_text(json.dumps(json.loads(record.read_text()) | {"status": "interrupted"}))
    store.client.delete_run(original.best)
    if for_good:
        store.client._tracking_client.store._hard_delete_run(original.best)
    with pytest.warns(UserWarning, match="its best trial was deleted"):
        second = export_run(store.client, original.run_id, tmp_path / "policy")
    resumed = store.resume()
    assert (resumed.status, len(resumed.trials)) == ("FINISHED", 2)
    scores = {trial.run_id: trial.ranking for trial in resumed.trials}
    assert scores[second] == resumed.best.ranking and original.best not in scores
    if not for_good:
        store.client.restore_run(original.best)
        record.write_text(json.dumps(json.loads(record.read_text()) | {"status": "finished"}))
        assert store.resume().best.run_id == original.best


def test_a_deleted_parent_or_experiment_says_how_to_restore_it(original, store, tmp_path):
    store.client.delete_run(original.run_id)
    with pytest.raises(InputError, match=f"mlflow runs restore --run-id {original.run_id}"):
        store.resume()
    assert export_run(store.client, original.run_id, tmp_path / "policy") == original.best
    experiment = store.client.get_run(original.run_id).info.experiment_id
    store.client.delete_experiment(experiment)
    with pytest.raises(InputError, match=f"experiments restore --experiment-id {experiment}"):
        store.resume()
    with pytest.warns(UserWarning, match="all of its trials were deleted"):
        assert export_run(store.client, original.run_id, tmp_path / "policy") == original.best
    with pytest.raises(InputError, match="'albp' was deleted; restore it"):
        train([*BRIEF, f"tracking.uri={store.uri}", "tracking.experiment=albp"])
    with pytest.warns(UserWarning, match="goes to 'albp-2'"):
        assert train([*BRIEF, f"tracking.uri={store.uri}"]).status == "FINISHED"
    store.client.restore_experiment(experiment)
    assert store.resume().status == "FINISHED"


def test_a_deleted_model_is_logged_again_and_holds_no_file_of_the_working_folder(
    original, store, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for name in ("uv.lock", "pyproject.toml"):
        (tmp_path / name).write_text("")
    deleted = store.client.get_run(original.best).data.tags["albp.model"]
    store.client.delete_logged_model(deleted.removeprefix("models:/"))
    experiment = store.client.get_run(original.best).info.experiment_id
    cut_short = store.client.create_logged_model(experiment, "policy", original.best).model_id
    assert register_run(store.client, original.run_id, "floor") == "models:/floor/2"
    assert store.client.get_model_version("floor", "2").source == f"models:/{cut_short}"
    bundle = download_bundle("models:/floor/2", store.uri, tmp_path / "model")
    assert not (bundle.parents[1] / "uv.lock").exists()


def dead_driver(**changes):
    (process := subprocess.Popen(["true"])).wait()
    return Driver.this_process().model_copy(update={"pid": process.pid} | changes)


def leave_running(original, store, driver, tagged=True):
    """As a kill leaves a sweep whose last trial is under way. Returns that trial's run."""
    folder = store.folder / "checkpoints" / original.run_id
    plan, trial = (json.loads((folder / f"{n}.json").read_text()) for n in ("plan", "trial-2"))
    (folder / "plan.json").write_text(json.dumps(plan | {"driver": driver.model_dump()}))
    running = dict.fromkeys(("status", "published_status"), "running")
    (folder / "trial-2.json").write_text(json.dumps(trial | running))
    store.client.set_tag(original.run_id, "albp.driver", driver.model_dump_json())
    for tag in ["albp.best"] + ["albp.driver"] * (not tagged):
        store.client.delete_tag(original.run_id, tag)
    for run_id in (original.run_id, trial["run_id"]):
        store.client.update_run(run_id, "RUNNING")
    return trial["run_id"]


@pytest.mark.parametrize("kind", ["as today", "of the first release", "without its storage"])
def test_the_runs_of_a_dead_driver_are_closed_when_the_store_is_opened(
    original, store, kind, tmp_path
):
    trial = leave_running(original, store, dead_driver(), tagged=kind != "of the first release")
    if kind == "without its storage":
        shutil.rmtree(store.folder / "checkpoints")
    with pytest.warns(UserWarning, match="its driver was killed, so it is closed"):
        client = open_store(store.uri)
    assert [client.get_run(run_id).info.status for run_id in (original.run_id, trial)] == [
        "KILLED"
    ] * 2
    assert client.get_run(trial).data.tags["outcome"] == "interrupted: its driver was killed"
    assert ("albp.best" in client.get_run(original.run_id).data.tags) == ("storage" not in kind)
    export_run(client, trial, tmp_path / "policy")


def test_a_driver_elsewhere_is_left_alone_and_its_finished_trials_export(original, store, tmp_path):
    trial = leave_running(original, store, dead_driver(host="elsewhere", machine="other"))
    client = open_store(store.uri)
    assert client.get_run(original.run_id).info.status == "RUNNING"
    with pytest.warns(UserWarning, match="it has not ended, so this is the best of 2"):
        assert export_run(client, original.run_id, tmp_path / "policy") != trial
    assert len(children(client, original.run_id)) == 3


def test_only_a_driver_that_this_machine_would_show_is_surely_gone():
    here = Driver.this_process()
    assert here.runs_here() and not here.is_surely_gone()
    assert dead_driver().is_surely_gone()
    assert not dead_driver(namespace="a container's").is_surely_gone()
    assert not dead_driver(boot="another", machine="with the same name").is_surely_gone()
    assert dead_driver(boot="before a restart").is_surely_gone() == bool(here.machine)
    assert here.model_copy(update={"ticks": 1}).is_surely_gone(), "its id was given out again"
    assert here.model_copy(update={"started": 0}).runs_here(), "the clock was set"


def test_searches_go_through_every_page(original, store):
    experiment = store.client.get_run(original.run_id).info.experiment_id
    assert len(list(every(partial(store.client.search_runs, [experiment], max_results=3)))) == 4


def test_long_values_and_the_environment_lose_no_run(tracking_uri, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRUNCATE_LONG_VALUES", "false")
    monkeypatch.setenv("MLFLOW_ENABLE_ASYNC_LOGGING", "true")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "")
    assert build_config({}).tracking.uri == "sqlite:///albp-runs/mlflow.db"
    monkeypatch.delattr(mlflow.store.tracking.abstract_store.AbstractStore, "log_batch_async")
    with pytest.warns(UserWarning):
        run_id = train([*BRIEF, f"ignore={'x' * 7000}", f"tracking.uri={tracking_uri}"]).run_id
    with closing(sqlite3.connect(tracking_uri.removeprefix("sqlite:///"))) as database:
        assert database.execute("SELECT status FROM runs").fetchall() == [("FINISHED",)]
    assert open_store(tracking_uri).get_run(run_id).data.metrics["episodes"] == 16


@pytest.mark.parametrize(("status", "attempts"), [(403, 1), (413, 1), (503, 2)])
def test_only_an_outage_is_waited_for(status, attempts, monkeypatch):
    monkeypatch.setattr("albp_rllib.tracker.client._RETRY_SECONDS", 0)
    made = []

    def upload():
        made.append(response := requests.Response())
        response.status_code = status if len(made) == 1 else 400
        response.raise_for_status()

    with pytest.raises(requests.HTTPError):
        patiently(upload, 600, print)
    assert len(made) == attempts
