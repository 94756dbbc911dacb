"""A plant policy from past weeks to the service, as the manual writes it."""

import json

import httpx
import mlflow
import numpy as np

from albp_rllib import Schedule, State, check, load_policy, read_line, solve
from albp_rllib.formats.documents import write_line
from albp_rllib.model.generators.books import Books
from albp_rllib.serving.process import running_server
from tests.commands import albp_here
from tests.experiments.tracked import without_tune

LINE = read_line("plant-50:3")


def test_sweep_export_solve_and_serve(ray_cluster, tracking_uri, tmp_path):
    past, result, bundle = (tmp_path / name for name in ("past", "result.json", "policy"))
    past.mkdir()
    for week in range(5):
        write_line(Books(LINE).draw(np.random.default_rng(week)), past / f"week{week}.json")
    store = [f"tracking.uri={tracking_uri}", f"result={result}"]
    settings = ["algo.noise=0.1,0.15", "algo.episodes=16", "budget.episodes=32", "budget.unseen=6"]
    settings += ["budget.search_seconds=0.05", "budget.searched=4", "budget.evaluations=1"]
    with without_tune():
        printed = albp_here("sweep", "policy=plant", f"lines={past}", *settings, *store)
    assert "In 0.05 s on each of 4 of them, the search with this policy is" in printed
    sweep = json.loads(result.read_text())
    assert [trial["episodes"] for trial in sweep["trials"]] == [32, 32]

    run = mlflow.MlflowClient(tracking_uri).get_run(sweep["best"]).data
    (best,) = (trial for trial in sweep["trials"] if trial["run_id"] == sweep["best"])
    searches = best["verdict"]["searches"]
    assert run.params["algo.name"] == "es"
    assert run.metrics["unseen/search_cost"] == searches["trained"]
    assert searches["ratio"]["low"] <= run.metrics["unseen/search_to_shipped"]
    assert run.metrics["unseen/search_to_shipped"] <= searches["ratio"]["high"]

    export = ("--out", bundle, "--register", "plant", "--tracking-uri", tracking_uri)
    albp_here("export", sweep["run_id"], *export)
    one_pass = solve(LINE, method="policy", policy=bundle)
    assert load_policy(bundle).manifest.kind == "plant"
    solved = albp_here("solve", past / "week0.json", "--policy", bundle, "--json")
    assert json.loads(solved)["method"] == "search"

    arguments = ("models:/plant/1", "--tracking-uri", tracking_uri)
    with running_server(*arguments) as server, httpx.Client(trust_env=False, timeout=60) as http:

        def ask(route, **body):
            reply = http.post(f"{server.url}/v1/{route}", json={"line": LINE.to_dict(), **body})
            return reply.raise_for_status().json()

        assert ask("schedule")["cost"] == one_pass.cost
        assert ask("schedule", method="search")["cost"] <= one_pass.cost
        now = min(task.start for task in one_pass.tasks)
        state = {"now": now}
        replanned = Schedule.from_dict(ask("schedule", state=state))
        assert check(LINE, replanned, State.from_dict(state)) == []
        starting = {task.id for task in replanned.tasks if task.start == now}
        assert {start["id"] for start in ask("dispatch", state=state)["start"]} == starting != set()
