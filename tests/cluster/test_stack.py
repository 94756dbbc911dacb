"""Sweeps on a head and two worker nodes, with MLflow on PostgreSQL, while parts of it fail."""

import json
import shutil
import signal
import sys
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from types import SimpleNamespace

import pytest

from albp_rllib import load_policy, read_line, solve
from albp_rllib.experiments.export import export_run
from albp_rllib.experiments.store import open_store
from albp_rllib.formats.documents import write_line
from tests.cluster.conftest import S3, SECRETS, answers
from tests.cluster.deployment import ROOT, manifest
from tests.experiments.processes import stored_trials, wait_for
from tests.experiments.tracked import QUICK, artifacts, assert_whole_history, children

pytestmark = pytest.mark.cluster
TRIAL = "ray::TrialActor"
OFTEN = "budget.checkpoint_seconds=1"


def assert_finished_once(stack, run_id, trials):
    runs = children(stack.tracker, run_id)
    assert sorted(run.info.run_id for run in runs) == sorted(trial["run_id"] for trial in trials)
    assert {run.info.status for run in [*runs, stack.tracker.get_run(run_id)]} == {"FINISHED"}
    for trial in trials:
        assert_whole_history(stack.tracker, trial)
        assert "checkpoint" in artifacts(stack.tracker, trial["run_id"])
    wait_for(lambda: not stack.busy_actors(TRIAL), seconds=30)


def run_id_in(output):
    return output.partition("Run ")[2][:32]


def test_the_probes_of_the_manifests_answer(stack):
    cluster = manifest("RayCluster", "albp")
    groups = {"127.0.0.2": cluster["headGroupSpec"], "127.0.0.3": cluster["workerGroupSpecs"][0]}
    for address, group in groups.items():
        probe = group["template"]["spec"]["containers"][0]["readinessProbe"]["httpGet"]
        url = f"http://{address}:{probe['port']}{probe['path']}"
        wait_for(lambda url=url: answers(url), seconds=60)
    assert not answers("http://127.0.0.1:8265/api/jobs/"), "the dashboard must ask for the token"


def test_the_preflight_refuses_a_local_store(stack, tracking_uri):
    refusal = stack.albp("sweep", *QUICK, f"tracking.uri={tracking_uri}").finish(2)
    assert "the cluster spans machines; start `mlflow server`" in refusal


def test_a_plant_policy_is_kept_in_postgresql_and_in_an_s3_that_its_uri_names(stack, tmp_path):
    """No variable names the S3 server. The password has what Hydra would take for a reference."""
    password = "pa${ss"
    create = f"CREATE USER direct PASSWORD '{password}'", "CREATE DATABASE direct OWNER direct"
    psql = ["psql", "--host=127.0.0.1", "--username=mlflow", *(f"--command={c}" for c in create)]
    stack.run(*psql, PGPASSWORD=SECRETS["POSTGRES_PASSWORD"]).finish()
    uri = f"postgresql://direct:{password}@127.0.0.1/direct"
    storage = "s3://runs/direct?endpoint_override=127.0.0.1:9000&scheme=http"
    albp = ["env", "-u", "AWS_ENDPOINT_URL", "albp"]
    settings = [
        *QUICK[1:],
        "policy=plant",
        "line=workshop",
        "budget.episodes=16",
        "algo.episodes=8",
    ]
    places = [f"tracking.uri={uri}", f"cluster.storage={storage}", "cluster.address=local"]
    output = stack.run(*albp, "train", *settings, *places).finish()
    assert password not in output
    export = ["export", run_id_in(output), "--tracking-uri", uri, "--register", "floor"]
    stack.run(*albp, *export, "--out", tmp_path / "policy").finish()
    assert load_policy(tmp_path / "policy").plant
    listed = stack.s3.list_objects_v2(Bucket="runs", Prefix="direct/artifacts/")["Contents"]
    assert any(entry["Key"].endswith("plant.onnx") for entry in listed)


class GuardedTracker(BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(200 if "Authorization" in self.headers else 401)
        self.end_headers()
        self.wfile.write(b"{}")


def test_the_preflight_names_the_nodes_that_miss_the_storage_or_the_tracker(stack, tmp_path):
    """Only the driver has this folder mounted, and only the driver has the tracker's token."""
    mounted = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs none "$0" && exec "$@"', tmp_path]
    with HTTPServer(("127.0.0.1", 5001), GuardedTracker) as tracker:
        Thread(target=tracker.serve_forever, daemon=True).start()
        places = [f"cluster.storage={tmp_path}", "tracking.uri=http://127.0.0.1:5001"]
        command = ["albp", "sweep", *QUICK, *places, "cluster.address=127.0.0.2:6379"]
        refusal = stack.run(*mounted, *command, MLFLOW_TRACKING_TOKEN="token").finish(2)
        tracker.shutdown()
    for node in stack.workers:
        assert f"node {node}: does not see {tmp_path}" in refusal
        assert f"node {node}: the tracker at http://127.0.0.1:5001 cannot be used" in refusal


def test_a_submitted_sweep_takes_its_line_along_and_checkpoints_to_s3(stack, tmp_path):
    line = read_line("paper").model_copy(update={"name": "only here"})
    write_line(line, tmp_path / "mine.yaml")
    search = ["algo.lr=tag(log,interval(1e-3,1e-2))", "search.samples=2", "budget.episodes=128"]
    places = ["line=mine.yaml", "cluster.storage=s3://runs/team", f"result={stack.folder}/job.json"]
    submit = [sys.executable, ROOT / "jobs" / "submit.py", "http://127.0.0.1:8265", "sweep"]
    shutil.copy(ROOT / "docs" / "examples" / "own_reward.py", tmp_path)
    given = [*search, *places, "policy.reward=own_reward.on_time"]
    elsewhere = dict.fromkeys(("RAY_ADDRESS", "RAY_API_SERVER_ADDRESS"), "http://127.0.0.1:9")
    output = stack.run(*submit, *given, folder=tmp_path, **elsewhere).finish()

    result = json.loads((stack.folder / "job.json").read_text())
    folder = f"team/checkpoints/{result['run_id']}"
    stored = (stack.s3.get_object(Bucket="runs", Key=f"{folder}/trial-{n}.json") for n in (0, 1))
    assert_finished_once(stack, result["run_id"], [json.load(entry["Body"]) for entry in stored])
    assert "albp.model" in stack.tracker.get_run(result["best"]).data.tags
    assert "train/reward" in stack.tracker.get_run(result["best"]).data.metrics
    assert "[2/2]" in output
    assert not any(secret in output for secret in (*SECRETS.values(), S3["AWS_SECRET_ACCESS_KEY"]))
    export_run(stack.tracker, result["run_id"], tmp_path / "policy")
    schedule = solve(line, method="policy", policy=load_policy(tmp_path / "policy"))
    assert schedule.makespan == min(trial["makespan"] for trial in result["trials"])


@pytest.fixture(scope="module")
def troubled(stack):
    """A sweep in which the tracker is away for a minute, and meanwhile a trial and a node die."""
    storage = stack.data / "troubled"
    budget = ["seed=0,1,2", "budget.seconds=20", OFTEN, f"cluster.storage={storage}"]
    sweep = stack.albp("sweep", *QUICK, *budget)
    sweep.until(lambda: sum(t["published_rows"] > 1 for t in stored_trials(storage)) == 2)
    stack.mlflow.kill()
    back_at = time.monotonic() + 60
    (_, trial), (node, _) = stack.busy_actors(TRIAL).items()
    trial.kill()
    stack.workers.pop(node).kill()
    before = stored_trials(storage)
    stack.add_worker("127.0.0.5")
    sweep.until(lambda: any(trial["status"] == "finished" for trial in stored_trials(storage)))
    time.sleep(max(0, back_at - time.monotonic()))
    during = stored_trials(storage)
    stack.start_mlflow()
    output = sweep.finish()
    return SimpleNamespace(
        output=output, before=before, during=during, after=stored_trials(storage)
    )


@pytest.mark.parametrize("number", [0, 1])
def test_a_killed_trial_and_a_killed_node_resume_into_the_same_runs(troubled, number):
    before, after = troubled.before[number], troubled.after[number]
    assert f"Trial {number} crashed; it restarts from its checkpoint" in troubled.output
    assert (after["run_id"], after["status"]) == (before["run_id"], "finished")
    assert after["rows"][: len(before["rows"])] == before["rows"] != after["rows"]


def test_a_tracker_that_is_away_for_a_minute_stops_no_trial_and_loses_nothing(stack, troubled):
    assert any(t["status"] == "finished" != t["published_status"] for t in troubled.during)
    assert_finished_once(stack, run_id_in(troubled.output), troubled.after)


def test_a_sweep_resumes_after_a_killed_driver_and_after_ctrl_c(stack):
    storage = stack.data / "resumed"

    def seconds_of_the_long_trial():
        return sum(trial["seconds"] for trial in stored_trials(storage)[1:])

    budgets = ["budget.seconds=0.1,12", OFTEN, "cluster.concurrency=1"]
    password = "tracking.uri=http://ann:hunter2@127.0.0.1:5000"
    sweep = stack.albp("sweep", *QUICK, *budgets, f"cluster.storage={storage}", password)
    sweep.until(seconds_of_the_long_trial)
    sweep.popen.send_signal(signal.SIGKILL)
    wait_for(lambda: not stack.busy_actors(TRIAL), seconds=60)
    run_id, (finished, _) = run_id_in(sweep.output), stored_trials(storage)
    assert stack.tracker.get_run(run_id).info.status == "RUNNING"
    with pytest.warns(UserWarning, match="its driver was killed"):
        open_store(stack.tracker.tracking_uri)
    assert stack.tracker.get_run(run_id).info.status == "KILLED"
    assert {run.info.status for run in children(stack.tracker, run_id)} == {"FINISHED", "KILLED"}
    assert export_run(stack.tracker, run_id, stack.folder / "policy") == finished["run_id"]

    killed_at, again = seconds_of_the_long_trial(), stack.albp("sweep", f"resume={run_id}")
    again.until(lambda: seconds_of_the_long_trial() > killed_at)
    again.press_ctrl_c()
    assert "1 of 2 trials to run" in again.finish(130)
    assert stack.tracker.get_run(run_id).info.status == "KILLED"
    assert {run.info.status for run in children(stack.tracker, run_id)} == {"FINISHED", "KILLED"}

    stack.albp("sweep", f"resume={run_id}").finish()
    assert stored_trials(storage)[0] == finished
    assert_finished_once(stack, run_id, stored_trials(storage))
    written = [file for file in stack.folder.rglob("*") if file.is_file()]
    assert [file for file in written if b"hunter2@" in file.read_bytes()] == []


def test_learners_on_two_nodes_stay_equal_and_a_lost_runner_is_survived(stack, tmp_path):
    stack.add_worker("127.0.0.6", "--num-cpus=2")
    shutil.copy(ROOT / "docs" / "examples" / "own_network.py", tmp_path)
    script = [sys.executable, ROOT / "tests" / "cluster" / "spread_trial.py", "127.0.0.2:6379"]
    output = stack.run(*script, folder=tmp_path).finish()
    found = json.loads((tmp_path / "found.json").read_text())
    assert len(set(found["learner_nodes"] + found["runner_nodes"])) == 3
    assert len(found["weights"]) == 2 and len(set(found["weights"])) == 1
    assert found["weights"][0] != found["first_weights"][0]
    # Weights are also broadcast, but only shared gradients keep the optimisers equal.
    assert len(set(found["optimizers"])) == 1
    assert found["episodes"][0] == found["episodes"][-1] == 32 and 16 in found["episodes"]
    assert "constructor arguments" not in output
