"""The `albp-plan` document: what a command set out to do, kept to be resumed and repeated."""

from typing import Literal, NamedTuple, Self

from pydantic import BaseModel, Field, model_validator

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.config.compose import Settings, build_config
from albp_rllib.experiments.config.inputs import Inputs
from albp_rllib.experiments.config.overrides import Interval, Space
from albp_rllib.experiments.config.schema import Config
from albp_rllib.experiments.running.driver import Driver
from albp_rllib.model.errors import InputError
from albp_rllib.tracker.client import find_run, reach_store
from albp_rllib.tracker.lookup import require_undeleted
from albp_rllib.tracker.tags import PARENT_TAG, STORAGE_TAG

Command = Literal["train", "sweep"]

_FILE = "plan.json"
_NEVER_STORED = ("tracking.uri", "resume", "repeat", "result")
_CHANGEABLE_ON_RESUME = ("budget.", "cluster.", "resources.", "tracking.", "resume", "result")


class Original(NamedTuple):
    """The run that a plan repeats."""

    run_id: str
    doubts: list[str]
    """Why the result may differ from that run's."""


class RunPlan(BaseModel):
    format: Literal["albp-plan/1", "albp-plan/2", "albp-plan/3"] = "albp-plan/2"
    """Version 3 adds the `versions` of the inputs."""
    command: Command
    space: Space
    inputs: Inputs = Inputs()
    driver: Driver | None = None
    defaults: Settings = {}
    """The defaults of the version that began the run, where today's differ."""
    original: Original | None = Field(default=None, exclude=True)

    @model_validator(mode="after")
    def _upgrade_version_1(self) -> Self:
        if self.format == "albp-plan/1":
            self.format, self.defaults = "albp-plan/2", {"vary": False, "budget.unseen": 0}
            self.inputs.encoder, self.inputs.score_against = 1, "bound"
        return self

    def config(self, varied: Settings | None = None) -> Config:
        """Build the config of the whole command, or of the trial that has these values."""
        return build_config(self.defaults | self.space.fixed | (varied or {}))

    def save(self, folder: Folder) -> None:
        self.format = "albp-plan/3" if self.inputs.versions else "albp-plan/2"
        fixed = {key: value for key, value in self.space.fixed.items() if key not in _NEVER_STORED}
        folder.save(_FILE, self.model_copy(update={"space": Space(fixed, self.space.swept)}))


def new_plan(command: Command, space: Space) -> RunPlan:
    if command == "train" and space.swept:
        raise InputError(f"{', '.join(space.swept)}: several values make a sweep; use `albp sweep`")
    if any(isinstance(values, Interval) for values in space.swept.values()):
        space.fixed.setdefault("search", "optuna")
    return RunPlan(command=command, space=space)


def load_plan(folder: Folder) -> RunPlan | None:
    return folder.load(_FILE, RunPlan)


def resumed_plan(command: Command, overrides: Space, run_id: str, tracking_uri: str) -> RunPlan:
    """Load an earlier run's plan, and apply the overrides that may change on resuming."""
    client = reach_store(tracking_uri)
    run = find_run(client, run_id)
    tags = run.data.tags
    if STORAGE_TAG not in tags:
        parent = tags.get(PARENT_TAG)
        fix = f"resume its sweep, {parent}" if parent else "give a run of train or sweep"
        raise InputError(f"resume: run {run_id} is a trial or not ours; {fix}")
    require_undeleted(client, run)
    storage = Folder.at(overrides.fixed.get("cluster.storage") or tags[STORAGE_TAG])
    plan = load_plan(run_folder(storage, run_id))
    if plan is None:
        raise InputError(
            f"resume: run {run_id} has no plan in {storage.uri}; "
            "if that folder has moved, give its new place as cluster.storage"
        )
    if plan.command != command:
        raise InputError(f"resume: run {run_id} is of another kind; use `albp {plan.command}`")
    if plan.driver and plan.driver.runs_here():
        raise InputError(f"resume: process {plan.driver.pid} still runs {run_id}; stop it first")
    plan.space.fixed |= _changes(plan.space, overrides) | {"cluster.storage": storage.uri}
    return plan


def run_folder(storage: Folder, run_id: str) -> Folder:
    return storage / "checkpoints" / run_id


def _changes(stored: Space, overrides: Space) -> Settings:
    before = stored.fixed | stored.swept
    changed = [
        key for key, v in (overrides.fixed | overrides.swept).items() if before.get(key, ...) != v
    ]
    swept = stored.swept | overrides.swept
    if refused := [
        key for key in changed if key in swept or not key.startswith(_CHANGEABLE_ON_RESUME)
    ]:
        raise InputError(
            f"resume: {', '.join(refused)} cannot change in a run that has begun; leave "
            "that out, or start a new run. Only budget, resources, cluster and tracking can"
        )
    return overrides.fixed
