"""From overrides to an experiment that is ready to run: validate everything, then begin a run."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.config.compose import build_config
from albp_rllib.experiments.config.overrides import Interval, as_overrides, as_text, parse_overrides
from albp_rllib.experiments.config.schema import Config, is_trial_key
from albp_rllib.experiments.running.chooser import TrialChooser
from albp_rllib.experiments.running.driver import Driver
from albp_rllib.experiments.running.experiment import Experiment
from albp_rllib.experiments.running.job import config_yaml, without_folders
from albp_rllib.experiments.running.plan import (
    Command,
    RunPlan,
    new_plan,
    resumed_plan,
    run_folder,
)
from albp_rllib.experiments.tracking.client import tracker_faults
from albp_rllib.experiments.tracking.experiment_names import experiment_id
from albp_rllib.experiments.tracking.publishing import log_setup, run_name
from albp_rllib.experiments.tracking.s3_endpoint import use_s3_endpoint
from albp_rllib.experiments.tracking.tags import DRIVER_TAG, STORAGE_TAG
from albp_rllib.experiments.tracking.ui import save_views
from albp_rllib.experiments.tracking.uris import absolute_uri, sqlite_file
from albp_rllib.model.errors import InputError
from albp_rllib.rl.validation import check_spec

if TYPE_CHECKING:
    from mlflow import MlflowClient

_LOCAL_FOLDER = "albp-runs"


def read_plan(command: Command, overrides: Iterable[str]) -> tuple[RunPlan, Config]:
    space = parse_overrides(overrides)
    config = build_config(space.fixed)
    uri = absolute_uri(config.tracking.uri)
    if config.resume:
        plan = resumed_plan(command, space, config.resume, uri)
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
            check_spec(plan.inputs.spec(configs[-1]))
        except InputError as error:
            if not varied:
                raise
            faults.setdefault(str(error), " ".join(as_overrides(varied)))
    if faults:
        raise InputError(f"with {setting}: {fault}" for fault, setting in faults.items())
    return configs


def storage_of(config: Config) -> Folder:
    store = sqlite_file(config.tracking.uri)
    return Folder.at(config.cluster.storage or str(store.parent if store else Path(_LOCAL_FOLDER)))


def open_experiment(client: "MlflowClient", plan: RunPlan, config: Config) -> Experiment:
    storage = storage_of(config)
    plan.driver = Driver.this_process()
    with tracker_faults(config.tracking.uri, "making the run"):
        run_id = config.resume or _create_run(client, plan, config)
    plan.save(run_folder(storage, run_id))
    return Experiment(plan, config, run_id, run_folder(storage, run_id))


def describe_run(client: "MlflowClient", experiment: Experiment) -> None:
    config, space = experiment.config, experiment.plan.space
    for name, value in _root_tags(config).items():
        client.set_tag(experiment.run_id, name, value, synchronous=True)
    client.update_run(experiment.run_id, "RUNNING")
    is_sweep = experiment.plan.command == "sweep"
    save_views(client, client.get_run(experiment.run_id), space.swept if is_sweep else None)
    if is_sweep:
        shared = {key: value for key, value in space.fixed.items() if is_trial_key(key)}
        swept = {key: _dimension_text(values) for key, values in space.swept.items()}
        method = {"search": config.search.name, "early_stop": config.early_stop.name}
        log_setup(client, experiment.run_id, shared | swept | method)
        client.log_text(experiment.run_id, config_yaml(config), "config.yaml")


def _create_run(client: "MlflowClient", plan: RunPlan, config: Config) -> str:
    given = {key: value for key, value in plan.space.fixed.items() if is_trial_key(key)}
    if plan.command == "train":
        words = as_overrides(
            without_folders(given if config.lines else {"line": config.line} | given)
        )
    else:
        line = [] if {"line", "lines"} & plan.space.swept.keys() else [Path(config.line).name]
        words = ["sweep", *line, "over", ", ".join(plan.space.swept) or "nothing"]
    is_chosen = "tracking.experiment" in plan.space.fixed
    experiment = experiment_id(client, config.tracking.experiment, storage_of(config), is_chosen)
    run = client.create_run(experiment, tags=_root_tags(config), run_name=run_name(words))
    return str(run.info.run_id)


def _root_tags(config: Config) -> dict[str, str]:
    return {
        STORAGE_TAG: storage_of(config).uri,
        DRIVER_TAG: Driver.this_process().model_dump_json(),
    }


def _dimension_text(values: list[Any] | Interval) -> str:
    if isinstance(values, Interval):
        return f"{values.low} to {values.high}" + (", log" if values.log else "")
    return ",".join(map(as_text, values))[:500]
