"""Clients that keep asking a server, and note which policy gave which plan."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from typing import NamedTuple

import httpx


class Reply(NamedTuple):
    asked_at: float
    answered_at: float
    policy: str
    cost: float


@contextmanager
def under_load(url, line, clients=3):
    """Each request has a connection of its own, so every worker gets some. None may fail."""
    stop, replies, body = Event(), [], {"line": line.to_dict()}

    def ask():
        with httpx.Client(trust_env=False, timeout=60, headers={"Connection": "close"}) as client:
            while not stop.wait(0.05):
                asked_at = time.monotonic()
                reply = client.post(f"{url}/v1/schedule", json=body).raise_for_status()
                name, cost = reply.headers["X-Albp-Policy"], reply.json()["cost"]
                replies.append(Reply(asked_at, time.monotonic(), name, cost))

    with ThreadPoolExecutor(clients) as pool:
        asking = [pool.submit(ask) for _ in range(clients)]
        try:
            yield replies
        finally:
            stop.set()
        for client in asking:
            client.result()


def assert_one_swap(replies, old, new):
    """Once anyone has had the new policy's answer, nobody who asks gets the old one's."""
    assert {reply.policy for reply in replies} == {old, new}
    first_new = min(reply.answered_at for reply in replies if reply.policy == new)
    assert max(reply.asked_at for reply in replies if reply.policy == old) < first_new


def metric(url, name):
    rows = httpx.get(f"{url}/metrics", trust_env=False).text.splitlines()
    return next((float(row.split()[-1]) for row in rows if row.startswith(f"{name} ")), None)
