"""What a run records, repeating it from that, and what it says of its own result."""

import json
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from albp_rllib import InputError, InputWarning, export, load_policy, read_line, sweep, train
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.experiments.running.records import MetricsRow, ScoredCheckpoint, TrialRecord
from albp_rllib.experiments.store import open_store
from albp_rllib.experiments.verdict.baselines import Baselines, MethodResults
from albp_rllib.experiments.verdict.judging import verdict_on
from albp_rllib.experiments.verdict.wording import sentences
from albp_rllib.model.lines.digests import line_digest
from albp_rllib.rl.general.lines import LineSource
from albp_rllib.rl.trainer import Trainer
from tests.experiments.books import BRIEFLY, book, write_weeks
from tests.experiments.tracked import QUICK, children, without_tune

pytestmark = [
    pytest.mark.usefixtures("ray_cluster"),
    pytest.mark.filterwarnings("ignore:.*training found nothing better"),
]
ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def few_validation_books(monkeypatch):
    monkeypatch.setattr("albp_rllib.rl.plant.books.VALIDATION_BOOKS", 4)


@pytest.fixture
def past(tmp_path):
    return write_weeks(tmp_path / "past", range(8))


def test_a_run_logs_its_books_parent_encoder_and_commit(past, tracking_uri):
    export("shipped-plant", register="floor", alias="live", tracking_uri=tracking_uri)
    window = ["window.reserved=1", "window.newest=5", "window.unseen=1", "window.validation=2"]
    labels = ["tracking.name=week 8, ${again}", "tracking.tags.hall.name=A, B"]
    given = [f"lines={past}", "init=models:/floor@live", f"tracking.uri={tracking_uri}"]
    run = open_store(tracking_uri).get_run(train([*BRIEFLY, *window, *labels, *given]).run_id)
    logged = {
        given.tags[0].value: json.loads(given.dataset.profile)["books"]
        for given in run.inputs.dataset_inputs
    }
    weeks = {"training": [2, 3], "validation": [4, 5], "held_out": [6]}
    assert logged == {
        role: [{"name": f"2020-week{n:02}.json", "digest": line_digest(book(n))} for n in numbers]
        for role, numbers in weeks.items()
    }
    tags = run.data.tags
    assert (tags["albp.init"], tags["albp.encoder"]) == ("models:/floor/1", "3")
    assert tags["albp.init_checksum"] == load_policy("shipped-plant").checksum
    assert (run.info.run_name, tags["hall.name"]) == ("week 8, ${again}", "A, B")
    if (ROOT / ".git").exists():
        head = subprocess.check_output(["git", "-C", ROOT, "rev-parse", "HEAD"], text=True)
        assert tags["mlflow.source.git.commit"] == head.strip()


def test_the_window_decides_which_books_training_uses(past):
    (past / "2019-unreadable.json").write_text("{")
    window = [f"lines={past}", "vary=false", "window.newest=4", "window.validation=1"]
    source = LineSource(training_spec([*window, "window.unseen=2"]))
    assert list(map(line_digest, source.unseen(9))) == [line_digest(book(n)) for n in (7, 6)]
    assert list(map(line_digest, source.validation())) == [line_digest(book(5))]
    with pytest.raises(InputError, match="leave none to train on"):
        training_spec([*window, "window.unseen=3"])
    with pytest.raises(InputError, match="leaves none of the 9 books"):
        training_spec([*window, "window.reserved=9"])


def test_a_repeat_needs_only_the_tracker_and_gives_the_same_network(past, tracking_uri, tmp_path):
    store, start = (
        f"tracking.uri={tracking_uri}",
        export("shipped-plant", tmp_path / "start").folder,
    )
    given = [f"lines={past}", f"init={start}", f"cluster.storage={tmp_path}/storage", "seed=3"]
    with pytest.MonkeyPatch.context() as patch:  # The last checkpoint wins, and not the start.
        evaluate = Trainer.evaluate
        patch.setattr(Trainer, "evaluate", lambda t: evaluate(t)._replace(score=-t.episodes))
        with without_tune():
            first = sweep([*BRIEFLY, "budget.unseen=0", "algo.lr=0.02,0.05", *given, store])
        for folder in (past, start, tmp_path / "storage" / "checkpoints"):
            shutil.rmtree(folder)
        said = []
        again = train([f"repeat={first.trials[1].run_id}", store], said.append)
        assert "should give the same policy" in said[0] and again.same_as_repeated
        assert not again.best.kept_start and again.to_dict()["same_as_repeated"]
        assert "algo.lr=0.05" in again.to_dict()["overrides"]

        other = train([f"repeat={first.run_id}", "seed=4", store], (said := []).append)
        assert "not exactly: seed is not as it was" in said[0] and other.same_as_repeated is False
        assert (
            open_store(tracking_uri).get_run(other.run_id).data.tags["albp.repeats"]
            == first.best.run_id
        )


def test_a_repeat_keeps_the_defaults_of_its_day_and_says_where_it_cannot_be_exact(tracking_uri):
    store, client = f"tracking.uri={tracking_uri}", open_store(tracking_uri)
    first = train([*QUICK, "budget.seconds=0.01", "algo.episodes=16", store]).run_id
    config = Path(client.get_run(first).info.artifact_uri, "config.yaml")
    config.write_text(config.read_text().replace("evaluations: 20", "evaluations: 7"))
    client.set_tag(first, "albp.source_digest", "other")
    again = train([f"repeat={first}", store], (said := []).append)
    assert client.get_run(again.run_id).data.params["budget.evaluations"] == "7"
    assert "depends on the clock" in said[0] and "the source of albp-rllib differs" in said[0]


def test_a_failed_trial_is_refused_and_a_killed_one_says_so(tracking_uri, tmp_path, monkeypatch):
    def diverge(*_):
        raise FloatingPointError("loss/total is non-finite")

    given = [*QUICK, "algo.episodes=16", "budget.episodes=16", f"tracking.uri={tracking_uri}"]
    finished = train(given)
    monkeypatch.setattr(Trainer, "step", diverge)
    failed = train(given)
    for name in (failed, f"runs:/{failed.run_id}/policy"):
        with pytest.raises(InputError, match=r"is FAILED \(loss/total is non-finite\)"):
            export(name, tmp_path / "policy", register="floor", tracking_uri=tracking_uri)
    open_store(tracking_uri).set_terminated(finished.run_id, "KILLED")
    with pytest.warns(InputWarning, match="killed after 16 episodes"):
        export(finished, tmp_path / "policy")


@pytest.mark.parametrize("scores", [[0, 1], [0, 0]], ids=["worse", "unchanged"])
def test_a_run_that_returns_its_start_says_so(scores, tracking_uri, tmp_path, monkeypatch):
    evaluate, given = Trainer.evaluate, iter(scores)
    monkeypatch.setattr(Trainer, "evaluate", lambda t: evaluate(t)._replace(score=next(given)))
    if scores == [0, 0]:
        monkeypatch.setattr("albp_rllib.rl.plant.es.ESLearner.ascend", lambda *_: None)
    start = ["line=order_book", "init=shipped", "budget.unseen=0", f"tracking.uri={tracking_uri}"]
    monkeypatch.setattr("albp_rllib.rl.general.lines.FAMILY_LINES", 2)
    result = train([*BRIEFLY, *start, "algo.episodes=2", "budget.episodes=2"])
    with pytest.warns(InputWarning, match="the policy that the run began with"):
        done = export(result, tmp_path / "policy")
    assert done.checksum == load_policy("shipped-plant").checksum
    assert result.to_dict()["kept_start"] and done.status == "finished, and kept its start"


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ([1.2, 0.9, 1.05, 0.87] * 2, "no gain that these books can show"),
        ([1.2] * 8, "clearly worse"),
    ],
)
def test_training_is_called_worse_only_if_it_clearly_is(factors, words):
    baselines = Baselines([read_line("paper")] * 8)
    start, trained = MethodResults(costs=[9] * 8), MethodResults(costs=[9 * f for f in factors])
    assert words in sentences(verdict_on(baselines, "unseen", trained, start))[0]


def test_a_sweep_is_ranked_by_its_metric_and_its_runs_are_comparable(past, tracking_uri):
    given = [f"lines={past}", "init=null,shipped", f"tracking.uri={tracking_uri}"]
    with without_tune():
        result = sweep([*BRIEFLY, *given, "search.metric=unseen/late_orders", "tracking.tags.a=b"])
    client = open_store(tracking_uri)
    runs = [run.data for run in children(client, result.run_id)]
    late = [run.metrics["unseen/late_orders"] for run in runs]
    assert [run.metrics["ranking"] for run in runs] == late
    assert result.best.results["unseen/late_orders"] == min(late)
    assert result.to_pandas().columns[3] == "unseen/late_orders"
    for run in runs:
        assert run.metrics["validation/to_rule"] == pytest.approx(
            1 + run.metrics["score"] / 100, abs=1e-3
        )
    assert len({(run.tags["albp.unseen_books"], run.tags["a"]) for run in runs}) == 1

    write_weeks(past, [8])
    later = client.get_run(train([*BRIEFLY, given[0], given[2]]).run_id)
    for tag in ("albp.unseen_books", "albp.validation_books"):
        assert later.data.tags[tag] != runs[0].tags[tag]
    views = client.get_experiment(later.info.experiment_id).tags
    state = json.loads(json.loads(views[f"mlflow.sharedViewState.{result.run_id}"])["state"])
    assert state["orderByKey"] == "metrics.`unseen/late_orders`"


def test_a_trial_without_a_verdict_ranks_below_one_with_it():
    baselines = Baselines([read_line("paper")] * 2)
    verdict = verdict_on(baselines, "unseen", MethodResults(costs=[99, 99]))
    best = ScoredCheckpoint(checkpoint="c", score=-50, makespan=9, gap=0)
    row = MetricsRow(timestamp=0, spent=1, metrics={"score": -50})
    unjudged = TrialRecord(number=0, status="finished", best=best, rows=[row])
    judged = unjudged.model_copy(update={"verdict": verdict})
    assert judged.ranking > unjudged.ranking and judged.merit < unjudged.merit


def test_a_deadline_ends_training_with_a_policy_and_a_resume_goes_on(tracking_uri, tmp_path):
    store, endless = f"tracking.uri={tracking_uri}", [*QUICK, "budget.seconds=1e6"]
    with pytest.MonkeyPatch.context() as patch:
        # The deadline's clock leaps once there has been some training.
        step, steps = Trainer.step, []
        patch.setattr(Trainer, "step", lambda *given: steps.append(1) or step(*given))
        clock = type("Clock", (), {"time": lambda: time.time() + 7000 * (len(steps) > 1)})
        patch.setattr("albp_rllib.experiments.running.deadline.time", clock)
        with without_tune():
            result = sweep(
                [*endless, "seed=0,1", "budget.wall_seconds=7060", store], (said := []).append
            )
    (trial,) = result.trials
    assert (result.status, trial.status, len(trial.evaluations)) == ("FINISHED", "stopped", 2)
    assert "ran out before 1 trials began" in said[-1]
    with pytest.warns(InputWarning, match="budget.wall_seconds ran out"):
        export(result, tmp_path / "policy")
    with without_tune():
        resumed = sweep(
            [f"resume={result.run_id}", f"budget.seconds={trial.seconds + 0.01}", store]
        )
    assert [trial.status for trial in resumed.trials] == ["finished"] * 2
    assert resumed.trials[0].episodes > trial.episodes
