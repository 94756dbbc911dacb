import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import psutil
import pytest
from fastapi.testclient import TestClient

from albp_rllib import InputError, Line, read_line, solve
from albp_rllib.serving.app import Settings, create_app
from albp_rllib.serving.documents import Limits

PAPER = read_line("paper").to_dict()


def test_a_schedule_is_the_one_that_solve_gives(http):
    line = read_line("factory:1")
    body = {"line": line.to_dict(), "samples": 20, "seed": 3}
    served = http.post("/v1/schedule", json=body).json()
    expected = solve(line, method="policy", samples=20, seed=3).to_dict()
    assert served["tasks"]
    assert served | {"seconds": 0} == expected | {"seconds": 0}


def test_a_schedule_just_in_time(http):
    line = {"stations": [{"id": "w"}], "tasks": [{"id": "t", "duration": 2, "due": 30}]}
    served = http.post("/v1/schedule", json={"line": line, "just_in_time": 5}).json()
    assert served["tasks"][0]["end"] == 25
    refused = http.post("/v1/schedule", json={"line": line, "just_in_time": -1})
    assert (refused.status_code, "just_in_time" in refused.text) == (422, True)


def test_an_impossible_deadline_is_an_answer_and_no_error(http):
    reply = http.post("/v1/schedule", json={"line": PAPER, "state": {"now": 19}})
    assert (reply.status_code, reply.json()["status"]) == (200, "infeasible")
    assert "t1" in reply.json()["conflict"]


def test_faults_read_as_on_the_command_line(http):
    line = PAPER | {"tasks": [{"id": "a", "duration": -1, "aftr": []}]}
    with pytest.raises(InputError) as expected:
        Line.from_dict(line)
    reply = http.post("/v1/schedule", json={"line": line})
    assert (reply.status_code, reply.json()["faults"]) == (422, expected.value.faults)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "JSON"),
        (b"\xff{}", "not UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (b"[]", "a mapping"),
        (b"{}", "'line' is missing"),
        (b'{"line": {}, "\\ud800": 1}', "request"),
        ({"line": PAPER, "sampels": 2}, "did you mean 'samples'"),
        ({"line": PAPER, "samples": 0}, "samples"),
        ({"line": PAPER, "samples": 201}, "limit of 200"),
        ({"line": {"tasks": [{}] * 300}, "samples": 101}, "limit of 100 for 300 tasks"),
        ({"line": {"tasks": [{}] * 601}}, "raise --max-tasks"),
        ({"line": {"tasks": [{}] * 500, "stations": [{}] * 121}}, "takes 60,000"),
        ({"line": PAPER, "state": {"done": ["t2"]}}, "'t2' is done before its predecessor 't1'"),
        ({"line": "paper"}, "a mapping"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_422_with_the_reason(http, body, words):
    reply = http.post("/v1/schedule", content=body if isinstance(body, bytes) else json.dumps(body))
    assert reply.status_code == 422
    assert words in reply.json()["detail"]


@pytest.mark.parametrize(
    "content", [b" " * 200_001, iter([b" " * 150_000] * 2)], ids=["whole", "chunks"]
)
def test_an_oversized_body_gets_413(http, content):
    assert http.post("/v1/dispatch", content=content).status_code == 413


def test_equal_requests_get_equal_replies_under_load(http):
    bodies = [{"line": read_line(f"10x15:{seed}").to_dict(), "samples": 8} for seed in range(4)]

    def ask(body):
        return http.post("/v1/schedule", json=body).raise_for_status().json()["tasks"]

    alone = [ask(body) for body in bodies]
    with ThreadPoolExecutor(8) as clients:
        assert list(clients.map(ask, bodies * 6)) == alone * 6


def test_a_busy_route_holds_up_no_other_and_turns_away_what_it_cannot_queue(monkeypatch):
    app, solving, may_finish = create_app(Settings(limits=Limits(waiting=1))), Event(), Event()

    def slow_solve(line, **options):
        solving.set()
        may_finish.wait(60)
        return solve(line, **options)

    monkeypatch.setattr("albp_rllib.serving.app.solve", slow_solve)
    with TestClient(app) as client, ThreadPoolExecutor(1) as other_client:
        slow = other_client.submit(client.post, "/v1/schedule", json={"line": PAPER})
        assert solving.wait(60)
        assert client.get("/healthz").json()["status"] == "ok"
        assert client.post("/v1/dispatch", json={"line": PAPER, "state": {}}).json()["start"]
        refused = client.post("/v1/schedule", json={"line": PAPER})
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "1")
        may_finish.set()
        assert slow.result().status_code == 200


def test_stray_paths_add_no_metric_series(http):
    http.get("/no/such/page")
    text = http.get("/metrics").text
    assert 'route="other",status="404"' in text
    assert "such" not in text


def test_the_docs_page_needs_no_internet(http):
    page = http.get("/docs").text
    assert "swagger-ui" in page
    assert "https://" not in page


@pytest.mark.skipif(sys.platform != "linux", reason="reads the process's memory maps")
def test_it_listens_on_loopback_and_loads_no_training_library(server):
    process = psutil.Process(server.process.pid)
    assert {c.laddr.ip for c in process.net_connections() if c.status == "LISTEN"} == {"127.0.0.1"}
    folders = {part for mapped in process.memory_maps() for part in Path(mapped.path).parts}
    assert "onnxruntime" in folders
    assert not folders & {"torch", "ray", "ortools"}


# The phase "coverage" varies every key of a line, so it is run on two routes and not on all.
@pytest.mark.parametrize(
    ("others", "phases", "routes"),
    [("exclude", "examples,coverage,fuzzing", 4), ("include", "examples,fuzzing", 5)],
)
def test_schemathesis_finds_no_server_error(server, tmp_path, others, phases, routes):
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
    command += [
        "--checks",
        "not_a_server_error,response_schema_conformance,status_code_conformance",
    ]
    command += [f"--{others}-path-regex", "balance|promise|what-if|risk"]
    command += ["--phases", phases, "--max-examples", "20", "--seed", "0"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert f"Tested: {routes}" in result.stdout, result.stdout


def test_a_line_that_was_seen_is_not_taken_for_one_that_merely_equals_it(http):
    def ask(duration, state=None):
        line = {"stations": [{"id": "w"}], "tasks": [{"id": "a", "duration": duration}]}
        return http.post("/v1/dispatch", json={"line": line, "state": state})

    assert ask(1).json() == ask(1).json() == {"start": [{"id": "a", "station": "w"}]}
    assert ask(1, {"now": 1, "done": ["a"]}).json() == {"start": []}
    assert "unknown task 'b'" in ask(1, {"done": ["b"]}).json()["detail"]
    assert ask(True).status_code == 422


def test_a_known_line_changes_no_answer_and_no_refusal(http):
    def line(name):
        return json.dumps({"stations": [{"id": "w"}], "tasks": [{"id": name, "duration": 2}]})

    bodies = [
        f'{{"state": {{"now": 0}}, "line": {line("known")}}}',
        f'{{"line": {line("known")}, "state": {{"now": }}}}',
        f'{{"line": {line("known")}, "line": {line("known")}}}',
        f'{{"line": {line("known")}, "samples": 2}}',
        f'{{"state": {{"line": {line("known")}}}, "line": {line("other")}}}',
        f'[{{"line": {line("known")}}}]',
    ]
    unknown = [http.post("/v1/dispatch", content=body).json() for body in reversed(bodies)]
    known = [http.post("/v1/dispatch", content=body).json() for body in bodies]
    assert known == unknown[::-1]
    assert known[0] == {"start": [{"id": "known", "station": "w"}]}
    assert all("faults" in reply for reply in known[1:])
