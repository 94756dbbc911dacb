"""The end of a command: every record closed, and every MLflow run in step with its record."""

from albp_rllib.experiments.config.schema import is_trial_key
from albp_rllib.experiments.running.deadline import has_passed
from albp_rllib.experiments.running.experiment import Experiment
from albp_rllib.experiments.running.result import RunResult
from albp_rllib.experiments.tracking.publishing import publish
from albp_rllib.experiments.tracking.summary import summarise
from albp_rllib.tracker.client import connect
from albp_rllib.tracker.lookup import require_undeleted, trial_runs
from albp_rllib.tracker.redaction import redact


def close_records(experiment: Experiment, cause: str | None = None) -> None:
    for number in range(len(experiment.records)):
        record = experiment.refresh(number)
        if not record.ended:
            record.status, record.cause = "interrupted", cause
            record.save(experiment.folder)
    experiment.plan.driver = None
    experiment.plan.save(experiment.folder)


def result_of(experiment: Experiment) -> RunResult:
    plan, trials = experiment.plan, experiment.kept_records()
    ended = len(experiment.deleted) + sum(record.status != "interrupted" for record in trials)
    # The trials that `budget.wall_seconds` left no time to begin do not count as interrupted.
    is_late = ended and has_passed(experiment.deadline.training)
    return RunResult(
        command=plan.command,
        run_id=experiment.run_id,
        tracking_uri=redact(experiment.config.tracking.uri),
        shared={key: value for key, value in plan.space.fixed.items() if is_trial_key(key)},
        trials=trials,
        interrupted=ended < (len(experiment.records) if is_late else experiment.chooser.total),
    )


def find_deleted_trials(experiment: Experiment) -> None:
    """Note the trials whose runs were deleted. Not stored, so a restored run counts again."""
    client = connect(experiment.config.tracking.uri)
    require_undeleted(client, root := client.get_run(experiment.run_id))
    if experiment.plan.command == "sweep":
        kept = {None, *(run.info.run_id for run in trial_runs(client, root))}
        experiment.deleted = {
            record.number for record in experiment.records if record.run_id not in kept
        }


def publish_all(experiment: Experiment) -> None:
    find_deleted_trials(experiment)
    for record in experiment.kept_records():
        if not record.published:
            publish(experiment.job(record.number), record)
    status = result_of(experiment).status
    if experiment.plan.command == "sweep":
        summarise(experiment, status)
    else:
        connect(experiment.config.tracking.uri).set_terminated(experiment.run_id, status)
