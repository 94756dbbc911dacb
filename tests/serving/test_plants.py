"""A plant from its workbook to a trained and served policy, as the manual writes it."""

import json
import re
from pathlib import Path

import httpx
import mlflow
import numpy as np
import pytest

from albp_rllib import Schedule, State, check, read_line
from albp_rllib.formats.documents import read_schedule, write_line
from albp_rllib.model.generators.books import Books
from albp_rllib.serving.process import running_server
from tests.commands import albp_here

MANUAL = (Path(__file__).parents[2] / "docs/plants.md").read_text()
STATE = next(
    json.loads(b) for b in re.findall(r"```json\n(.*?)```", MANUAL, re.S) if "-state/2" in b
)
BOOTH = {
    "stations": [{"id": "booth", "setup": 5, "family": "red"}],
    "tasks": [
        {"id": "t", "duration": 3, "family": "blue"},
        {"id": "u", "duration": 1, "after": ["t"]},
    ],
}


def test_convert_sweep_export_solve_and_replan_over_http(ray_cluster, tracking_uri, tmp_path):
    book, result, bundle, plan = (tmp_path / n for n in ("w.xlsx", "r.json", "policy", "plan.xlsx"))
    albp_here("convert", "workshop", book)
    settings = ["init=shipped", "algo.lr=1e-3,3e-3", "budget.episodes=32", "budget.exact_seconds=1"]
    settings += ["budget.unseen=4", "budget.search_seconds=0", "cluster.concurrency=1"]
    # One book stands in for the 96 that each trial would otherwise draw to validate on.
    (past := tmp_path / "past").mkdir()
    write_line(Books(read_line(book)).draw(np.random.default_rng(0)), past / "week.json")
    settings += [f"validation={past}"]
    board = albp_here(
        "sweep", f"line={book}", *settings, f"tracking.uri={tracking_uri}", f"result={result}"
    )
    assert re.search(r"cost +deviation +tardiness +makespan", board)
    sweep = json.loads(result.read_text())
    best = min(sweep["trials"], key=lambda trial: trial["verdict"]["trained"]["cost"])
    metrics = mlflow.MlflowClient(tracking_uri).get_run(sweep["best"]).data.metrics
    assert (metrics["cost"], metrics["tardiness"]) == (best["cost"], best["tardiness"])
    assert {"train/cost", "train/tardiness", "gap_to_exact"} <= set(metrics)

    albp_here("export", sweep["run_id"], "--out", bundle, "--tracking-uri", tracking_uri)
    options = ("--method", "policy", "--policy", bundle, "--out", plan, "--json")
    assert json.loads(albp_here("solve", book, *options))["cost"] == best["cost"]
    assert json.loads(albp_here("check", book, plan, "--json"))["cost"] == best["cost"]
    line = read_line(book)
    assert read_schedule(plan, line).tasks[0].start_at == line.start

    with running_server(str(bundle)) as server, httpx.Client(trust_env=False, timeout=60) as http:
        body = {"line": line.to_dict(), "state": STATE}
        reply = http.post(f"{server.url}/v1/schedule", json=body).raise_for_status().json()
    assert check(line, Schedule.from_dict(reply), State.from_dict(STATE)) == []
    assert reply["format"] == "albp-schedule/2"


def test_dispatch_asks_for_a_setup_and_then_for_its_task(http):
    def ask(**state):
        return http.post("/v1/dispatch", json={"line": BOOTH, "state": state}).json()

    set_up = {"station": "booth", "family": "blue", "task": "t", "remaining": 5}
    assert ask() == {"start": [], "set_up": [set_up], "ask_again_at": 5}
    ready = [{"station": "booth", "family": "blue", "remaining": 0}]
    assert ask(now=5, changeovers=ready)["start"] == [{"id": "t", "station": "booth"}]
    assert ask(now=8, done=["t"], families={"booth": "blue"})["set_up"][0]["family"] is None


@pytest.mark.parametrize(("quantity", "words"), [(601, "601 tasks"), (10**9, "raise 'lot'")])
@pytest.mark.parametrize("route", ["/v1/schedule", "/v1/dispatch"])
def test_the_limits_count_the_tasks_of_the_orders(http, route, quantity, words):
    line = {
        "stations": [{"id": "w"}],
        "products": [{"id": "p", "tasks": [{"id": "t", "duration": 1}]}],
        "orders": [{"id": "o", "product": "p", "quantity": quantity}],
    }
    reply = http.post(route, json={"line": line})
    assert reply.status_code == 422
    assert words in reply.json()["detail"]


def test_a_warning_about_the_line_is_among_the_notes(http):
    line = BOOTH | {"stations": [{"id": "booth", "setup": {"blue": {"grey": 1}}}]}
    for route in ("/v1/schedule", "/v1/dispatch"):
        assert "family 'grey'" in http.post(route, json={"line": line}).json()["notes"][-1]


def test_the_service_searches_on_request_and_within_its_limit(http):
    def ask(**options):
        return http.post("/v1/schedule", json={"line": read_line("ebike").to_dict(), **options})

    assert ask(method="search").json()["makespan"] <= 84 < ask().json()["makespan"]
    assert ask(method="search", time_limit=0.2).json()["method"] == "search"
    assert "--max-seconds" in ask(method="search", time_limit=11).json()["detail"]
