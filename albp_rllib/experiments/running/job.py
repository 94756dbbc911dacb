"""What the driver sends to a trial: plain data, with every file already read."""

import dataclasses
import platform
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import yaml

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.config.compose import Settings
from albp_rllib.experiments.config.overrides import PATH_KEYS, as_overrides
from albp_rllib.experiments.config.schema import Config
from albp_rllib.experiments.redaction import redact
from albp_rllib.experiments.running.records import TrialRecord, load_record
from albp_rllib.model.errors import InputError
from albp_rllib.rl.spec import TrainingSpec

_LIBRARIES = ("albp-rllib", "ray", "torch", "numba", "numpy", "mlflow")


@dataclass
class TrialJob:
    number: int
    settings: Settings
    """The trial's overrides, fixed and swept."""
    config: Config = field(repr=False)
    spec: TrainingSpec = field(repr=False)
    exact_cost: float | None
    folder: Folder
    root_run_id: str
    """The run of `train`, or the parent run of a sweep."""
    vary_is_swept: bool = False

    @property
    def judged_as(self) -> TrainingSpec:
        """The spec that gives the verdict's lines. Trials that are compared must have the same."""
        can_vary = self.spec.policy.name != "paper"
        return dataclasses.replace(self.spec, vary=can_vary) if self.vary_is_swept else self.spec

    def load_record(self) -> TrialRecord:
        record = load_record(self.folder, self.number)
        if record is None:
            raise InputError(f"trial {self.number} is gone from the storage", self.folder.uri)
        return record

    def provenance(self) -> dict[str, Any]:
        """How to train the policy again. It travels with a bundle, so it names no folder."""
        return {
            "overrides": as_overrides(without_folders(self.settings)),
            "seed": self.config.seed,
            "versions": versions(),
        }


def without_folders(settings: Settings) -> Settings:
    return {
        key: Path(value).name if key in PATH_KEYS and isinstance(value, str) else value
        for key, value in settings.items()
    }


def config_yaml(config: Config) -> str:
    tree = dataclasses.asdict(config)
    tree["tracking"]["uri"] = redact(config.tracking.uri)
    return yaml.safe_dump(tree, sort_keys=False, allow_unicode=True)


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
