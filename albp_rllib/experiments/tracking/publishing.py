"""Updating a trial's MLflow run from its record. Every step is idempotent.

Logging is synchronous whatever the environment says, since the record notes what has arrived.
"""

import json
import time
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from albp_rllib.experiments.config.compose import Settings, trial_parameters
from albp_rllib.experiments.config.overrides import as_overrides, as_text
from albp_rllib.experiments.lineage.code import code_tags
from albp_rllib.experiments.lineage.record import datasets, lineage_tags, provenance
from albp_rllib.experiments.running.checkpoints import unpacked
from albp_rllib.experiments.running.job import TrialJob, config_yaml
from albp_rllib.experiments.running.records import MLFLOW_STATUS, MetricsRow, TrialRecord
from albp_rllib.tracker.artifacts import CONFIG, LINE, PROVENANCE, SCHEDULE
from albp_rllib.tracker.client import connect
from albp_rllib.tracker.s3_endpoint import use_s3_endpoint
from albp_rllib.tracker.tags import MODEL_TAG, OUTCOME_TAG, PARENT_TAG, RANKED_BY_TAG, TRIAL_TAG

if TYPE_CHECKING:
    from mlflow import MlflowClient

_LONGEST_NAME, _LONGEST_VALUE = 240, 5000


def publish(job: TrialJob, record: TrialRecord) -> None:
    use_s3_endpoint(job.config.tracking.uri, job.folder.s3_endpoint)
    client = connect(job.config.tracking.uri)
    record.run_id = run_id = record.run_id or _child_run(client, job, record)
    if record.published_status == "pending":
        _describe(client, job, record, run_id)
    log_rows(client, run_id, record.rows[record.published_rows :])
    record.published_rows = len(record.rows)
    if record.published_status != record.status:
        if record.ended:
            _log_results(client, job, record, run_id)
        _log_status(client, record, run_id)
        record.published_status = record.status
    record.save(job.folder)


def try_to_publish(job: TrialJob, record: TrialRecord) -> bool:
    """Publish a record, and return whether that worked. The driver retries it at the end."""
    try:
        publish(job, record)
    except Exception:
        return False
    return True


def log_rows(client: "MlflowClient", run_id: str, rows: Iterable[MetricsRow]) -> None:
    """Log metrics. Safe to repeat, as MLflow ignores a value with the same step and time."""
    from mlflow.entities import Metric

    metrics = [
        Metric(name, value, row.timestamp, int(row.metrics["episodes"]))
        for row in rows
        for name, value in row.metrics.items()
    ]
    client.log_batch(run_id, metrics=metrics, synchronous=True)


def log_setup(client: "MlflowClient", run_id: str, parameters: Settings) -> None:
    from mlflow.entities import Param

    logged = client.get_run(run_id).data.params  # MLflow refuses to change a parameter
    client.log_batch(
        run_id,
        params=[
            Param(key, as_text(v)[:_LONGEST_VALUE])
            for key, v in parameters.items()
            if key not in logged
        ],
        synchronous=True,
    )
    log_tags(client, run_id, code_tags())


def log_tags(client: "MlflowClient", run_id: str, tags: Mapping[str, str]) -> None:
    from mlflow.entities import RunTag

    client.log_batch(run_id, tags=[RunTag(*tag) for tag in tags.items()], synchronous=True)


def run_name(words: Iterable[str]) -> str:
    return " ".join(words)[:_LONGEST_NAME]


def _child_run(client: "MlflowClient", job: TrialJob, record: TrialRecord) -> str:
    """Find or create a trial's run. It exists if the trial died before recording the id."""
    experiment = client.get_run(job.root_run_id).info.experiment_id
    tags = {PARENT_TAG: job.root_run_id, TRIAL_TAG: str(job.number)}
    same_tags = " and ".join(f"tags.`{key}` = '{value}'" for key, value in tags.items())
    runs = client.search_runs([experiment], same_tags, max_results=1)
    name = run_name(as_overrides(record.varied) or ["trial"])
    run = runs[0] if runs else client.create_run(experiment, tags=tags, run_name=name)
    return str(run.info.run_id)


def _describe(client: "MlflowClient", job: TrialJob, record: TrialRecord, run_id: str) -> None:
    parameters = {
        key: value for key, value in trial_parameters(job.config).items() if value is not None
    }
    log_setup(client, run_id, parameters)
    ranked_by = {RANKED_BY_TAG: record.ranked_by} if record.ranked_by else {}
    log_tags(client, run_id, job.config.tracking.tags | lineage_tags(job) | ranked_by)
    client.log_inputs(run_id, datasets(job))
    client.log_text(run_id, config_yaml(job.config), CONFIG)
    if job.spec.line:
        client.log_text(run_id, json.dumps(job.spec.line), LINE)
    for sources in job.spec.code.values():
        for file, source in sources.items():
            client.log_text(run_id, source.decode(errors="replace"), f"code/{file}")


def _log_results(client: "MlflowClient", job: TrialJob, record: TrialRecord, run_id: str) -> None:
    from mlflow.entities import Metric

    from albp_rllib.formats.documents import read_schedule
    from albp_rllib.formats.lines import read_line
    from albp_rllib.plots.gantt import write_gantt

    if record.traceback:
        client.log_text(run_id, record.traceback, "error.txt")
    if record.exported is None:
        return
    # What differs from the last evaluation comes just after it, and so is MLflow's latest value.
    last, logged = record.rows[-1], record.evaluations[-1].metrics
    changed = {name: value for name, value in record.results.items() if logged.get(name) != value}
    step = int(last.metrics["episodes"])
    metrics = [Metric(*item, last.timestamp + 1, step) for item in changed.items()]
    client.log_batch(run_id, metrics, synchronous=True)
    with unpacked(job.folder, record.exported.checkpoint) as files:
        if (files / SCHEDULE).exists():
            line, schedule = read_line(files / LINE), read_schedule(files / SCHEDULE)
            write_gantt(line, schedule, files / "gantt.png")
        (files / PROVENANCE).write_text(json.dumps(provenance(job, record), indent=2))
        client.log_artifacts(run_id, str(files))
    if MODEL_TAG in client.get_run(run_id).data.tags:  # of a checkpoint from before a resume
        client.delete_tag(run_id, MODEL_TAG)


def _log_status(client: "MlflowClient", record: TrialRecord, run_id: str) -> None:
    client.set_tag(run_id, OUTCOME_TAG, record.outcome[:_LONGEST_VALUE], synchronous=True)
    if record.ended:
        client.set_terminated(run_id, MLFLOW_STATUS[record.status], now())
    else:
        client.update_run(run_id, MLFLOW_STATUS[record.status])


def now() -> int:
    """The current time in milliseconds, as MLflow stores it."""
    return round(time.time() * 1000)
