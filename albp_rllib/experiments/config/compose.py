"""The Hydra adapter: settings in, a typed `Config` out. No other module calls Hydra's compose."""

import copy
import dataclasses
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from typing import Any, cast

from hydra import compose, initialize_config_module
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.singleton import Singleton
from hydra.core.utils import JobRuntime
from hydra.version import VersionBase
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from albp_rllib.experiments.config.labels import TAG_PREFIX, is_label, label_faults
from albp_rllib.experiments.config.schema import (
    RANKING_METRICS,
    Config,
    Window,
    is_trial_key,
    range_faults,
)
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.stream_settings import StreamSettings
from albp_rllib.tracker.redaction import redact
from albp_rllib.tracker.uris import LOCAL_STORE

Settings = dict[str, Any]
"""Single values by dotted key, such as {"algo": "dqn", "algo.lr": 0.001}."""

GROUPS = ("policy", "algo", "search", "early_stop")
STREAMS_PER_GENERATION = 32
"""Default episodes per generation with `running=true`. A stream takes far longer than a book."""
_INTERPOLATION = re.compile(r"(\\*)\$\{(?=([\w.]*)([:}]?))")
_HYDRA_SINGLETONS: tuple[type, ...] = (GlobalHydra, JobRuntime, VersionBase)


def build_config(settings: Mapping[str, Any]) -> Config:
    """Apply `settings` to the defaults of `conf/`. An InputError lists every bad key and value."""
    settings = {**_implied_by(settings), **settings}
    choices = tuple((group, str(settings[group])) for group in GROUPS if group in settings)
    tree = copy.deepcopy(_defaults(choices))
    if "budget.episodes" in settings:
        tree.budget.seconds = None
    if not os.environ.get("ALBP_AUTOSCALING", "").strip():
        tree.cluster.autoscaling = False
    values = {key: value for key, value in settings.items() if key not in GROUPS}
    # Names and tags are literal text, so they bypass interpolation.
    texts = {key: values.pop(key) for key in settings if is_label(key)}
    labels = {key: str(text) for key, text in texts.items() if text is not None}
    faults = [fault for key, value in values.items() if (fault := _assign(tree, key, value))]
    try:
        config = cast(Config, OmegaConf.to_object(tree))
    except OmegaConfBaseException as error:
        raise InputError([*faults, f"{error.full_key}: {_reason(error)}"]) from None
    config.tracking.name = labels.pop("tracking.name", None)
    config.tracking.tags = {key.removeprefix(TAG_PREFIX): text for key, text in labels.items()}
    faults += label_faults(config.tracking.name, config.tracking.tags)
    if faults := [*faults, *_conflicts(config, settings), *range_faults(config)]:
        raise InputError(faults)
    # MLflow treats an empty environment variable as unset.
    config.tracking.uri = config.tracking.uri or LOCAL_STORE
    if config.cluster.address == "local":
        config.cluster.address = None
    config.line = config.lines or config.line
    return config


def _implied_by(settings: Mapping[str, Any]) -> Settings:
    """The defaults that follow from `policy=plant` and `running=true`."""
    is_running = str(settings.get("running")).lower() in ("true", "yes", "on", "1")
    if settings.get("policy", "plant" if is_running else None) != "plant":
        return {}
    implied: Settings = {"policy": "plant", "algo": "es"}
    if is_running:
        implied["algo.episodes"] = STREAMS_PER_GENERATION
        if "policy.hidden" not in settings:
            implied["init"] = "shipped"
    return implied


def _conflicts(config: Config, settings: Mapping[str, Any]) -> Iterator[str]:
    if config.lines and "line" in settings:
        yield f"line={config.line} and lines={config.lines} both name the work; give one"
    if config.resume and config.repeat:
        yield "resume= continues a run, and repeat= begins it anew; give one"
    if config.window != Window() and not (config.lines or config.resume or config.repeat):
        yield "window: it is on the books of a folder; give lines=FOLDER, or leave it out"
    if config.stream != StreamSettings() and not (config.running or config.resume or config.repeat):
        yield "stream: it describes the running plant; give running=true, or leave it out"
    if config.validation and config.window.validation is not None:
        yield "window.validation and validation= both name the validation books; give one"
    if (metric := config.search.metric) not in RANKING_METRICS:
        yield f"search.metric: {metric!r} cannot rank trials; {suggestion(metric, RANKING_METRICS)}"


def key_fault(key: str) -> str | None:
    """The error message for an unknown key, or None if the key exists."""
    if key in _keys() or is_label(key):
        return None
    inside = [known for known in _keys() if known.startswith(f"{key}.")]
    ending = [known for known in _keys() if known.endswith(f".{key}")]
    if key == TAG_PREFIX[:-1]:
        fix = f"set {TAG_PREFIX}KEY=VALUE"
    elif inside:
        fix = f"set one of {', '.join(inside)}"
    else:
        fix = f"did you mean {' or '.join(ending)}?" if ending else suggestion(key, _keys())
    return f"unknown key {key!r}; {fix}"


def options(group: str) -> list[str]:
    names = (file.name for file in (files("albp_rllib.conf") / group).iterdir())
    return sorted(name.removesuffix(".yaml") for name in names if name.endswith(".yaml"))


def trial_parameters(config: Config) -> Settings:
    """Every value that describes the trial, by dotted key."""
    return {key: value for key, value in flattened(dataclasses.asdict(config)) if is_trial_key(key)}


@cache
def _defaults(choices: tuple[tuple[str, str], ...]) -> DictConfig:
    """Compose the defaults for a choice of groups. Cached, since composing is slow."""
    for group, option in choices:
        if option not in options(group):
            raise InputError(
                f"{group}: {option!r} is unknown; {suggestion(option, options(group))}"
            )
    with _isolated_hydra(), initialize_config_module("albp_rllib.conf", version_base="1.3"):
        values = compose("config", [f"{group}={option}" for group, option in choices])
    # Merged here, as a name in Hydra's store of schemas could be one of the caller's too.
    return cast(DictConfig, OmegaConf.merge(OmegaConf.structured(Config), values))


@contextmanager
def _isolated_hydra() -> Iterator[None]:
    """Set the caller's Hydra state aside, and restore it afterwards.

    Hydra keeps one app per process, which may be the caller's `@hydra.main`. It would also merge
    each of the caller's stored configs into ours of the same name.
    """
    instances, store = Singleton._instances, ConfigStore.instance().repo
    names = [name for name in ("config.yaml", "tuned", *GROUPS) if name in store]
    stored = {name: store.pop(name) for name in names}
    theirs = {
        singleton: instances.pop(singleton)
        for singleton in _HYDRA_SINGLETONS
        if singleton in instances
    }
    try:
        yield
    finally:
        for singleton in _HYDRA_SINGLETONS:
            instances.pop(singleton, None)
        instances.update(theirs)
        store.update(stored)


@cache
def _keys() -> list[str]:
    leaves = flattened(cast(Settings, OmegaConf.to_container(_defaults(()))))
    chosen_by_groups = [f"{group}.name" for group in GROUPS]
    return [*GROUPS, "preset", *(key for key, _ in leaves if key not in chosen_by_groups)]


def _assign(tree: DictConfig, key: str, value: Any) -> str | None:
    """Set one value, or return what is wrong with it."""
    if fault := key_fault(key):
        return fault
    try:
        OmegaConf.update(tree, key, _escaped(value), merge=False)
    except OmegaConfBaseException as error:
        return redact(f"{key}: {value!r} does not fit; {_reason(error)}")
    return None


def _escaped(value: Any) -> Any:
    """Escape each ${ that begins neither a key nor a resolver's call, as in a password."""
    if isinstance(value, list):
        return [_escaped(item) for item in value]

    def escape(match: re.Match[str]) -> str:
        slashes, name, mark = match.groups()
        is_key = mark == "}" and name.lstrip(".").partition(".")[0] in Config.__annotations__
        is_call = mark == ":" and OmegaConf.has_resolver(name)
        return match[0] if is_key or is_call else f"{2 * slashes}\\${{"

    return _INTERPOLATION.sub(escape, value) if isinstance(value, str) else value


def _reason(error: Exception) -> str:
    return redact(str(error).splitlines()[0])


def flattened(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
