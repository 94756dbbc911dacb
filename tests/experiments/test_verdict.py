import json
from pathlib import Path

import numpy as np
import pytest

from albp_rllib import load_policy, solve
from albp_rllib.cli.training import print_verdict
from albp_rllib.evaluation.intervals import ratio_of_means
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.experiments.export import export_run
from albp_rllib.experiments.leaderboard import board, rank
from albp_rllib.experiments.runs import sweep, train
from albp_rllib.experiments.store import open_store
from albp_rllib.rl.general.lines import LineSource
from albp_rllib.rl.trainer import Trainer
from tests.experiments.tracked import without_tune

pytestmark = pytest.mark.usefixtures("ray_cluster")
OLD_BUNDLE = Path(__file__).parents[1] / "samples" / "bundle-1-shipped"
PLANT = ["line=plant-50:0", "budget.exact_seconds=0", "budget.unseen=8", "tracking.model=false"]
SHORT = [*PLANT, "algo.episodes=32", "budget.episodes=64", "budget.search_seconds=0.05"]


@pytest.fixture(autouse=True)
def few_validation_books(monkeypatch):
    """The verdict is on other books, and the usual 96 would take most of each test's time."""
    monkeypatch.setattr("albp_rllib.rl.general.lines.VALIDATION_BOOKS", 8)


def mean_cost(**options):
    books = LineSource(training_spec(PLANT)).unseen(8)
    return np.mean([solve(book, **options).cost for book in books])


def test_a_run_reports_what_its_bundle_costs_on_unseen_books(tracking_uri, tmp_path, capsys):
    outcome = train([*SHORT, f"tracking.uri={tracking_uri}", f"result={tmp_path}/result.json"])
    client = open_store(tracking_uri)
    export_run(client, outcome.run_id, tmp_path / "policy")
    logged = client.get_run(outcome.run_id).data.metrics
    costs = [logged[f"unseen/{name}cost"] for name in ("", "shipped_", "rule_")]
    trained_cost = mean_cost(method="policy", policy=tmp_path / "policy")
    assert costs == pytest.approx(
        [trained_cost, mean_cost(method="policy"), mean_cost(method="rule")]
    )
    assert logged["unseen/to_rule"] == pytest.approx(trained_cost / costs[2], abs=1e-4)
    assert logged["unseen/to_rule_low"] < logged["unseen/to_rule"] < logged["unseen/to_rule_high"]
    assert "unseen/search_seconds" in logged
    assert json.loads((tmp_path / "result.json").read_text())["verdict"]["lines"] == 8
    print_verdict(outcome.best.verdict)
    assert "One greedy pass on 8 unseen books" in capsys.readouterr().out


def test_a_checkpoint_that_only_looks_better_is_not_exported(tracking_uri, tmp_path, monkeypatch):
    evaluate = Trainer.evaluate
    monkeypatch.setattr(Trainer, "evaluate", lambda t: evaluate(t)._replace(score=-t.episodes))
    outcome = train([*SHORT, "init=shipped", "algo.lr=0.1", f"tracking.uri={tracking_uri}"])
    assert outcome.best.verdict.rejected.cost > outcome.best.verdict.trained.cost
    export_run(open_store(tracking_uri), outcome.run_id, tmp_path / "policy")
    assert mean_cost(method="policy", policy=tmp_path / "policy") == mean_cost(method="policy")


def test_a_bundle_of_encoder_1_fine_tunes_with_that_encoder(tracking_uri, tmp_path):
    outcome = train([*SHORT, f"init={OLD_BUNDLE}", f"tracking.uri={tracking_uri}"])
    export_run(open_store(tracking_uri), outcome.run_id, tmp_path / "policy")
    assert load_policy(tmp_path / "policy").manifest.encoder == 1
    assert outcome.best.verdict.start.cost == mean_cost(method="policy", policy=OLD_BUNDLE)


def test_a_sweep_ranks_by_the_unseen_cost(tracking_uri):
    with without_tune():
        outcome = sweep([*SHORT, "init=null,shipped", f"tracking.uri={tracking_uri}"])
    untrained, tuned = outcome.trials
    assert tuned.verdict.trained.cost < untrained.verdict.trained.cost
    untrained.best.score = tuned.best.score - 1
    standings = rank(outcome.trials)
    assert [standing.best for standing in standings] == [tuned, untrained]
    assert "unseen cost" in board(standings)[0]


def test_the_interval_of_a_ratio_is_of_pairs():
    sizes = np.array([1, 10, 100, 1000])
    assert ratio_of_means(0.8 * sizes, sizes) == pytest.approx((0.8, 0.8, 0.8))


def test_a_family_in_which_only_some_lines_have_due_dates_has_a_tardiness(tracking_uri):
    family = ["line=mixed-2", "budget.unseen=2", "budget.search_seconds=0", "budget.evaluations=1"]
    outcome = train([*SHORT, *family, f"tracking.uri={tracking_uri}"])
    assert outcome.status == "FINISHED"
    assert 0 < outcome.best.results["tardiness"] < np.inf
