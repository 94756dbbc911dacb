"""The commands as processes of their own, from an empty folder and with no set-up."""

import json
import re
import socket
from contextlib import suppress

import httpx
import psutil
import pytest

from albp_rllib.experiments.cluster.runtime import attached_ray
from albp_rllib.experiments.runs import train
from albp_rllib.experiments.store import open_store
from albp_rllib.experiments.tracking.ui import server_command
from albp_rllib.model.errors import InputError
from tests.experiments.processes import (
    Process,
    clean_environment,
    loopback_only,
    stored_trials,
    unrouted_packets,
    wait_for,
)
from tests.experiments.tracked import assert_whole_history


def listening_addresses(command):
    sockets = [found for process in command.family() for found in process.net_connections("inet")]
    listening = (found for found in sockets if found.status == psutil.CONN_LISTEN)
    return {found.laddr.ip.removeprefix("::ffff:") for found in listening}


def test_train_stays_on_the_machine_and_survives_ctrl_c(ray_cluster, tmp_path):
    (home := tmp_path / "home").mkdir()
    runs, arguments = tmp_path / "albp-runs", ["line=paper", "budget.seconds=999", "result=r.json"]
    store = f"tracking.uri=sqlite:///{runs}/mlflow.db"
    with (
        loopback_only(),
        Process(["albp", "train", *arguments], tmp_path, clean_environment(home)) as command,
    ):
        strays = unrouted_packets()
        command.until(lambda: "0 episodes" in command.output)
        resume = f"resume={stored_trials(runs)[0]['run_id']}"
        assert listening_addresses(command) == {"127.0.0.1"}
        with pytest.raises(InputError, match="still runs"):
            train([resume, store])
        command.press_ctrl_c()
        output = command.finish(130)
        wait_for(lambda: not command.family(), seconds=20)
        assert unrouted_packets() == strays
    assert list(home.iterdir()) == []
    assert output.splitlines()[-1].endswith(f"albp train {resume} result=r.json")
    assert "Warning" not in output and "WARNING" not in output

    result = json.loads((tmp_path / "r.json").read_text())
    client = open_store(result["tracking_uri"])
    assert client.get_run(result["run_id"]).info.status == result["status"] == "KILLED"
    resumed = train([resume, store, f"budget.seconds={result['seconds'] + 0.2}"])
    assert resumed.best.episodes > result["episodes"] > 0
    assert client.get_run(result["run_id"]).info.status == "FINISHED"
    assert_whole_history(client, *stored_trials(runs))


@pytest.mark.cluster
def test_remote_runners_and_learners_stay_on_the_machine_and_log_no_error(tracking_uri, tmp_path):
    remote = ["resources.env_runners=1", "resources.learners=1", "cluster.cpus=3", "algo=appo"]
    budget = ["line=paper", "budget.exact_seconds=0", "budget.episodes=256", "result=r.json"]
    arguments = [*budget, *remote, f"tracking.uri={tracking_uri}"]
    with (
        loopback_only(),
        Process(["albp", "train", *arguments], tmp_path, clean_environment(tmp_path)) as command,
    ):
        strays = unrouted_packets()
        command.until(lambda: "0 episodes" in command.output)
        assert listening_addresses(command) == {"127.0.0.1"}
        output = command.finish()
        assert unrouted_packets() == strays
    assert [
        row for row in output.splitlines() if re.search(r"(?i) E \d|error|warn|died", row)
    ] == []
    assert "finished after 256 episodes" in output
    result = json.loads((tmp_path / "r.json").read_text())
    assert result["verdict"]["lines"] == 1
    assert "albp.model" in open_store(tracking_uri).get_run(result["run_id"]).data.tags


def test_ui_serves_the_store_on_loopback(tracking_uri, tmp_path):
    def experiment():
        with suppress(httpx.TransportError):
            address = "http://127.0.0.1:5000/api/2.0/mlflow/experiments/get-by-name"
            return httpx.get(address, params={"experiment_name": "mine"}, trust_env=False).json()

    created = open_store(tracking_uri).create_experiment("mine", str(tmp_path))
    arguments = ["albp", "ui", "--tracking-uri", tracking_uri]
    with loopback_only(), Process(arguments, tmp_path, clean_environment(tmp_path)) as command:
        strays = unrouted_packets()
        assert command.until(experiment)["experiment"]["experiment_id"] == created
        assert listening_addresses(command) == {"127.0.0.1"}
        assert unrouted_packets() == strays
        with pytest.raises(InputError, match="choose --port"):
            server_command(tracking_uri, 5000)


def test_a_dead_cluster_or_tracker_is_named_without_its_password():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match="ray start --head"), attached_ray(address):
            pass
        for uri in (f"http://ann:hunter2@{address}", f"postgresql+psycopg2://a:hunter2@{address}"):
            with pytest.raises(InputError, match="cannot be used") as refusal:
                open_store(uri)
            assert "hunter2" not in str(refusal.value)


def test_a_missing_store_is_not_created_by_looking(tmp_path):
    with pytest.raises(InputError, match="train first"):
        open_store(f"sqlite:///{tmp_path}/mlflow.db")
    assert list(tmp_path.iterdir()) == []
