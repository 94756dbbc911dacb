"""From overrides to an experiment that is ready to run: validate everything, then begin a run."""

import os
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING, Any

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.config.compose import build_config
from albp_rllib.experiments.config.overrides import Interval, as_overrides, as_text, parse_overrides
from albp_rllib.experiments.config.schema import Config, is_trial_key
from albp_rllib.experiments.running.chooser import TrialChooser
from albp_rllib.experiments.running.experiment import Experiment
from albp_rllib.experiments.running.job import config_yaml, without_folders
from albp_rllib.experiments.running.plan import (
    STORAGE_TAG,
    Command,
    Driver,
    Plan,
    new_plan,
    resumed_plan,
    run_folder,
)
from albp_rllib.experiments.tracking.publishing import log_setup, run_name
from albp_rllib.experiments.tracking.store import absolute_uri, is_database, sqlite_file
from albp_rllib.experiments.tracking.ui import save_views
from albp_rllib.model.errors import InputError
from albp_rllib.rl.validation import check_spec

if TYPE_CHECKING:
    from mlflow import MlflowClient

_LOCAL_FOLDER = "albp-runs"
_EXPERIMENT_TAGS = {"mlflow.experimentKind": "custom_model_development"}


def read_plan(command: Command, overrides: Iterable[str]) -> tuple[Plan, Config]:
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
    if config.result:
        config.result = os.path.abspath(os.path.expanduser(config.result))
        _require_writable(Path(config.result))
    return plan, config


def validate_trials(plan: Plan, config: Config) -> list[Config]:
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


def open_experiment(client: "MlflowClient", plan: Plan, config: Config) -> Experiment:
    storage = storage_of(config)
    run_id = config.resume or _create_run(client, plan, config, storage)
    plan.driver = Driver.this_process()
    plan.save(run_folder(storage, run_id))
    return Experiment(plan, config, run_id, run_folder(storage, run_id))


def describe_run(client: "MlflowClient", experiment: Experiment) -> None:
    config, space = experiment.config, experiment.plan.space
    client.update_run(experiment.run_id, "RUNNING")
    is_sweep = experiment.plan.command == "sweep"
    save_views(client, client.get_run(experiment.run_id), space.swept if is_sweep else None)
    if is_sweep:
        shared = {key: value for key, value in space.fixed.items() if is_trial_key(key)}
        swept = {key: _dimension_text(values) for key, values in space.swept.items()}
        method = {"search": config.search.name, "early_stop": config.early_stop.name}
        log_setup(client, experiment.run_id, shared | swept | method)
        client.log_text(experiment.run_id, config_yaml(config), "config.yaml")


def _require_writable(result: Path) -> None:
    """Better to learn it now than after a day of training."""
    try:
        if result.exists():
            os.close(os.open(result, os.O_RDWR))
        else:
            TemporaryFile(dir=next(p for p in result.absolute().parents if p.exists())).close()
    except OSError as error:
        raise InputError(
            f"result: {result} cannot be written ({error.strerror}); choose another file"
        ) from None


def _create_run(client: "MlflowClient", plan: Plan, config: Config, storage: Folder) -> str:
    given = {key: value for key, value in plan.space.fixed.items() if is_trial_key(key)}
    if plan.command == "train":
        words = as_overrides(
            without_folders(given if config.lines else {"line": config.line} | given)
        )
    else:
        line = [] if {"line", "lines"} & plan.space.swept.keys() else [Path(config.line).name]
        words = ["sweep", *line, "over", ", ".join(plan.space.swept) or "nothing"]
    experiment = experiment_id(client, config)
    run = client.create_run(experiment, tags={STORAGE_TAG: storage.uri}, run_name=run_name(words))
    return str(run.info.run_id)


def experiment_id(client: "MlflowClient", config: Config) -> str:
    """The id of `tracking.experiment`, which is created if it is new."""
    from mlflow.exceptions import MlflowException

    name = config.tracking.experiment
    # A server chooses where artifacts go; a database would put them in the working folder.
    artifacts = (storage_of(config) / "artifacts").uri if is_database(config.tracking.uri) else None
    if client.get_experiment_by_name(name) is None:
        try:
            client.create_experiment(name, artifacts, _EXPERIMENT_TAGS)
        except MlflowException as error:
            if error.error_code != "RESOURCE_ALREADY_EXISTS":
                raise InputError(f"tracking.experiment: {name!r}: {error.message}") from None
    experiment = client.get_experiment_by_name(name)
    if experiment.lifecycle_stage != "active":
        raise InputError(f"tracking.experiment: {name!r} was deleted; restore it or choose another")
    return str(experiment.experiment_id)


def _dimension_text(values: list[Any] | Interval) -> str:
    if isinstance(values, Interval):
        return f"{values.low} to {values.high}" + (", log" if values.log else "")
    return ",".join(map(as_text, values))[:500]
