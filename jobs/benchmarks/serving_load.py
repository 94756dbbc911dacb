"""Concurrent clients for a minute: errors, unequal replies, memory and the health check's delay."""

import json
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from itertools import cycle, islice
from typing import Any

import numpy as np
import psutil
import typer

from albp_rllib.cli.output import print_table
from albp_rllib.engine.random_state import random_state
from albp_rllib.model.generators import generate
from albp_rllib.serving.process import Server, running_server

Request = tuple[str, bytes]
MOST_GROWTH = 0.02


def requests() -> list[Request]:
    made = []
    for seed in range(24):
        line = generate("mixed", seed)
        state = random_state(line, np.random.default_rng(seed), down=1)
        body = {"line": line.to_dict(), "state": state.to_dict()}
        made.append(("/v1/dispatch", json.dumps(body).encode()))
        made.append(("/v1/schedule", json.dumps(body | {"samples": 8, "seed": seed}).encode()))
    return made


def ask(connection: HTTPConnection, request: Request) -> dict[str, Any] | None:
    """The reply without its timing; None for an error."""
    connection.request("POST", *request)
    response = connection.getresponse()
    text = response.read()
    return json.loads(text) | {"seconds": 0} if response.status == 200 else None


def client(server: Server, expected: dict[Request, Any], skip: int, stop: float) -> Counter[str]:
    connection, counts = server.connect(), Counter[str]()
    for request in islice(cycle(expected), skip, None):
        if time.monotonic() > stop:
            break
        reply = ask(connection, request)
        counts.update(requests=1, errors=reply is None, unequal=reply != expected[request])
    return counts


def watch(server: Server, stop: float) -> tuple[list[float], list[float]]:
    """The server's memory in MB and the health check's delay in ms, five times a second."""
    connection, process, memory, delays = (
        server.connect(),
        psutil.Process(server.process.pid),
        [],
        [],
    )
    while (began := time.monotonic()) < stop:
        connection.request("GET", "/healthz")
        connection.getresponse().read()
        delays.append(1000 * (time.monotonic() - began))
        memory.append(process.memory_info().rss / 1e6)
        time.sleep(0.2)
    return memory, delays


def main(seconds: float = 60, clients: int = 8) -> None:
    with running_server() as server, ThreadPoolExecutor(clients) as pool:
        expected = {request: ask(server.connect(), request) for request in requests()}
        stop = time.monotonic() + seconds
        running = [pool.submit(client, server, expected, 5 * n, stop) for n in range(clients)]
        memory, delays = watch(server, stop)
        counts = sum((future.result() for future in running), Counter[str]())
    early, late = memory[len(memory) // 4], memory[-1]
    rows: list[list[object]] = [[name, counts[name]] for name in ("requests", "errors", "unequal")]
    rows += [["MB after a quarter of the time", round(early, 1)], ["MB at the end", round(late, 1)]]
    rows += [
        ["median ms of /healthz", round(np.median(delays), 1)],
        ["slowest", round(max(delays), 1)],
    ]
    print_table(["figure", "value"], rows)
    if counts["errors"] or counts["unequal"] or late > early * (1 + MOST_GROWTH):
        raise typer.Exit(1)


if __name__ == "__main__":
    typer.run(main)
