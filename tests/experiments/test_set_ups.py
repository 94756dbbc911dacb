"""Training from folders, shells and programs that are not as a fresh machine's."""

import json
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
import yaml

import albp_rllib
from albp_rllib import InputError
from albp_rllib.experiments.config.compose import build_config
from albp_rllib.experiments.store import open_store, store_uri
from albp_rllib.tracker.uris import sqlite_file
from tests.experiments.processes import Process, clean_environment
from tests.experiments.tracked import QUICK

SHORT = [*QUICK, "budget.episodes=8"]
HYDRA_APP = """
import hydra
from hydra.core.config_store import ConfigStore

for name in ("schema", "config"):
    ConfigStore.instance().store(name, {"mine": 1})
ConfigStore.instance().store("app", {"defaults": ["schema", "_self_"], "seed": 0})

@hydra.main(config_path=None, config_name="app", version_base="1.1")
def main(config):
    import albp_rllib

    ours = albp_rllib.training_config({"seed": config.seed, "algo": ["ppo", "appo"][config.seed]})
    again = hydra.compose("app")
    print("RESULT", f"seed: {config.seed}" in ours, "mine" in ours, again.mine)

main()
"""


def test_the_config_composes_inside_a_users_own_hydra_app(tmp_path):
    (tmp_path / "mine.py").write_text(HYDRA_APP)
    command = [sys.executable, "mine.py", "--multirun", "seed=0,1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.count("RESULT True False 1") == 2, done.stderr


def test_variables_that_are_empty_or_local_mean_this_machine(monkeypatch):
    for name, value in {"ALBP_AUTOSCALING": "", "ALBP_STORAGE": "", "RAY_ADDRESS": "local"}.items():
        monkeypatch.setenv(name, value)
    cluster = build_config({}).cluster
    assert not (cluster.address or cluster.autoscaling or cluster.storage)
    monkeypatch.setenv("ALBP_AUTOSCALING", "true")
    assert build_config({}).cluster.autoscaling


@pytest.mark.parametrize("password", ["a${b", "a${b}c", "${", "a\\${b:c}"])
def test_a_password_is_text(monkeypatch, password):
    uri = f"postgresql://ann:{password}@db/runs"
    assert build_config({"tracking.uri": uri}).tracking.uri == uri
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    assert build_config({}).tracking.uri == uri


def test_a_value_may_still_refer_to_a_key_or_a_variable(monkeypatch):
    monkeypatch.setenv("HALL", "two")
    shown = albp_rllib.training_config(["seed=7", "tracking.experiment=${oc.env:HALL}-${seed}"])
    assert yaml.safe_load(shown)["tracking"]["experiment"] == "two-7"


def test_a_folder_with_the_signs_of_a_uri_holds_its_store(ray_cluster, tmp_path, monkeypatch):
    (folder := tmp_path / "week%2012?").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    result, said = albp_rllib.train(SHORT), []
    store = folder / "albp-runs/mlflow.db"
    assert sqlite_file(store_uri()) == sqlite_file(f"sqlite:///{store}") == store
    albp_rllib.export(result, "policy")
    albp_rllib.export(result.run_id, "policy", register="floor", report=said.append)
    assert said[1].endswith(f"and replaced the general policy of run {result.run_id}")
    assert [path.name for path in tmp_path.iterdir()] == [folder.name]

    shutil.rmtree("policy")
    with pytest.raises(InputError, match="cannot stand in a URI"):
        albp_rllib.export(result, "policy", register="floor?")
    assert not (folder / "policy").exists()


def test_a_store_of_an_older_mlflow_gets_the_command_that_upgrades_it(tracking_uri):
    with closing(sqlite3.connect(sqlite_file(tracking_uri))) as database, database:
        database.execute("UPDATE alembic_version SET version_num = '451aebb31d03'")
    with pytest.raises(InputError, match=f"run `mlflow db upgrade {tracking_uri}`"):
        open_store(tracking_uri)


@pytest.mark.parametrize("fault", ["budget.secs=1", "line=nowhere.yaml", "seed", "seed=1,2"])
def test_the_result_of_an_earlier_run_does_not_outlast_an_error(tmp_path, fault):
    (result := tmp_path / "result.json").write_text('{"status": "FINISHED"}')
    with pytest.raises(InputError) as refusal:
        albp_rllib.train([f"result={result}", fault])
    expected = {"status": "FAILED", "run_id": None, "cause": str(refusal.value)}
    assert json.loads(result.read_text()) == expected


def test_a_stop_before_the_run_begins_is_recorded(tmp_path, tracking_uri):
    (result := tmp_path / "result.json").write_text('{"status": "FINISHED"}')
    arguments = ["albp", "train", *SHORT, "result=result.json", f"tracking.uri={tracking_uri}"]
    with Process(arguments, tmp_path, clean_environment(tmp_path)) as command:
        command.until(lambda: len(command.family()) > 1)
        assert json.loads(result.read_text()) == {"status": "RUNNING"}
        command.popen.send_signal(signal.SIGTERM)
        assert command.popen.wait(120) != 0
    assert json.loads(result.read_text())["status"] == "KILLED"


def test_ray_starts_under_uv_run_with_a_long_temporary_folder(tmp_path):
    """Ray looks for `uv run` among the command lines of its ancestors."""
    (long := tmp_path / ("t" * 60)).mkdir()
    (tmp_path / "pyproject.toml").touch()
    (long / "job.py").write_text(
        "import ray\nfrom albp_rllib.experiments.cluster import running_ray\n"
        "with running_ray(cpus=1):\n"
        "    print(ray.get(ray.remote(lambda: 42).remote()), ray.get_runtime_context().runtime_env)"
    )
    (long / "run").write_text(f"{sys.executable} job.py; exit $?")
    (tmp_path / "uv").symlink_to("/bin/sh")
    environment = clean_environment(tmp_path) | {"TMPDIR": str(long)}
    with Process([tmp_path / "uv", "run", "job.py"], long, environment) as command:
        assert "42 {}" in command.finish()
