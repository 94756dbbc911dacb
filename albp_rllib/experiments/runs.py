"""`train` and `sweep`, from overrides to a result. Both start Ray unless it is running."""

import threading
import time
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

from albp_rllib.experiments.cluster import running_ray
from albp_rllib.experiments.cluster.preflight import check_workers, storage_probe, trials_at_once
from albp_rllib.experiments.config.schema import Config
from albp_rllib.experiments.promotion.versions import log_model
from albp_rllib.experiments.running.chooser import TrialChooser
from albp_rllib.experiments.running.deadline import Deadline, has_passed, seconds_until
from albp_rllib.experiments.running.experiment import Experiment
from albp_rllib.experiments.running.interrupts import stop_requests
from albp_rllib.experiments.running.job import config_yaml
from albp_rllib.experiments.running.launch import (
    describe_run,
    dimension_text,
    open_experiment,
    read_plan,
    validate_trials,
)
from albp_rllib.experiments.running.plan import Command, RunPlan
from albp_rllib.experiments.running.progress import evaluation_line
from albp_rllib.experiments.running.repeating import is_same_policy, repeat_notice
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
from albp_rllib.experiments.tracking.experiment_names import storage_of
from albp_rllib.model.errors import InputError
from albp_rllib.solvers.cores import cores
from albp_rllib.tracker.client import Report, brief, connect, patiently
from albp_rllib.tracker.policy_runs import OUT_OF_TIME
from albp_rllib.tracker.redaction import redact

_AUTOSCALED_CONCURRENCY = 200
"""Trials that may wait for nodes at once. Waiting trials make an autoscaler add nodes."""


def train(overrides: Iterable[str] = (), report: Report = lambda line: None) -> RunResult:
    """Run one trial: in this process, or on the cluster if `cluster.address` is set."""
    return _run("train", overrides, report)


def sweep(overrides: Iterable[str] = (), report: Report = lambda line: None) -> RunResult:
    """Run many trials on Ray Tune, as the children of one MLflow run."""
    return _run("sweep", overrides, report)


def preview(command: Command, overrides: Iterable[str]) -> str:
    """Run the checks that come before Ray starts, and return the config as YAML."""
    overrides = list(overrides)
    plan, config = read_plan(command, overrides)
    ResultFile(overrides).check(config.result)
    validate_trials(plan, config)
    total = TrialChooser(plan.space, config.search).total
    swept = [
        f"# {key} is swept: {dimension_text(values)}" for key, values in plan.space.swept.items()
    ]
    return config_yaml(config) + "\n".join([*swept, f"# {total} trial{'s' * (total > 1)}\n"])


def _run(command: Command, overrides: Iterable[str], report: Report) -> RunResult:
    overrides, began = list(overrides), time.time()
    result_file = ResultFile(overrides)
    with result_file.recording_errors():
        plan, config = read_plan(command, overrides)
        result_file.claim(config.result)
        deadline = Deadline.after(config.budget.wall_seconds, began)
        return _run_plan(plan, config, deadline, result_file, report)


def _run_plan(
    plan: RunPlan, config: Config, deadline: Deadline, result_file: ResultFile, report: Report
) -> RunResult:
    trials = validate_trials(plan, config)
    if plan.original:
        report(repeat_notice(plan.original))
    storage = storage_of(config)
    client = open_store(config.tracking.uri, create=True)
    with storage_probe(storage) as probe, running_ray(config.cluster.address, config.cluster.cpus):
        grows = bool(config.cluster.address) and config.cluster.autoscaling
        room = (
            _AUTOSCALED_CONCURRENCY
            if grows
            else trials_at_once(trial.resources for trial in trials)
        )
        if config.cluster.address:
            check_workers(storage, probe, config.tracking.uri, grows, plan.inputs.code)
        storage.delete(probe)
        for trial in trials:
            if not has_passed(deadline.training - trial.budget.exact_seconds):
                plan.inputs.solve_exactly(trial)
        with stop_requests(report, deadline.trials) as stop:
            experiment = open_experiment(client, plan, config, deadline)
            try:
                with suppress(KeyboardInterrupt):
                    _wait(experiment, partial(describe_run, client, experiment), report)
                    _wait(experiment, partial(find_deleted_trials, experiment), report)
                    _run_trials(experiment, room, stop, report)
            finally:
                outcome = _settle(experiment, result_file, report)
    if not outcome.interrupted:
        _conclude(experiment, outcome, report)
    if outcome.same_as_repeated is not None:
        result_file.settle(outcome.to_dict())
    return outcome


def _conclude(experiment: Experiment, outcome: RunResult, report: Report) -> None:
    config, original = experiment.config, experiment.plan.original
    if unstarted := experiment.chooser.total - len(experiment.records):
        report(f"{OUT_OF_TIME} before {unstarted} trials began; resume={outcome.run_id} runs them.")
    if not (outcome.best and (best := outcome.best.run_id)):
        return
    if (metric := outcome.best.ranked_by) and metric not in outcome.best.results:
        report(f"The best trial has no {metric}, so it was ranked as without search.metric.")
    if has_passed(experiment.deadline.trials):
        return  # registering the policy logs its model
    if config.tracking.model:
        _wait(experiment, lambda: log_model(connect(config.tracking.uri), best), report)
    if original:
        outcome.same_as_repeated = is_same_policy(best, original.run_id, config.tracking.uri)
        if outcome.same_as_repeated is not None:
            verb = "is" if outcome.same_as_repeated else "differs from"
            report(f"The policy {verb} that of run {original.run_id}.")


def _run_trials(experiment: Experiment, room: int, stop: threading.Event, report: Report) -> None:
    count, total = len(experiment.remaining()), experiment.chooser.total
    requested = experiment.config.cluster.concurrency
    concurrency = min(count, requested or min(room, experiment.chooser.most_at_once))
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
        patience = min(config.tracking.patience, seconds_until(experiment.deadline.command))
        patiently(action, patience, report)
    except Exception as error:
        raise InputError(
            f"logging to {redact(config.tracking.uri)} failed ({brief(error)}). Nothing is lost: "
            f"once that is mended, resume={experiment.run_id} logs the rest"
        ) from error
