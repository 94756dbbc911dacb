"""`repeat=RUN_ID`: rebuilding a run's plan from the tracker, and comparing the two policies."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import yaml
from pydantic import ValidationError

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.config.compose import GROUPS, Settings, flattened, trial_parameters
from albp_rllib.experiments.config.overrides import PATH_KEYS, Space
from albp_rllib.experiments.config.schema import READING_KEYS, Config, is_trial_key
from albp_rllib.experiments.lineage.code import code_tags
from albp_rllib.experiments.running.plan import (
    Command,
    Original,
    RunPlan,
    load_plan,
    new_plan,
    run_folder,
)
from albp_rllib.formats.notices import quietly
from albp_rllib.model.errors import InputError
from albp_rllib.policies.bundle import load_policy
from albp_rllib.policies.stored import run_policy_uri, store_client
from albp_rllib.tracker import tags
from albp_rllib.tracker.artifacts import CONFIG, PLAN, run_artifacts
from albp_rllib.tracker.client import find_run, tracker_faults
from albp_rllib.tracker.policy_runs import policy_run

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

_OTHER_REPEATED_KEYS = ("search", "early_stop", *READING_KEYS)
_KEPT_TRACKING_KEYS = ("tracking.experiment", "tracking.model")
_COMPARED_CODE_TAGS = {
    tags.SOURCE_DIGEST_TAG: "the source of albp-rllib",
    **{f"version.{name}": f"the version of {name}" for name in ("ray", "torch", "numba", "numpy")},
}


def portable_plan(plan: RunPlan) -> RunPlan:
    """The plan that a run logs: what decides the result, without where it ran."""
    fixed = {key: value for key, value in plan.space.fixed.items() if _is_repeated(key)}
    return plan.model_copy(update={"space": Space(fixed, plan.space.swept), "driver": None})


def repeated_plan(command: Command, overrides: Space, run_id: str, tracking_uri: str) -> RunPlan:
    """Rebuild a run's plan, and apply `overrides`. Of a sweep, `train` repeats the best trial."""
    client = store_client(tracking_uri)
    with tracker_faults(tracking_uri, f"reading run {run_id}"):
        run = find_run(client, run_id)
        root = find_run(client, run.data.tags.get(tags.PARENT_TAG, run_id))
        plan = _recorded_plan(client, root)
        if plan.command == "sweep" and command == "train" and root.info.run_id == run_id:
            run = find_run(client, policy_run(client, run_id))
        with run_artifacts(client, run.info.run_id, CONFIG) as files:
            recorded = dict(flattened(yaml.safe_load((files / CONFIG).read_bytes())))
    if run.info.run_id != root.info.run_id:
        keys = {key: f"{key}.name" if key in GROUPS else key for key in plan.space.swept}
        plan.space = Space(plan.space.fixed | {key: recorded[at] for key, at in keys.items()})
    plan.defaults |= _changed_defaults(plan, recorded)
    changed = _override(plan.space, overrides)
    plan.command = new_plan(command, plan.space).command
    doubts = [*_doubts(plan, root, run)]
    doubts += [f"{', '.join(changed)} is not as it was"] * bool(changed)
    plan.original = Original(run.info.run_id, doubts)
    return plan


def repeat_notice(original: Original) -> str:
    if not original.doubts:
        return f"This repeats run {original.run_id}, and should give the same policy."
    return f"This repeats run {original.run_id}, but not exactly: {'; '.join(original.doubts)}."


def is_same_policy(run_id: str, other_run_id: str, tracking_uri: str) -> bool | None:
    """Whether two runs have the same network, or None if either policy cannot be fetched."""
    with suppress(InputError), quietly():
        policy, other_policy = (
            load_policy(run_policy_uri(i), tracking_uri) for i in (run_id, other_run_id)
        )
        return policy.checksum == other_policy.checksum
    return None


def _is_repeated(key: str) -> bool:
    return (
        is_trial_key(key)
        or key.partition(".")[0] in _OTHER_REPEATED_KEYS
        or key in _KEPT_TRACKING_KEYS
    )


def _recorded_plan(client: "MlflowClient", root: "Run") -> RunPlan:
    """The plan that a run logged, or for an older release the one in its storage."""
    run_id, storage = root.info.run_id, root.data.tags.get(tags.STORAGE_TAG)
    if storage is None:
        raise InputError(f"repeat: run {run_id} is not of train or sweep; give one that is")
    if PLAN in {artifact.path for artifact in client.list_artifacts(run_id)}:
        with run_artifacts(client, run_id, PLAN) as files:
            try:
                return RunPlan.model_validate_json((files / PLAN).read_bytes())
            except ValidationError:
                fix = "upgrade albp-rllib if a newer version wrote it"
                raise InputError(f"repeat: the {PLAN} of run {run_id} is damaged; {fix}") from None
    if plan := load_plan(run_folder(Folder.at(storage), run_id)):
        return portable_plan(plan)
    raise InputError(
        f"repeat: run {run_id} logged no {PLAN}, and {storage} no longer holds one; train anew "
        f"with the settings of its {CONFIG}"
    )


def _changed_defaults(plan: RunPlan, recorded: Settings) -> Settings:
    """The run's values wherever today's defaults would give others."""
    unknown = {*PATH_KEYS, *plan.space.swept}
    if unknown & set(GROUPS):  # each trial then had defaults of its own
        unknown |= {"policy", "algo"}
    return {
        key: recorded[key]
        for key, value in trial_parameters(plan.config()).items()
        if recorded.get(key, value) != value and not {key, key.partition(".")[0]} & unknown
    }


def _override(space: Space, overrides: Space) -> list[str]:
    """Apply the overrides, and return the changed keys that can affect the result."""
    before, after = space.fixed | space.swept, overrides.fixed | overrides.swept
    # `line` and `lines` are alternatives, so overriding either drops both.
    replaced = {*after, *(("line", "lines") if {"line", "lines"} & after.keys() else ())}
    space.fixed = {k: v for k, v in space.fixed.items() if k not in replaced} | overrides.fixed
    space.swept = {k: v for k, v in space.swept.items() if k not in replaced} | overrides.swept
    keys = (key for key in after if _is_repeated(key) and key not in _KEPT_TRACKING_KEYS)
    return [key for key in keys if before.get(key, ...) != after[key]]


def _doubts(plan: RunPlan, root: "Run", run: "Run") -> Iterator[str]:
    config: Config = plan.config()
    if config.budget.seconds is not None or "budget.seconds" in plan.space.swept:
        yield "a budget of seconds depends on the clock, which budget.episodes does not"
    if config.algo.name == "appo" and config.resources.env_runners:
        yield "APPO learns from whichever runner is ready"
    if plan.space.swept and (config.early_stop.name != "none" or config.search.name == "optuna"):
        yield "early stopping and Optuna depend on the order in which trials end"
    outcome = run.data.tags.get(tags.OUTCOME_TAG, "finished")
    if run.info.status != "FINISHED" or not outcome.startswith("finished"):
        yield "that run did not spend its budget"
    if tags.RESUMED_TAG in root.data.tags:
        yield "that run was resumed"
    now = code_tags()
    for tag, what in _COMPARED_CODE_TAGS.items():
        if run.data.tags.get(tag) != now[tag]:
            commit = run.data.tags.get(tags.COMMIT_TAG) if tag == tags.SOURCE_DIGEST_TAG else None
            was = f"commit {commit[:12]}" if commit else run.data.tags.get(tag, "not recorded")
            yield f"{what} differs (then {was})"
