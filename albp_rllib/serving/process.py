"""`albp serve` or `albp app` as a child process on a free port, for benchmarks and tests."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

START_SECONDS = 300


class Server(NamedTuple):
    process: subprocess.Popen[bytes]
    port: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def connect(self) -> HTTPConnection:
        return HTTPConnection("127.0.0.1", self.port, timeout=START_SECONDS)


@contextmanager
def running_server(
    *arguments: str, environment: Mapping[str, str] = {}, verb: str = "serve"
) -> Iterator[Server]:
    command = [sys.executable, "-m", "albp_rllib", verb, "--port", "0", *arguments]
    inherited = {name: value for name, value in os.environ.items() if name != "ALBP_TOKEN"}
    with TemporaryDirectory() as folder, (log := Path(folder, "log")).open("wb") as output:
        # The page keeps its plants here, and not among the user's own.
        command += ["--data", folder] * (verb == "app" and "--data" not in arguments)
        process = subprocess.Popen(command, stderr=output, env={**inherited, **environment})
        try:
            yield _when_healthy(process, log)
        finally:
            process.terminate()
            process.wait()


def _when_healthy(process: subprocess.Popen[bytes], log: Path) -> Server:
    give_up = time.monotonic() + START_SECONDS
    while process.poll() is None and time.monotonic() < give_up:
        address = re.search(r"http://[\d.]+:(\d+)\n", log.read_text())
        if address and _answers(server := Server(process, int(address[1]))):
            return server
        time.sleep(0.1)
    raise RuntimeError(f"the server did not start:\n{log.read_text()}")


def _answers(server: Server) -> bool:
    connection = server.connect()
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status == 200
    except ConnectionError:
        return False
    finally:
        connection.close()
