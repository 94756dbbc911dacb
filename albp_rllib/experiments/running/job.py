"""What the driver sends to a trial: plain data, with every file already read."""

import dataclasses
from dataclasses import dataclass, field

import yaml

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.config.compose import Settings
from albp_rllib.experiments.config.schema import Config
from albp_rllib.experiments.lineage.books import BookRoles
from albp_rllib.experiments.running.deadline import Deadline
from albp_rllib.experiments.running.records import TrialRecord, load_record
from albp_rllib.model.errors import InputError
from albp_rllib.rl.spec import TrainingSpec
from albp_rllib.tracker.redaction import redact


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
    books: BookRoles = field(repr=False)
    parent_name: str | None = None
    vary_is_swept: bool = False
    deadline: Deadline = field(default_factory=Deadline)

    @property
    def judged_as(self) -> TrainingSpec:
        """The spec from which the verdict's lines are drawn. Compared trials must share it."""
        can_vary = self.spec.policy.name != "paper"
        return dataclasses.replace(self.spec, vary=can_vary) if self.vary_is_swept else self.spec

    def load_record(self) -> TrialRecord:
        record = load_record(self.folder, self.number)
        if record is None:
            raise InputError(f"trial {self.number} is gone from the storage", self.folder.uri)
        return record


def config_yaml(config: Config) -> str:
    tree = dataclasses.asdict(config)
    tree["tracking"]["uri"] = redact(config.tracking.uri)
    return yaml.safe_dump(tree, sort_keys=False, allow_unicode=True)
