"""Closing the runs of a driver that was killed, as it would have done itself."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.running.driver import Driver
from albp_rllib.formats.notices import warn
from albp_rllib.tracker.client import brief
from albp_rllib.tracker.lookup import every, our_experiments, trial_runs
from albp_rllib.tracker.tags import DRIVER_TAG, OUTCOME_TAG, STORAGE_TAG

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

CAUSE = "its driver was killed"
_UNDER_WAY = f"attributes.status = 'RUNNING' and tags.`{STORAGE_TAG}` LIKE '%'"
_EXPERIMENTS_AT_ONCE = 100


def close_orphaned_runs(client: "MlflowClient") -> None:
    """Close the runs whose driver is dead. Never raises, so a read-only store still opens."""
    orphans: list[Run] = []
    with suppress(Exception):
        orphans = [run for run in _running(client) if _is_orphan(run)]
    for run in orphans:
        try:
            _close(client, run)
            message = f"{CAUSE}, so it is closed now; export it, or go on with resume="
        except Exception as error:
            message = f"{CAUSE}, and it cannot be closed ({brief(error)})"
        warn(f"run {run.info.run_id}", message)


def _running(client: "MlflowClient") -> list["Run"]:
    ids, step = [item.experiment_id for item in our_experiments(client)], _EXPERIMENTS_AT_ONCE
    groups = (ids[first : first + step] for first in range(0, len(ids), step))
    return [
        run for group in groups for run in every(partial(client.search_runs, group, _UNDER_WAY))
    ]


def _is_orphan(run: "Run") -> bool:
    """Whether a run's driver is known to be dead.

    Runs of the first release name their driver only in the plan, which is read only if it is on a
    local disk.
    """
    from albp_rllib.experiments.running.plan import load_plan

    tags = run.data.tags
    with suppress(OSError, ValueError):
        if DRIVER_TAG in tags:
            return Driver.model_validate_json(tags[DRIVER_TAG]).is_surely_gone()
        plan = None if "://" in tags[STORAGE_TAG] else load_plan(_folder(run))
        return bool(plan and plan.driver and plan.driver.is_surely_gone())
    return False


def _close(client: "MlflowClient", run: "Run") -> None:
    from albp_rllib.experiments.running.experiment import Experiment
    from albp_rllib.experiments.running.plan import load_plan
    from albp_rllib.experiments.running.settling import close_records, publish_all

    plan = None
    with suppress(OSError, ValueError):
        plan = load_plan(_folder(run))
    if plan is None:
        _mark_killed(client, run)
    elif not plan.driver or plan.driver.is_surely_gone():  # else it has just been resumed
        config = plan.config()
        config.tracking.uri = client.tracking_uri
        experiment = Experiment(plan, config, run.info.run_id, _folder(run), goes_on=False)
        close_records(experiment, CAUSE)
        publish_all(experiment)


def _mark_killed(client: "MlflowClient", run: "Run") -> None:
    """Mark a run and its trials as killed in MLflow alone, for when the storage is unreadable."""
    for member in (*trial_runs(client, run), run):
        if member.info.status in ("RUNNING", "SCHEDULED"):
            client.set_tag(
                member.info.run_id, OUTCOME_TAG, f"interrupted: {CAUSE}", synchronous=True
            )
            client.set_terminated(member.info.run_id, "KILLED")


def _folder(run: "Run") -> Folder:
    from albp_rllib.experiments.running.plan import run_folder

    return run_folder(Folder.at(run.data.tags[STORAGE_TAG]), run.info.run_id)
