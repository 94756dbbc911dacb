import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

from albp_rllib import check, read_line
from albp_rllib.serving.process import running_server
from tests.commands import albp_here
from tests.floor import drive

LINE = "assembly:1"


def albp(*arguments):
    command = [sys.executable, "-m", "albp_rllib", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


@contextmanager
def mlflow_server(model_uri, tracking_uri):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "mlflow", "models", "serve", "-m", model_uri]
    command += ["--env-manager", "local", "--host", "127.0.0.1", "--port", str(port)]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"MLFLOW_TRACKING_URI": tracking_uri, "PATH": path}
    process = psutil.Popen(command, env=environment)
    client = httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False)
    try:
        for _ in range(1500):
            assert process.poll() is None
            with suppress(httpx.ConnectError):
                client.get("/ping")
                break
            time.sleep(0.2)
        yield client
    finally:
        client.close()
        for started in [*process.children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                started.terminate()
        process.wait()


def test_train_register_serve_and_drive_a_line_through_a_breakdown(
    ray_cluster, tracking_uri, tmp_path
):
    line, result, bundle = read_line(LINE), tmp_path / "result.json", tmp_path / "bundle"
    settings = ["policy=general", "budget.episodes=200", "budget.exact_seconds=0"]
    albp_here(
        "train", f"line={LINE}", *settings, f"tracking.uri={tracking_uri}", f"result={result}"
    )
    run_id, store = json.loads(result.read_text())["run_id"], ("--tracking-uri", tracking_uri)
    # In a process of its own, the export has no Ray and nothing that training left in memory.
    albp("export", run_id, "--out", bundle, "--register", "floor", *store)
    planned = json.loads(
        albp_here("solve", LINE, "--method", "policy", "--policy", bundle, "--json")
    )["tasks"]

    with mlflow_server("models:/floor/1", tracking_uri) as client:
        records = [{"line": json.dumps(line.to_dict())}]
        [reply] = client.post("/invocations", json={"dataframe_records": records}).json()[
            "predictions"
        ]
    assert json.loads(reply["schedule"])["tasks"] == planned

    victim = next(task for task in planned if task["start"] == 0 and task["end"] > 1)
    breakdown = (1, victim["station"], victim["end"] + 5)
    with running_server("models:/floor/1", *store) as server, httpx.Client(trust_env=False) as http:

        def ask(state):
            body = {"line": line.to_dict(), "state": state}
            return http.post(f"{server.url}/v1/dispatch", json=body).raise_for_status().json()

        served = http.get(f"{server.url}/healthz").json()["policy"]["networks"]
        history, interrupted = drive(line, ask, breakdown)

    assert served == json.loads((bundle / "bundle.json").read_text())["networks"]
    assert victim["id"] in interrupted
    outage = {"closed": [(breakdown[0], breakdown[2])]}
    stations = [s.model_copy(update=outage if s.id == breakdown[1] else {}) for s in line.stations]
    assert check(line.model_copy(update={"stations": stations}), history) == []
