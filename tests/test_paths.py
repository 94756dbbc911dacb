"""Every command of the README and of the four paths runs in a shell, with a small budget."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import pytest

from tests.test_docs import ROOT, blocks

pytestmark = pytest.mark.docs

SMALL_BUDGET = "budget.seconds=3 budget.evaluations=1 budget.searched=2 budget.search_seconds=0.1"
SERVERS = ("albp serve", "albp ui", "albp app")
RUN_BY_CI = {"make install": "install", "source .venv/bin/activate": "install", "make test": "test"}


class Terminal(ExitStack):
    """Runs a page's commands in turn. A server stays up until the page ends."""

    def __init__(self, folder):
        super().__init__()
        self.folder, self.run_id, self.port = folder, "", 0
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        self.environment = os.environ | {"PATH": path, "no_proxy": "*", "MLFLOW_TRACKING_URI": ""}

    def run(self, command, exit_code=0):
        command = re.sub(r"budget\.seconds=\d+", SMALL_BUDGET, command)
        command = command.replace("RUN_ID", self.run_id).replace(":8000", f":{self.port}")
        if command.startswith(SERVERS):
            return self.enter_context(self._serving(command))
        done = subprocess.run(["bash", "-c", command], **self._options(subprocess.PIPE))
        assert done.returncode == exit_code, f"{command}\n{done.stdout}"
        if exported := re.search(r"Export the policy: +albp export (\w+)", done.stdout):
            self.run_id = exported[1]
        return done.stdout

    @contextmanager
    def _serving(self, command):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = port = probe.getsockname()[1]
        log = self.folder / f"{port}.log"
        arguments = [*command.split(), "--port", str(port)]
        with (
            log.open("w") as output,
            subprocess.Popen(arguments, **self._options(output)) as server,
        ):
            try:
                while not _answers(port):
                    assert server.poll() is None, log.read_text()
                    time.sleep(0.2)
                yield log.read_text()
            finally:
                server.send_signal(signal.SIGINT)

    def _options(self, output):
        streams = {"stdout": output, "stderr": subprocess.STDOUT, "text": True}
        return {"cwd": self.folder, "env": self.environment, **streams}


def _answers(port):
    with suppress(httpx.TransportError):
        return httpx.get(f"http://127.0.0.1:{port}/", trust_env=False).status_code < 500
    return False


def session_of(page):
    """Each command of the page's `console` blocks, with the lines that are shown under it."""
    for block in blocks(ROOT / "docs/start" / page, "console"):
        for entry in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, *shown = entry.splitlines()
            yield command, shown


def follow(page, terminal, repeats_exactly):
    """Where figures differ from run to run, only the words of the shown lines must appear."""

    def comparable(text):
        if not repeats_exactly:
            text = re.sub(r"[0-9a-f]{32}|[-+]?\d[\d.]*|laser|punch|policy.network=\S+", "0", text)
        return " ".join(text.split())

    for command, shown in session_of(page):
        printed = terminal.run(command, 2 if shown and shown[0].startswith("error:") else 0)
        for piece in (piece for line in shown for piece in line.split("...")):
            assert comparable(piece) in comparable(printed), f"{command}\n{printed}"


@pytest.fixture
def terminal(tmp_path):
    for name in ("docs", "jobs"):
        (tmp_path / name).symlink_to(ROOT / name)
    with Terminal(tmp_path) as terminal:
        terminal.environment["XDG_DATA_HOME"] = str(tmp_path / "data")
        yield terminal


def test_the_readme(terminal):
    ci = (ROOT / ".ci/run").read_text()
    (block,) = blocks(ROOT / "README.md", "sh")
    for command in (row.partition("#")[0].strip() for row in block.splitlines()):
        if command in RUN_BY_CI:
            assert re.search(rf"make( \S+)* {RUN_BY_CI[command]}\s", ci)
        elif command == "make demo":
            assert (
                "demo: $(INSTALLED)\n\t$(BIN)/python jobs/demo.py\n"
                in (ROOT / "Makefile").read_text()
            )
            assert "search, trained policy" in terminal.run("python jobs/demo.py budget.seconds=0")
        else:
            terminal.run(command)
    assert "By station" in (terminal.folder / "plan.html").read_text()


def test_the_planners_path(terminal):
    follow("planner.md", terminal, repeats_exactly=True)


@pytest.mark.parametrize("page", ["ml-engineer.md", "researcher.md"])
def test_the_paths_that_train(page, terminal):
    follow(page, terminal, repeats_exactly=False)


def test_the_contributors_path(terminal):
    """It patches a copy of the package, which keeps its compiled kernels."""
    shutil.copytree(ROOT / "albp_rllib", terminal.folder / "albp_rllib")
    shutil.copytree(ROOT / "tests", terminal.folder / "tests")
    shutil.copy(ROOT / "pyproject.toml", terminal.folder)
    terminal.environment["PYTHONPATH"] = str(terminal.folder)
    (patch,) = blocks(ROOT / "docs/start/contributor.md", "diff")
    (terminal.folder / "rule.patch").write_text(patch)
    follow("contributor.md", terminal, repeats_exactly=True)
