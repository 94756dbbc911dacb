"""`jobs/weekly.py`, against an MLflow server on PostgreSQL and a live server."""

import sys

import httpx
import pytest

from albp_rllib import solve, trace
from albp_rllib.tracker.registry import versions_of
from tests.cluster.conftest import answers
from tests.cluster.deployment import ROOT
from tests.experiments.books import book, write_weeks
from tests.formats.exports import folder
from tests.serving.load import assert_one_swap, metric, under_load

pytestmark = pytest.mark.cluster
SERVER, ORDERS = "http://127.0.0.1:8000", 30
SHORT = ["budget.evaluations=1", "budget.search_seconds=0"]
# On a few unseen books, chance decides whether the run keeps what it has learnt.
IN_EARNEST = ["budget.episodes=4096", "budget.unseen=32"]
HARDLY = ["budget.episodes=16", "algo.episodes=16", "budget.unseen=4"]
FIRST, SECOND = "models:/floor/1", "models:/floor/2"


def test_a_first_promotion_a_loser_a_winner_under_load_and_a_rollback(idle_stack):
    stack, books = idle_stack, write_weeks(idle_stack.folder / "books", range(6), ORDERS)
    stack.start_tracker()
    tracker, line = stack.tracker, book(0, ORDERS)

    def weekly(*overrides):
        job = [sys.executable, ROOT / "jobs/weekly.py", books, "--model", "floor", *SHORT]
        return stack.run(*job, *overrides).finish()

    def registry():
        aliases = tracker.get_registered_model("floor").aliases
        return len(versions_of(tracker, "floor")), {key: int(v) for key, v in aliases.items()}

    def plan_a_week(week):
        body = {"line": book(week, ORDERS).to_dict()}
        httpx.post(f"{SERVER}/v1/schedule", json=body, trust_env=False).raise_for_status()

    assert "@live is now version 1" in weekly(*HARDLY, "init=null")
    options = ["--watch=0.5", "--workers=2", f"--keep-lines={books}"]
    server = stack.run("albp", "serve", "models:/floor@live", *options)
    server.until(lambda: answers(f"{SERVER}/healthz"))
    plan_a_week(0)

    plan_a_week(6)
    output = weekly(*HARDLY, "init=null", "seed=1")
    assert "Comparing on 1 of the books" in output and "Not promoted" in output
    assert registry() == (1, {"live": 1})

    plan_a_week(7)
    with under_load(SERVER, line, clients=2) as replies:
        assert "A clear win" in weekly(*IN_EARNEST)
        server.until(lambda: sum(reply.policy == SECOND for reply in replies) > 30)
    assert_one_swap(replies, FIRST, SECOND)
    assert registry() == (2, {"live": 2, "previous": 1})
    won, parent = trace(SECOND, tracker.tracking_uri)
    assert parent["name"] == FIRST
    assert len(tracker.get_run(won["run_id"]).inputs.dataset_inputs) == 3

    with under_load(SERVER, line, clients=2) as later:
        stack.mlflow.kill()
        server.until(
            lambda: metric(SERVER, 'albp_policy_watch_failures_total{reason="unreachable"}')
        )
        stack.start_mlflow()
        stack.run("albp", "export", "models:/floor@previous", "--alias", "live").finish()
        server.until(lambda: sum(reply.policy == FIRST for reply in later) > 30)
    assert_one_swap(later, SECOND, FIRST)
    assert "Nothing to do" in weekly(*IN_EARNEST)
    assert registry() == (2, {"live": 1, "previous": 2})

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MLFLOW_TRACKING_URI", tracker.tracking_uri)
        costs = {(name, solve(line, method="policy", policy=name).cost) for name in (FIRST, SECOND)}
    assert {(reply.policy, reply.cost) for reply in (*replies, *later)} == costs
    assert len(costs) == len({cost for _, cost in costs})


def test_the_gate_reads_the_books_with_the_options_of_the_training(idle_stack):
    stack, routings = idle_stack, "Item,Step,Machine,Run time\nA,10,Saw,2\nA,20,Mill,3\n"
    (books := stack.folder / "books").mkdir()
    for week in range(3):
        orders = f"Order,Item,Qty,Due date\nS1,A,{5 + week},2027-03-02\nS2,A,9,2027-03-03\n"
        folder(books, f"week{week}", routings=routings, orders=orders)
    stack.start_tracker()
    job = [sys.executable, ROOT / "jobs/weekly.py", books, "--model", "floor", *SHORT, *HARDLY]
    job += ["unit=hours", "start='2027-03-01T06:00'", "init=null"]
    assert "@live is now version 1" in stack.run(*job).finish()
    assert "Comparing on 1 of the books" in stack.run(*job, "seed=1").finish()
