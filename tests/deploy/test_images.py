"""The images' commands and health checks, as the manifests give them and as the images' user."""

import re

import httpx
import pytest

from albp_rllib import load_policy
from tests.cluster.conftest import answers
from tests.cluster.deployment import SERVICES, manifest
from tests.deploy.conftest import COMMIT
from tests.experiments.books import book
from tests.experiments.processes import unrouted_packets
from tests.serving.load import metric

pytestmark = pytest.mark.deploy
TRAINING, SERVING = "albp-rllib", "albp-rllib-serve"
DEAD_PROXY = {"http_proxy": "http://127.0.0.1:9"}
TRACKER = {"MLFLOW_TRACKING_URI": "http://127.0.0.1:5000"}


@pytest.fixture(scope="module")
def start(images, host):
    """The images are built first, while there is a network."""

    def start(image, *words, volumes=(), **environment):
        return host.start(images.command(image, words, environment, volumes))

    return start


def passes(start, image, check, **environment):
    kind, *words = check
    assert kind == "CMD"
    return start(image, *words, **DEAD_PROXY, **environment).popen.wait() == 0


@pytest.fixture(scope="module")
def mlflow(start, host):
    """Compose's command, with SQLite in place of PostgreSQL's image."""
    service, volumes = SERVICES["mlflow"], [f"{host.volume('artifacts')}:/data/artifacts"]
    store = "--backend-store-uri=sqlite:////data/artifacts/mlflow.db"
    command = [store if word.startswith("--backend") else word for word in service["command"]]
    assert not passes(start, TRAINING, service["healthcheck"]["test"])
    server = start(TRAINING, *command, "--workers=1", volumes=volumes)
    server.until(lambda: passes(start, TRAINING, service["healthcheck"]["test"]))


def test_each_image_runs_its_own_command_as_its_user_and_compiles_nothing(images, start):
    for image in (TRAINING, SERVING):
        assert start(image, "id", "-u").finish().strip() == "10001"
    assert "sweep" in start(TRAINING, *images.config(TRAINING)["Cmd"]).finish()
    solved = start(TRAINING, "albp", "solve", "workshop", "--time-limit", "1").finish()
    assert "checked" in solved and "compiling" not in solved

    config = images.config(SERVING)
    check = config["Healthcheck"]["Test"]
    assert not passes(start, SERVING, check)
    # As on a read-only file system, its user can write nowhere but to /tmp.
    with start(SERVING, *config["Entrypoint"], *config["Cmd"]) as server:
        server.until(lambda: passes(start, SERVING, check))
        body = {"line": book(0).to_dict(), "method": "search", "time_limit": 0.2}
        reply = httpx.post("http://127.0.0.1:8000/v1/schedule", json=body, trust_env=False)
        assert reply.json()["tasks"] and "compiling" not in server.output


def test_a_head_and_a_worker_of_compose_run_a_sweep(start, host, mlflow):
    volumes = [f"{host.volume('checkpoints')}:/data", f"{host.volume('ray')}:/tmp"]
    shared = TRACKER | {"RAY_AUTH_TOKEN": "token-of-the-tests", "ALBP_STORAGE": "/data"}

    def node(name, address, *more):
        words = (re.sub(r"\$\{\w+:-(\w+)\}", r"\1", word) for word in SERVICES[name]["command"])
        command = [word.replace("=head:", "=127.0.0.2:") for word in words]
        return start(
            TRAINING, *command, f"--node-ip-address={address}", *more, volumes=volumes, **shared
        )

    with node("head", "127.0.0.2") as head:
        head.until(lambda: passes(start, TRAINING, SERVICES["head"]["healthcheck"]["test"]))
        ports = "--min-worker-port=20000", "--max-worker-port=20999"
        with node("worker", "127.0.0.3", *ports) as worker:
            worker.until(lambda: "Ray runtime started" in worker.output)
            sweep = ["albp", "sweep", "line=paper", "seed=0,1", "budget.episodes=128"]
            output = start(
                TRAINING, *sweep, "cluster.address=127.0.0.2:6379", volumes=volumes, **shared
            )
            assert "[2/2]" in output.finish() and "compiling" not in worker.output


def test_the_cron_job_promotes_what_the_server_beside_it_then_serves(images, start, host, mlflow):
    (job,) = manifest("CronJob", "albp-weekly")["jobTemplate"]["spec"]["template"]["spec"][
        "containers"
    ]
    (pod,) = manifest("Deployment", "albp-floor")["template"]["spec"]["containers"]
    books, url = f"{host.volume('books')}:/books", "http://127.0.0.1:8000"
    first = ["export", "shipped", "--register", "floor", "--alias", "live"]
    strays = unrouted_packets()
    start(TRAINING, "albp", *first, **TRACKER).finish()
    command = [*images.config(SERVING)["Entrypoint"], *pod["args"], "--watch=0.5"]
    with start(SERVING, *command, volumes=[books], ALBP_TOKEN="secret", **TRACKER) as server:
        server.until(lambda: answers(url + pod["readinessProbe"]["httpGet"]["path"]))
        http = httpx.Client(
            base_url=url, trust_env=False, headers={"Authorization": "Bearer secret"}
        )
        for week in range(3):
            reply = http.post("/v1/schedule", json={"line": book(week, 120).to_dict()})
            assert reply.headers["X-Albp-Policy"] == "models:/floor/1"
        short = ["init=shipped", "budget.episodes=256", "budget.evaluations=1", "budget.unseen=0"]
        volumes = [f"{books}:ro", f"{host.volume('checkpoints')}:/data"]
        week = start(
            TRAINING, *job["command"], *short, volumes=volumes, ALBP_STORAGE="/data", **TRACKER
        )
        assert "@live is now version 2" in week.finish() and "compiling" not in week.output
        server.until(lambda: metric(url, "albp_policy_swaps_total"))
        assert http.get("/healthz").json()["policy"]["name"] == "models:/floor/2"
        assert "compiling" not in server.output
    assert unrouted_packets() == strays
    live = load_policy("models:/floor@live", TRACKER["MLFLOW_TRACKING_URI"])
    assert live.manifest.provenance["lineage"]["commit"] == COMMIT
