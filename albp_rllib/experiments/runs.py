"""`train` and `sweep`, from overrides to an outcome. Both use Ray as it runs, or start it."""

import threading
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

from albp_rllib.experiments.cluster import running_ray
from albp_rllib.experiments.cluster.preflight import check_workers, storage_probe, trials_at_once
from albp_rllib.experiments.config.schema import Config
from albp_rllib.experiments.export import log_model
from albp_rllib.experiments.redaction import redact
from albp_rllib.experiments.running.experiment import Experiment
from albp_rllib.experiments.running.interrupts import stop_requests
from albp_rllib.experiments.running.launch import (
    describe_run,
    open_experiment,
    read_plan,
    storage_of,
    validate_trials,
)
from albp_rllib.experiments.running.plan import Command, RunPlan
from albp_rllib.experiments.running.progress import evaluation_line
from albp_rllib.experiments.running.result import RunResult
from albp_rllib.experiments.running.result_file import ResultFile
from albp_rllib.experiments.running.settling import (
    close_records,
    find_deleted_trials,
    publish_all,
    result_of,
)
from albp_rllib.experiments.running.trial import Trial
from albp_rllib.experiments.store import open_store
from albp_rllib.experiments.tracking.client import Report, brief, connect, patiently
from albp_rllib.model.errors import InputError
from albp_rllib.solvers.cores import cores

_AUTOSCALED_ROOM = 200
"""Trials that may wait for nodes at once, which is what makes an autoscaler start them."""


def train(overrides: Iterable[str] = (), report: Report = lambda line: None) -> RunResult:
    """One trial: in this process, or on the cluster if `cluster.address` is set."""
    return _run("train", overrides, report)


def sweep(overrides: Iterable[str] = (), report: Report = lambda line: None) -> RunResult:
    """Many trials on Ray Tune, as the children of one MLflow run."""
    return _run("sweep", overrides, report)


def _run(command: Command, overrides: Iterable[str], report: Report) -> RunResult:
    overrides = list(overrides)
    result_file = ResultFile(overrides)
    with result_file.kept_true():
        plan, config = read_plan(command, overrides)
        result_file.claim(config.result)
        return _run_plan(plan, config, result_file, report)


def _run_plan(plan: RunPlan, config: Config, result_file: ResultFile, report: Report) -> RunResult:
    trials = validate_trials(plan, config)
    storage = storage_of(config)
    client = open_store(config.tracking.uri, create=True)
    with storage_probe(storage) as probe, running_ray(config.cluster.address, config.cluster.cpus):
        grows = bool(config.cluster.address) and config.cluster.autoscaling
        room = _AUTOSCALED_ROOM if grows else trials_at_once(trial.resources for trial in trials)
        if config.cluster.address:
            check_workers(storage, probe, config.tracking.uri, grows, plan.inputs.code)
        storage.delete(probe)
        for trial in trials:
            plan.inputs.solve_exactly(trial)
        with stop_requests(report) as stop:
            experiment = open_experiment(client, plan, config)
            try:
                with suppress(KeyboardInterrupt):
                    _wait(experiment, partial(describe_run, client, experiment), report)
                    _wait(experiment, partial(find_deleted_trials, experiment), report)
                    _run_trials(experiment, room, stop, report)
            finally:
                outcome = _settle(experiment, result_file, report)
    if config.tracking.model and outcome.best and outcome.best.run_id and not outcome.interrupted:
        best = outcome.best.run_id
        _wait(experiment, lambda: log_model(connect(config.tracking.uri), best), report)
    return outcome


def _run_trials(experiment: Experiment, room: int, stop: threading.Event, report: Report) -> None:
    count, total = len(experiment.remaining()), experiment.chooser.total
    asked = experiment.config.cluster.concurrency
    concurrency = min(count, asked or min(room, experiment.chooser.most_at_once))
    if experiment.plan.command == "sweep":
        report(f"Run {experiment.run_id}: {count} of {total} trials to run, {concurrency} at once")
    else:
        report(f"Run {experiment.run_id}")
    for number in sorted(experiment.deleted):
        report(f"Trial {number} was deleted in MLflow, and is left out until its run is restored.")
    if count == 0:
        return
    if not (cluster := experiment.config.cluster).address:
        experiment.spare_cores = max(1, min(cluster.cpus or cores(), cores()) // concurrency)
    if experiment.plan.command == "train" and not experiment.config.cluster.address:
        _train_here(experiment, stop, report)
    else:
        from albp_rllib.experiments.running.tuning import run_on_tune

        run_on_tune(experiment, concurrency, stop, report)


def _train_here(experiment: Experiment, stop: threading.Event, report: Report) -> None:
    job, trial = experiment.begin(0), None
    try:
        trial = Trial(job)
        while not trial.record.ended and not stop.is_set():
            if trial.advance(stop.is_set):
                report(evaluation_line(trial.record.rows[-1]))
        trial.end("interrupted")
    except Exception:
        experiment.fail(0, traceback.format_exc())
    finally:
        if trial:
            trial.close()


def _settle(experiment: Experiment, result_file: ResultFile, report: Report) -> RunResult:
    """However the trials ended, leave every record closed and every run in step with it."""
    close_records(experiment)
    try:
        _wait(experiment, partial(publish_all, experiment), report)
    finally:
        outcome = result_of(experiment)
        result_file.settle(outcome.to_dict())
    return outcome


def _wait(experiment: Experiment, action: Callable[[], object], report: Report) -> None:
    config = experiment.config
    try:
        patiently(action, config.tracking.patience, report)
    except Exception as error:
        raise InputError(
            f"logging to {redact(config.tracking.uri)} failed ({brief(error)}). Nothing is lost: "
            f"once that is mended, resume={experiment.run_id} logs the rest"
        ) from error
