"""The Compose stack, from its own commands, as plain processes on loopback; and S3 from moto."""

import re
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import boto3
import httpx
import pytest

from albp_rllib.experiments.store import open_store
from tests.cluster.deployment import SERVICES, image_environment, instructions
from tests.experiments.processes import Process, clean_environment, loopback_only

SECRETS = {"RAY_AUTH_TOKEN": "token-of-the-tests", "POSTGRES_PASSWORD": "password-of-the-tests"}
HOSTS = {"postgres": "127.0.0.1", "mlflow": "127.0.0.1", "head": "127.0.0.2"}
S3 = {
    "AWS_ENDPOINT_URL": "http://127.0.0.1:9000",
    "AWS_ACCESS_KEY_ID": "tests",
    "AWS_SECRET_ACCESS_KEY": "secret-of-the-tests",
    "AWS_REGION": "us-east-1",
    "AWS_EC2_METADATA_DISABLED": "true",
}


def answers(url):
    with suppress(httpx.TransportError):
        return httpx.get(url, trust_env=False).is_success


class Stack:
    def __init__(self, folder, exits):
        self.folder, self._exits, self.workers = folder, exits, {}
        self.data, self._started = folder / "data", 0
        image = {k: v for k, v in image_environment().items() if not k.startswith("NUMBA_")}
        self.base = clean_environment(folder) | image | S3 | {"RAY_TMPDIR": str(folder)}
        (marker,) = (step for step in instructions("RUN") if "ray_bootstrap_config" in step)
        subprocess.run(marker, shell=True, cwd=folder, check=True)

    def start(self):
        # One node at a time: a raylet gives up if its agent takes 15 s to start.
        self._ray_node("head", HOSTS["head"]).until(lambda: self._healthy("head"))
        self.add_worker("127.0.0.3")
        self.add_worker("127.0.0.4")
        s3 = self._spawn("s3", ["moto_server", "--host=127.0.0.1", "--port=9000"], self.base)
        self.start_tracker()
        s3.until(lambda: answers(S3["AWS_ENDPOINT_URL"]))
        self.s3 = boto3.client(
            "s3",
            endpoint_url=S3["AWS_ENDPOINT_URL"],
            region_name=S3["AWS_REGION"],
            aws_access_key_id=S3["AWS_ACCESS_KEY_ID"],
            aws_secret_access_key=S3["AWS_SECRET_ACCESS_KEY"],
        )
        self.s3.create_bucket(Bucket="runs")

    def start_tracker(self):
        self._start_postgres()
        self.start_mlflow()
        self.tracker = open_store(self.environment("head")["MLFLOW_TRACKING_URI"])

    def start_mlflow(self):
        self.mlflow = self._service("mlflow", "--workers=1")
        self.mlflow.until(lambda: self._healthy("mlflow"))

    def add_worker(self, address, *extra):
        self.workers[address] = self._ray_node("worker", address, *extra)

    def run(self, *command, folder=None, **environment):
        """A user's command, with the environment of the head's container."""
        self._started += 1
        variables = self.environment("head") | environment
        process = Process(command, folder or self.folder, variables, f"command-{self._started}")
        return self._exits.enter_context(process)

    def albp(self, *arguments, **environment):
        return self.run("albp", *arguments, f"cluster.address={HOSTS['head']}:6379", **environment)

    def busy_actors(self, title):
        """For each worker node that has one, a process whose title starts so."""
        found = {address: node.family(title) for address, node in self.workers.items()}
        return {address: actors[0] for address, actors in found.items() if actors}

    def environment(self, service):
        given = SERVICES[service]["environment"]
        return self.base | {name: self._local(value) for name, value in given.items()}

    def _local(self, text):
        """Compose's variables filled in, and its host names and volumes moved to this machine."""
        text = re.sub(r"\$\{(\w+):[?-]([^}]*)\}", lambda m: SECRETS.get(m[1], m[2]), text)
        text = re.sub(rf"\b({'|'.join(HOSTS)}):(?=\d)", lambda m: f"{HOSTS[m[1]]}:", text)
        return re.sub(r"(^|=)/data", lambda m: f"{m[1]}{self.data}", text)

    def _service(self, name, *extra):
        command = [*map(self._local, SERVICES[name]["command"]), *extra]
        return self._spawn(name, command, self.environment(name))

    def _ray_node(self, name, address, *extra):
        first_port = 10_000 + 1000 * int(address.rpartition(".")[2])
        ports = f"--min-worker-port={first_port}", f"--max-worker-port={first_port + 999}"
        lean = "--include-log-monitor=false"
        node = self._service(name, f"--node-ip-address={address}", *ports, lean, *extra)
        node.until(lambda: "Ray runtime started" in node.output)
        return node

    def _spawn(self, name, command, environment):
        self._started += 1
        process = Process(command, self.folder, environment, f"{name}-{self._started}")
        return self._exits.enter_context(process)

    def _healthy(self, name):
        check = SERVICES[name]["healthcheck"]["test"][1:]
        dead_proxy = {"http_proxy": "http://127.0.0.1:9", "no_proxy": ""}
        return (
            subprocess.run(check, env=self.base | dead_proxy, capture_output=True).returncode == 0
        )

    def _start_postgres(self):
        """What the postgres image does at its first start. The server refuses to run as root."""
        found = [shutil.which("initdb"), *Path("/usr/lib/postgresql").glob("*/bin/initdb")]
        if not any(found):
            pytest.skip("PostgreSQL is not installed")
        tools, given = (
            Path(next(filter(None, found))).resolve().parent,
            self.environment("postgres"),
        )
        user, password, data = given["POSTGRES_USER"], self.folder / "password", self.folder / "db"
        password.write_text(given["POSTGRES_PASSWORD"])
        as_user = ["unshare", "--user", "--map-user=1"]
        access = [f"--username={user}", f"--pwfile={password}", "--auth=scram-sha-256"]
        initdb = [*as_user, tools / "initdb", "--no-sync", "--encoding=UTF8", *access, data]
        self._spawn("initdb", initdb, self.base).finish()
        server = [*as_user, tools / "postgres", "-D", data, "-k", "", "-h", HOSTS["postgres"], "-F"]
        self._spawn("postgres", server, self.base).until(lambda: self._healthy("postgres"))
        createdb = [tools / "createdb", f"--host={HOSTS['postgres']}", f"--username={user}", user]
        self._spawn("createdb", createdb, self.environment("mlflow")).finish()


@contextmanager
def _new_stack():
    # Ray's sockets need a shorter path than pytest's folders have.
    with loopback_only(), tempfile.TemporaryDirectory(dir="/tmp") as folder, ExitStack() as exits:
        yield Stack(Path(folder), exits)


@pytest.fixture
def idle_stack():
    """A stack for one test, which starts the services that it needs."""
    with _new_stack() as stack:
        yield stack


@pytest.fixture(scope="module")
def stack():
    with _new_stack() as stack:
        stack.start()
        yield stack
