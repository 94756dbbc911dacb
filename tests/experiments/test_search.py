import math
from statistics import median
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from albp_rllib.experiments.config.overrides import parse_overrides
from albp_rllib.experiments.config.schema import EarlyStop, SearchSettings
from albp_rllib.experiments.export import policy_run
from albp_rllib.experiments.leaderboard import rank, table
from albp_rllib.experiments.running.chooser import TrialChooser
from albp_rllib.experiments.running.records import (
    MLFLOW_STATUS,
    MetricsRow,
    ScoredCheckpoint,
    TrialRecord,
)
from albp_rllib.experiments.store import open_store
from albp_rllib.experiments.tracking.publishing import log_setup
from albp_rllib.plots.studies.learning_curves import mean_and_range
from albp_rllib.tracker.tags import PARENT_TAG

RATES = "algo.lr=tag(log,interval(1e-6,1))"


def scored(number, varied, score, status="finished", spent=1.0):
    metrics = {"score": score, "makespan": score, "gap_to_bound": score}
    return TrialRecord(
        number=number,
        varied=varied,
        status=status,
        rows=[MetricsRow(timestamp=0, spent=spent, metrics=metrics)],
        best=ScoredCheckpoint(checkpoint="best.zip", score=score, makespan=score, gap=score),
    )


def chooser(name, samples, *overrides, records=()):
    return TrialChooser(parse_overrides(overrides), SearchSettings(name, samples, seed=0), records)


def distance_from_best(varied):
    return abs(math.log10(varied["algo.lr"]) + 5)


def play(search, numbers):
    records = []
    for number in numbers:
        varied = search.varied(number)
        records.append(scored(number, varied, distance_from_best(varied)))
        search.tell(records[-1])
    return records


def test_a_grid_runs_every_setting_on_every_seed():
    grid = chooser("grid", 1, "seed=5,6", "algo.epochs=1,2")
    assert [grid.varied(number) for number in range(grid.total)] == [
        {"algo.epochs": epochs, "seed": seed} for epochs in (1, 2) for seed in (5, 6)
    ]


def test_random_search_is_seeded_and_repeats_no_setting():
    overrides = (RATES, "algo.epochs=int(interval(1,3))", "policy.hidden=[8],[16]")
    first, again = (chooser("random", 20, *overrides) for _ in range(2))
    drawn = [first.varied(number) for number in range(20)]
    assert drawn == [again.varied(number) for number in range(20)]
    assert {setting["algo.epochs"] for setting in drawn} == {1, 2, 3}
    assert median(setting["algo.lr"] for setting in drawn) < 0.1
    assert chooser("random", 50, "algo.epochs=1,2").total == 2


def test_optuna_closes_in_and_gives_each_setting_all_seeds():
    records = play(chooser("optuna", 40, RATES, "seed=0,1"), range(80))
    assert [r.varied["algo.lr"] for r in records[::2]] == [
        r.varied["algo.lr"] for r in records[1::2]
    ]
    median_of_blind_draws = 2
    assert median(record.best.score for record in records[40:]) < median_of_blind_draws / 3


def test_a_resumed_optuna_search_keeps_its_settings_and_draws_new_ones():
    before = play(chooser("optuna", 30, RATES, "seed=0,1"), range(5))
    resumed = chooser("optuna", 30, RATES, "seed=0,1", records=before)
    after = play(resumed, range(5, 12))
    assert after[0].varied == before[4].varied | {"seed": 1}
    assert len({record.varied["algo.lr"] for record in before + after}) == 6


def test_the_best_setting_has_the_best_mean_not_the_luckiest_seed():
    results = {"lucky": (1, 20), "steady": (6, 5), "fragile": (0, 0)}
    records = [
        scored(0, {"line": name, "seed": seed}, score)
        for name, scores in results.items()
        for seed, score in enumerate(scores)
    ]
    records[-1].status = "failed"
    standings = rank(records)
    assert [s.setting for s in standings] == ["line=steady", "line=lucky", "line=fragile"]
    assert standings[0].best.varied == {"line": "steady", "seed": 1}
    assert table(standings)[0][2:5] == [2, 5.5, 0.71]


@pytest.mark.parametrize("second_seed", [None, "running", "failed"])
def test_exporting_an_unfinished_sweep_follows_the_leaderboard(second_seed, tracking_uri):
    records = [scored(0, {"line": "steady", "seed": seed}, 6 - seed) for seed in (0, 1)]
    records.append(scored(0, {"line": "lucky", "seed": 0}, 1))
    if second_seed:
        records.append(
            TrialRecord(number=0, varied={"line": "lucky", "seed": 1}, status=second_seed)
        )
    client = open_store(tracking_uri)
    sweep = client.create_run("0").info.run_id
    for record in records:
        record.run_id = client.create_run("0", tags={PARENT_TAG: sweep}).info.run_id
        log_setup(client, record.run_id, record.varied)
        for name, value in record.results.items():
            client.log_metric(record.run_id, name, value)
        client.update_run(record.run_id, MLFLOW_STATUS[record.status])
    with pytest.warns(UserWarning, match="it has not ended, so this is the best of 3"):
        assert policy_run(client, sweep) == rank(records)[0].best.run_id == records[1].run_id


@pytest.mark.parametrize(("score", "stops"), [(9, True), (1, False)])
def test_asha_remembers_the_trials_from_before_a_resume(score, stops):
    from albp_rllib.experiments.running.tuning import Asha

    asha = Asha(EarlyStop("asha", 0.2, 2), [scored(0, {}, 5, spent=0.25)])
    actor = Mock()
    trial = SimpleNamespace(trial_id="new", temporary_state=SimpleNamespace(ray_actor=actor))
    asha.on_trial_add(None, trial)
    asha.on_trial_result(None, trial, {"spent": 0.1, "score": 99})
    asha.on_trial_result(None, trial, {"spent": 0.25, "score": score})
    assert actor.stop_early.remote.call_count == stops


def test_curves_of_seeds_are_joined_on_one_axis():
    x, mean, least, most = mean_and_range([[(0, 10), (4, 2)], [(0, 8), (2, 4)]])
    assert [list(values) for values in (x, mean, least, most)] == [
        [0, 2, 4],
        [9, 5, 3],
        [8, 4, 2],
        [10, 6, 4],
    ]
