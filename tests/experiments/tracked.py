"""What the tests ask of MLflow."""

from unittest.mock import patch

from albp_rllib.experiments.running.deadline import has_passed
from albp_rllib.experiments.running.trial import Trial

QUICK = ["line=paper", "budget.exact_seconds=0", "budget.unseen=0", "tracking.model=false"]


def without_tune():
    """A sweep's trials run in this process. Starting Tune's workers takes ten seconds a sweep."""

    def one_by_one(experiment, *_):
        for number in experiment.remaining():
            if has_passed(experiment.deadline.training):
                return
            trial = Trial(experiment.begin(number))
            while not trial.record.ended:
                trial.advance(lambda: False)
            experiment.chooser.tell(experiment.refresh(number))

    return patch("albp_rllib.experiments.running.tuning.run_on_tune", one_by_one)


def children(client, run_id):
    experiment = client.get_run(run_id).info.experiment_id
    return client.search_runs([experiment], f"tags.`mlflow.parentRunId` = '{run_id}'")


def history(client, run_id, name):
    """The (step, value) pairs of a metric, in the order in which they were measured."""
    metrics = sorted(client.get_metric_history(run_id, name), key=lambda metric: metric.timestamp)
    return [(metric.step, metric.value) for metric in metrics]


def artifacts(client, run_id):
    return {artifact.path for artifact in client.list_artifacts(run_id)}


def assert_whole_history(client, trial):
    """The run holds each checkpoint of the stored trial once, and never went back to the start."""
    steps = [step for step, _ in history(client, trial["run_id"], "seconds")]
    assert steps == [row["metrics"]["episodes"] for row in trial["rows"]]
    assert steps == sorted(set(steps))
