"""Reading overrides in Hydra's syntax into fixed settings and the dimensions of a sweep."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any

import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, QuotedString
from hydra.errors import HydraException

from albp_rllib.experiments.config.compose import GROUPS, Settings, key_fault, options
from albp_rllib.experiments.config.labels import is_label
from albp_rllib.experiments.config.schema import is_trial_key
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.policies.stored import is_stored
from albp_rllib.tracker.redaction import redact

MOST_TRIALS = 100_000
PATH_KEYS = ("line", "lines", "validation", "init", "mapping")
# Hydra's grammar rejects many paths and URIs, and reads some run ids as numbers.
_VERBATIM_KEYS = (
    "cluster.address",
    "cluster.storage",
    "due_time",
    "preset",
    "repeat",
    "result",
    "resume",
    "sheet",
    "start",
    "tracking.experiment",
    "tracking.uri",
)
_REPEATABLE_KEYS = ("column", "ignore", "table")


@dataclass
class Interval:
    low: int | float
    high: int | float
    log: bool


@dataclass
class Space:
    fixed: Settings = field(default_factory=dict)
    swept: dict[str, list[Any] | Interval] = field(default_factory=dict)


def parse_overrides(overrides: Iterable[str]) -> Space:
    """Split overrides into fixed and swept ones. Later ones win, and any wins over a preset."""
    space = Space()
    for key, text in expand_presets(overrides).items():
        value, is_sweep = _parse_value(key, text)
        if is_sweep and not is_trial_key(key):
            shared = f"{key}: {text!r} is a sweep, but all trials share it; give one value"
            raise InputError(key_fault(key) or shared)
        (space.swept if is_sweep else space.fixed)[key] = value
    return space


def expand_presets(overrides: Iterable[str]) -> dict[str, str]:
    """The text of each key's value, with the overrides of `preset=` filled in."""
    texts = _by_key(overrides)
    preset = _read_preset(unquoted(texts.pop("preset"))) if "preset" in texts else []
    return _by_key(preset) | texts


def as_overrides(settings: Mapping[str, Any]) -> list[str]:
    return [f"{key}={as_text(value)}" for key, value in settings.items()]


def without_folders(settings: Settings) -> Settings:
    def is_path(key: str, value: Any) -> bool:
        return key in PATH_KEYS and isinstance(value, str) and not is_stored(value)

    return {key: Path(v).name if is_path(key, v) else v for key, v in settings.items()}


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))


def _by_key(overrides: Iterable[str]) -> dict[str, str]:
    """The text of each key's value. The values of a repeatable key are joined into one list."""
    texts: dict[str, str] = {}
    for key, text in map(_split, overrides):
        if key.startswith(("column.", "table.")):
            key, _, role = key.partition(".")
            text = f"{role}={unquoted(text)}"
        if key in _REPEATABLE_KEYS:
            text = json.dumps(
                [*json.loads(texts.get(key, "[]")), *_names(key, text)], ensure_ascii=False
            )
        texts[key] = text
    return texts


def _names(key: str, text: str) -> list[str]:
    """Parse a repeatable key's value: one name, a list, or a map from roles to headers."""
    if text[0] + text[-1] not in ("[]", "{}"):
        return [] if text == "null" else [unquoted(text)]
    try:
        names = yaml.load(re.sub(r"([{,]\s*[\w.]+):(?=\S)", r"\1: ", text), yaml.BaseLoader)
    except yaml.YAMLError:
        raise InputError(f"{key}: cannot read {text!r}; repeat {key}= for each name") from None
    if isinstance(names, dict):
        return [f"{role}={header}" for role, header in names.items()]
    return [str(name) for name in names]


def _split(override: str) -> tuple[str, str]:
    key, equals, text = override.partition("=")
    if not equals or not text or "://" in key:
        raise InputError(f"{redact(override)!r} is not an override; write KEY=VALUE, as in seed=1")
    return key.lstrip("+"), text


def _parse_value(key: str, text: str) -> tuple[Any, bool]:
    if key in _REPEATABLE_KEYS:
        return json.loads(text), False
    is_one_name = os.path.exists(text) or (is_stored(text) and "," not in text)
    if key in _VERBATIM_KEYS or is_label(key) or (key in PATH_KEYS and is_one_name):
        return None if text == "null" else unquoted(text), False
    try:
        override = OverridesParser.create().parse_override(f"key={text}")
    except HydraException as error:
        raise InputError(
            redact(f"{key}: cannot read {text!r} ({str(error).splitlines()[0]}); ")
            + "write a value, a,b,c, range(a,b) or interval(a,b), and put odd text in quotes"
        ) from None
    if override.is_sweep_override():
        return _dimension(key, override), True
    return override.value(), False


def _dimension(key: str, override: Override) -> list[Any] | Interval:
    sweep: Any = override.value()
    if override.is_interval_sweep():
        log = "log" in sweep.tags
        if not (0 if log else -float("inf")) < sweep.start < sweep.end < float("inf"):
            raise InputError(
                f"{key}: {sweep.start} to {sweep.end} is no interval; "
                "give the lower end first, and above 0 on a log scale"
            )
        return Interval(sweep.start, sweep.end, log)
    if isinstance(sweep, Glob):
        values: Iterable[Any] = sweep.filter(options(key) if key in GROUPS else [])
    else:
        values = override.sweep_iterator()
    distinct = {}
    for count, value in enumerate(values):
        if count == MOST_TRIALS:
            raise InputError(f"{key}: has over {MOST_TRIALS} values; sweep fewer")
        distinct[repr(value)] = _plain(value)
    if not distinct:
        raise InputError(f"{key}: the sweep is empty; give at least one value")
    return list(distinct.values())


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value.text if isinstance(value, QuotedString) else value


def unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def _read_preset(name: str) -> list[str]:
    shipped = options("preset")
    source = files("albp_rllib.conf") / "preset" / f"{name}.yaml" if name in shipped else Path(name)
    try:
        overrides = yaml.safe_load(source.read_bytes())
    except OSError:
        raise InputError(
            f"preset: {name!r} is neither a shipped preset nor a file; {suggestion(name, shipped)}"
        ) from None
    except yaml.YAMLError:
        overrides = None
    if not isinstance(overrides, list) or not all(isinstance(item, str) for item in overrides):
        raise InputError("is not a preset; write a YAML list of overrides: `- seed=0,1`", name)
    return overrides
