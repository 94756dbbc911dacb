"""Registering a policy and giving it an alias, through the gate if there is one."""

from typing import TYPE_CHECKING, NamedTuple

from albp_rllib.experiments.promotion.gate import Decision, Gate
from albp_rllib.experiments.promotion.versions import register, version_with
from albp_rllib.model.errors import InputError
from albp_rllib.policies.bundle import Policy, fetch_policy
from albp_rllib.policies.stored import locate
from albp_rllib.tracker.client import Report
from albp_rllib.tracker.model_names import PREVIOUS
from albp_rllib.tracker.registry import holder_of, move_alias, version_uri

if TYPE_CHECKING:
    from mlflow import MlflowClient


class Promotion(NamedTuple):
    version: int | None
    has_moved: bool = False
    decision: Decision = Decision()


def promote(
    client: "MlflowClient",
    policy: Policy,
    name: str,
    alias: str | None,
    gate: Gate | None,
    report: Report,
) -> Promotion:
    if alias is None:
        return Promotion(_registered(client, policy, name, report))
    holder, decision = holder_of(client, name, alias), Decision()
    if gate and holder is not None:
        champion = fetch_policy(client, locate(client, version_uri(name, holder)))
        decision = gate.decide(client, policy, champion, report)
        if decision.comparison:
            report(str(decision.comparison))
        if holder_of(client, name, alias) != holder:
            fix = "run this again to compare with its new holder"
            raise InputError(
                f"it was moved during the comparison; {fix}", f"models:/{name}@{alias}"
            )
    if decision.objection:
        version = version_with(client, policy, name)
        report(f"Not promoted: {decision.objection}. @{alias} stays with version {holder}.")
    else:
        version = _registered(client, policy, name, report)
        decision.log_on_version(client, name, version, alias)
        move_alias(client, name, alias, version)
        before = f", and version {holder} is @{PREVIOUS}" * (holder not in (None, version))
        report(f"@{alias} is {'still' if holder == version else 'now'} version {version}{before}.")
    # Offering the holder again must not overwrite the decision that promoted it.
    if gate and policy.run_id and (holder is None or holder != version):
        decision.log_on_run(client, policy.run_id, name, alias)
    return Promotion(version, not decision.objection and holder != version, decision)


def _registered(client: "MlflowClient", policy: Policy, name: str, report: Report) -> int:
    version, is_new = register(client, policy, name)
    uri = version_uri(name, version)
    report(f"Registered {uri}" if is_new else f"This network is {uri}, so no version was added.")
    return version
