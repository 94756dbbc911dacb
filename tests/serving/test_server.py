import json
import shutil
import socket
import time
from contextlib import closing

import httpx
import pytest

from albp_rllib import InputError, load_policy, read_line
from albp_rllib.cli.serve import serve
from albp_rllib.serving.documents import Limits
from albp_rllib.serving.process import running_server
from albp_rllib.serving.server import bind
from tests.serving.workers import kill_workers, workers_of

BODY = {"line": read_line("paper").to_dict(), "state": {}}


def finishes_its_request_when_stopped(server, headers):
    connection = server.connect()
    connection.request("GET", "/healthz")
    connection.getresponse().read()
    body = json.dumps({"line": read_line("wide-500").to_dict(), "samples": 40}).encode()
    connection.request(
        "POST",
        "/v1/schedule",
        None,
        headers | {"Content-Length": len(body), "Expect": "100-continue"},
    )
    connection.sock.recv(1, socket.MSG_PEEK)  # "100 Continue": the request is in hand
    server.process.terminate()
    connection.send(body)
    return len(json.load(connection.getresponse())["tasks"]) == 500 and server.process.wait() == 0


def test_a_stop_finishes_the_request_in_hand():
    with running_server() as server:
        assert finishes_its_request_when_stopped(server, {})


def test_a_port_is_taken_while_its_server_warms_up():
    with bind("127.0.0.1", 0) as first:
        port = first.getsockname()[1]
        with pytest.raises(InputError, match="cannot listen"):
            bind("127.0.0.1", port)


def test_requests_whose_clients_have_gone_are_not_solved():
    """Each search would take a day, and they are more than the queue holds."""
    search = {"line": read_line("workshop").to_dict(), "method": "search", "time_limit": 86_400}
    with running_server("--max-seconds", "86400") as server:
        for _ in range(Limits.waiting + 6):
            with closing(server.connect()) as connection:
                connection.request("POST", "/v1/schedule", json.dumps(search))
                httpx.get(f"{server.url}/healthz", trust_env=False)
        reply = httpx.post(f"{server.url}/v1/schedule", json=BODY, trust_env=False, timeout=120)
        assert reply.json()["makespan"] > 0
        metrics = httpx.get(f"{server.url}/metrics", trust_env=False).text
        assert 'status="499"' in metrics and 'status="503"' not in metrics
    with running_server("--port", str(server.port)) as again:
        assert again.port == server.port


def test_several_workers_share_a_token_their_metrics_and_a_clean_stop():
    right = {"Authorization": "Bearer open-sesame"}
    with running_server("--workers", "2", environment={"ALBP_TOKEN": "open-sesame"}) as server:

        def status(headers):
            url = f"{server.url}/v1/dispatch"
            return httpx.post(url, json=BODY, headers=headers, trust_env=False).status_code

        wrong = [{}, {"Authorization": "Bearer open"}, {"Authorization": "Bearer é".encode()}]
        assert [status(headers) for headers in wrong] == [401] * 3
        assert [status(right) for _ in range(10)] == [200] * 10
        metrics = httpx.get(f"{server.url}/metrics", trust_env=False).text
        assert 'albp_requests_total{route="/v1/dispatch",status="200"} 10.0' in metrics
        assert finishes_its_request_when_stopped(server, right)


def test_workers_that_freeze_and_then_die_are_replaced():
    with running_server("--workers", "2") as server:
        for worker in workers_of(server):
            worker.suspend()
        time.sleep(2)  # the supervisor pings twice a second, so it now waits for an answer
        kill_workers(server)
        reply = httpx.post(f"{server.url}/v1/dispatch", json=BODY, trust_env=False, timeout=120)
        assert reply.status_code == 200


def test_a_port_in_use_is_refused(server):
    with pytest.raises(InputError, match="give another --host or --port"):
        serve(port=server.port)


def test_an_empty_token_does_not_open_the_server(monkeypatch):
    monkeypatch.setenv("ALBP_TOKEN", "")
    with pytest.raises(InputError, match="ALBP_TOKEN is empty"):
        serve(port=0)


def test_a_damaged_bundle_is_refused_before_serving(tmp_path):
    bundle = shutil.copytree(load_policy().folder, tmp_path / "bundle")
    (bundle / "general.onnx").write_bytes(b"cut off")
    with pytest.raises(InputError, match="damaged"):
        serve(str(bundle), port=0)
