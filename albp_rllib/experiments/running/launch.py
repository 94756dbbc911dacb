"""From overrides to an experiment that is ready to run: validate everything, then begin a run."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from albp_rllib.experiments.config.compose import build_config
from albp_rllib.experiments.config.overrides import (
    Interval,
    as_overrides,
    as_text,
    parse_overrides,
    without_folders,
)
from albp_rllib.experiments.config.schema import Config, is_trial_key
from albp_rllib.experiments.running.chooser import TrialChooser
from albp_rllib.experiments.running.deadline import Deadline
from albp_rllib.experiments.running.driver import Driver
from albp_rllib.experiments.running.experiment import Experiment
from albp_rllib.experiments.running.job import config_yaml
from albp_rllib.experiments.running.plan import (
    Command,
    RunPlan,
    new_plan,
    resumed_plan,
    run_folder,
)
from albp_rllib.experiments.running.repeating import portable_plan, repeated_plan
from albp_rllib.experiments.tracking.experiment_names import experiment_id, storage_of
from albp_rllib.experiments.tracking.publishing import log_setup, log_tags, run_name
from albp_rllib.experiments.tracking.ui import save_views
from albp_rllib.model.errors import InputError
from albp_rllib.rl.general.lines import LineSource
from albp_rllib.rl.spec import TrainingSpec
from albp_rllib.rl.validation import check_spec
from albp_rllib.tracker.artifacts import CONFIG, PLAN
from albp_rllib.tracker.client import tracker_faults
from albp_rllib.tracker.s3_endpoint import use_s3_endpoint
from albp_rllib.tracker.tags import DRIVER_TAG, REPEATS_TAG, RESUMED_TAG, STORAGE_TAG
from albp_rllib.tracker.uris import absolute_uri

if TYPE_CHECKING:
    from mlflow import MlflowClient


def read_plan(command: Command, overrides: Iterable[str]) -> tuple[RunPlan, Config]:
    space = parse_overrides(overrides)
    config = build_config(space.fixed)
    uri = absolute_uri(config.tracking.uri)
    if config.resume:
        plan = resumed_plan(command, space, config.resume, uri)
    elif config.repeat:
        plan = repeated_plan(command, space, config.repeat, uri)
    else:
        plan = new_plan(command, space)
    config = plan.config()
    config.tracking.uri = uri
    config.cluster.storage = storage_of(config).uri
    use_s3_endpoint(uri, storage_of(config).s3_endpoint)
    return plan, config


def validate_trials(plan: RunPlan, config: Config) -> list[Config]:
    """Check every combination, reading the files that it names into the plan."""
    configs: list[Config] = []
    faults: dict[str, str] = {}
    for varied in TrialChooser(plan.space, config.search).cases():
        try:
            configs.append(plan.config(varied))
            check_spec(spec := plan.inputs.spec(configs[-1]))
            _require_metric(configs[-1], spec)
        except InputError as error:
            if not varied:
                raise
            faults.setdefault(str(error), " ".join(as_overrides(varied)))
    if faults:
        raise InputError(f"with {setting}: {fault}" for fault, setting in faults.items())
    return configs


def _require_metric(config: Config, spec: TrainingSpec) -> None:
    metric, budget = config.search.metric, config.budget
    if not metric.startswith("unseen/"):
        return
    needed: dict[str, float] = {"budget.unseen": budget.unseen}
    if metric.startswith("unseen/search"):
        needed |= {
            "budget.searched": budget.searched,
            "budget.search_seconds": budget.search_seconds,
        }
    if zero := [key for key, value in needed.items() if not value]:
        raise InputError(f"search.metric: {metric} is not measured with {zero[0]}=0; raise that")
    if not LineSource(spec).has_unseen:
        fix = "train on order books or a folder of lines, or use search.metric=score"
        raise InputError(f"search.metric: {metric} needs unseen books, and there are none; {fix}")


def open_experiment(
    client: "MlflowClient", plan: RunPlan, config: Config, deadline: Deadline
) -> Experiment:
    storage = storage_of(config)
    plan.driver = Driver.this_process()
    with tracker_faults(config.tracking.uri, "making the run"):
        run_id = config.resume or _create_run(client, plan, config)
    plan.save(run_folder(storage, run_id))
    return Experiment(plan, config, run_id, run_folder(storage, run_id), deadline=deadline)


def describe_run(client: "MlflowClient", experiment: Experiment) -> None:
    config, space = experiment.config, experiment.plan.space
    log_tags(client, experiment.run_id, _root_tags(experiment.plan, config))
    client.update_run(experiment.run_id, "RUNNING", config.tracking.name)
    client.log_text(experiment.run_id, portable_plan(experiment.plan).model_dump_json(), PLAN)
    is_sweep, run = experiment.plan.command == "sweep", client.get_run(experiment.run_id)
    save_views(client, run, space.swept if is_sweep else None, _view_metric(experiment.plan))
    if is_sweep:
        shared = {key: value for key, value in space.fixed.items() if is_trial_key(key)}
        swept = {key: dimension_text(values) for key, values in space.swept.items()}
        method = {"search": config.search.name, "early_stop": config.early_stop.name}
        log_setup(client, experiment.run_id, shared | swept | method)
        client.log_text(experiment.run_id, config_yaml(config), CONFIG)


def _view_metric(plan: RunPlan) -> str:
    """The metric that sorts MLflow's view of the trials.

    Unlike `ranking`, it means the same in every trial, and a trial without it comes last.
    """
    config = plan.config(next(TrialChooser(plan.space, plan.config().search).cases()))
    if config.search.metric != "ranking":
        return config.search.metric
    books = LineSource(plan.inputs.spec(config))
    if books.has_unseen and config.budget.unseen:
        return "unseen/score"
    return "score" if books.is_one_line else "validation/to_rule"


def _create_run(client: "MlflowClient", plan: RunPlan, config: Config) -> str:
    settings = {key: value for key, value in plan.space.fixed.items() if is_trial_key(key)}
    if plan.command == "train":
        words = as_overrides(
            without_folders(settings if config.lines else {"line": config.line} | settings)
        )
    else:
        line = [] if {"line", "lines"} & plan.space.swept.keys() else [Path(config.line).name]
        words = ["sweep", *line, "over", ", ".join(plan.space.swept) or "nothing"]
    is_chosen = "tracking.experiment" in plan.space.fixed
    experiment = experiment_id(client, config.tracking.experiment, storage_of(config), is_chosen)
    name = config.tracking.name or run_name(words)
    run = client.create_run(experiment, tags=_root_tags(plan, config), run_name=name)
    return str(run.info.run_id)


def _root_tags(plan: RunPlan, config: Config) -> dict[str, str]:
    tags = config.tracking.tags | {
        STORAGE_TAG: storage_of(config).uri,
        DRIVER_TAG: Driver.this_process().model_dump_json(),
    }
    if config.resume:
        tags[RESUMED_TAG] = "true"
    if plan.original:
        tags[REPEATS_TAG] = plan.original.run_id
    return tags


def dimension_text(values: list[Any] | Interval) -> str:
    if isinstance(values, Interval):
        return f"{values.low} to {values.high}" + (", log" if values.log else "")
    return ",".join(map(as_text, values))[:500]
