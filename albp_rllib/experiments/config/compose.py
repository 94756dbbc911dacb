"""The Hydra adapter: settings in, a typed `Config` out. Nothing else composes."""

import copy
import dataclasses
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import Any, cast

from hydra import compose, initialize_config_module
from hydra.core.config_store import ConfigStore
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from albp_rllib.experiments.config.schema import Config, is_trial_key, range_faults
from albp_rllib.experiments.redaction import redact
from albp_rllib.model.errors import InputError, suggestion

Settings = dict[str, Any]
"""Single values by dotted key, such as {"algo": "dqn", "algo.lr": 0.001}."""

GROUPS = ("policy", "algo", "search", "early_stop")
_LOCAL_STORE = "sqlite:///albp-runs/mlflow.db"

ConfigStore.instance().store("schema", Config)


def build_config(settings: Mapping[str, Any]) -> Config:
    """The defaults of `conf/` under `settings`. The InputError lists every bad key and value."""
    if settings.get("policy") == "plant":
        settings = {"algo": "es", **settings}
    choices = tuple((group, str(settings[group])) for group in GROUPS if group in settings)
    tree = copy.deepcopy(_defaults(choices))
    if "budget.episodes" in settings:
        tree.budget.seconds = None
    values = {key: value for key, value in settings.items() if key not in GROUPS}
    faults = [fault for key, value in values.items() if (fault := _assign(tree, key, value))]
    try:
        config = cast(Config, OmegaConf.to_object(tree))
    except OmegaConfBaseException as error:
        raise InputError([*faults, f"{error.full_key}: {_reason(error)}"]) from None
    if config.lines and "line" in settings:
        faults.append(f"line={config.line} and lines={config.lines} both name the work; give one")
    if faults := faults + range_faults(config):
        raise InputError(faults)
    # To MLflow, a variable that is set but empty is one that is not set.
    config.tracking.uri = config.tracking.uri or _LOCAL_STORE
    config.line = config.lines or config.line
    return config


def options(group: str) -> list[str]:
    names = (file.name for file in (files("albp_rllib.conf") / group).iterdir())
    return sorted(name.removesuffix(".yaml") for name in names if name.endswith(".yaml"))


def trial_parameters(config: Config) -> Settings:
    """Every value that describes the trial, by dotted key."""
    return {key: value for key, value in flattened(dataclasses.asdict(config)) if is_trial_key(key)}


@cache
def _defaults(choices: tuple[tuple[str, str], ...]) -> DictConfig:
    """Composing is slow, so a sweep does it once for each choice of groups, not for each trial."""
    for group, option in choices:
        if option not in options(group):
            raise InputError(
                f"{group}: {option!r} is unknown; {suggestion(option, options(group))}"
            )
    with initialize_config_module("albp_rllib.conf", version_base="1.3"):
        return compose("config", [f"{group}={option}" for group, option in choices])


@cache
def _keys() -> list[str]:
    leaves = flattened(cast(Settings, OmegaConf.to_container(_defaults(()))))
    return [*GROUPS, "preset", *(key for key, _ in leaves if not key.endswith(".name"))]


def _assign(tree: DictConfig, key: str, value: Any) -> str | None:
    """Set one value, or return what is wrong with it."""
    if key not in _keys():
        inside = [known for known in _keys() if known.startswith(f"{key}.")]
        fix = f"set one of {', '.join(inside)}" if inside else suggestion(key, _keys())
        return f"unknown key {key!r}; {fix}"
    try:
        OmegaConf.update(tree, key, value, merge=False)
    except OmegaConfBaseException as error:
        return redact(f"{key}: {value!r} does not fit; {_reason(error)}")
    return None


def _reason(error: Exception) -> str:
    return redact(str(error).splitlines()[0])


def flattened(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
