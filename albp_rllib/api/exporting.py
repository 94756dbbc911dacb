"""Writes a policy as a bundle, registers it, and promotes it to an alias."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from albp_rllib.evaluation.paired import PairedComparison
from albp_rllib.experiments.promotion.gate import Gate
from albp_rllib.experiments.promotion.promoting import Promotion, promote
from albp_rllib.experiments.running.result import RunResult
from albp_rllib.experiments.store import open_store
from albp_rllib.formats.choices import Columns, Tables
from albp_rllib.formats.lines import read_line
from albp_rllib.model.errors import InputError
from albp_rllib.policies.bundle import (
    Policy,
    fetch_policy,
    is_shipped,
    load_policy,
    require_bundle_folder,
)
from albp_rllib.policies.manifest import Manifest
from albp_rllib.policies.stored import is_stored, locate, run_policy_uri
from albp_rllib.tracker.client import tracker_faults
from albp_rllib.tracker.model_names import PREVIOUS, require_alias, require_model_name
from albp_rllib.tracker.redaction import redact
from albp_rllib.tracker.registry import require_previous_of, version_uri
from albp_rllib.tracker.uris import store_uri


class _Locations(NamedTuple):
    folder: Path | None
    """The folder of the bundle, if one was written. `solve` takes it as its `policy`."""
    model_uri: str | None
    """The policy's `models:/NAME/VERSION`, if it was registered."""


class Export(_Locations):
    """Where `export` put a policy. It unpacks as its `folder` and `model_uri`."""

    version: int | None = None
    """The policy's version in the registry."""
    checksum: str = ""
    """The SHA-256 of its network."""
    run_id: str | None = None
    """The run that trained it."""
    status: str | None = None
    """How that run ended, and whether it kept the policy that it started from."""
    promoted: bool = False
    """Whether the alias has moved to it."""
    objection: str | None = None
    """Why the gate rejected it, if it did."""
    comparison: PairedComparison | None = None
    """The gate's comparison with the alias's holder."""

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `albp export --json` prints."""
        keys = ("model_uri", "version", "checksum", "run_id", "status", "promoted", "objection")
        return {key: getattr(self, key) for key in keys} | {
            "folder": self.folder and str(self.folder),
            "comparison": self.comparison and self.comparison.to_dict(),
        }


def export(
    run: RunResult | Policy | str | Path,
    out: str | Path | None = None,
    *,
    register: str | None = None,
    alias: str | None = None,
    if_better: bool = False,
    on: str | Path | None = None,
    method: str | None = None,
    time_limit: float | None = None,
    books: int | None = None,
    stations: int | None = None,
    sheet: str | None = None,
    column: Columns | None = None,
    ignore: Sequence[str] | None = None,
    table: Tables | None = None,
    start: str | date | None = None,
    unit: str | None = None,
    due_time: str | None = None,
    mapping: str | Path | None = None,
    tracking_uri: str | None = None,
    report: Callable[[str], None] | None = None,
) -> Export:
    """Write a policy as an ONNX bundle, register it in MLflow, or promote it to an alias.

    Args:
        run: What `train` or `sweep` returned, a run's id, a policy, or any name that `load_policy`
            takes. A sweep gives its best trial.
        out: The folder for the bundle. It must be new, be empty or hold an older bundle.
        register: The name for the policy in MLflow's model registry. A network that is there
            already makes no new version.
        alias: The alias to move to the policy. Its last holder becomes `@previous`. A policy that
            is named as `models:/NAME...` needs no `register`.
        if_better: Move the alias only if it has no holder, or on a [clear
            win](../weekly.md#the-gate) over the holder. Otherwise nothing is registered or written.
        on: A folder of order books for the gate, which skips those that trained or chose either
            policy. By default it draws fresh books like the newest of the training.
        method: How the gate uses the policies: "policy" (the default) for one pass, or "search" to
            steer the search.
        time_limit: The seconds for each search of the gate. Without it the short search runs, which
            repeats exactly.
        books: The number of books that the gate compares on. It draws any that the folder lacks.
        stations: The number of identical stations, for a book that lists only tasks.
        sheet: The sheet of a workbook that holds the tasks.
        column: A table's headers by role, as in `{"after": "Needs first"}`.
        ignore: Columns, sheets, files or sections not to read.
        table: The sheets or files of an export's tables, by role.
        start: The date at which the books' plans begin.
        unit: The unit of their times.
        due_time: The time of day of due dates that are given as a day.
        mapping: A file with such reading options, as `write_mapping` saves them.
        tracking_uri: The store that holds the run. By default the result's own, or else
            `MLFLOW_TRACKING_URI` or `./albp-runs`. A result hides any password, so repeat such a
            URI here.
        report: A function that gets a message for each step.

    Returns:
        The folder and the version, and whether the alias has moved.

    Raises:
        InputError: There is nothing to write, the run is unknown, has failed or has no policy yet,
            or the folder holds other files.
    """
    source = run.run_id if isinstance(run, RunResult) else run
    if register is None and alias is not None:
        register = _model_named_by(source)
    if out is None and register is None:
        raise InputError("nothing to write; give --out FOLDER, --register NAME or both")
    folder = None if out is None else Path(os.path.expanduser(out))
    replaced = None if folder is None else require_bundle_folder(folder)
    if register is not None:
        require_model_name(register)
    if alias is not None:
        require_alias(alias)
    read = partial(read_line, stations=stations, sheet=sheet, column=column, ignore=ignore)
    read = partial(read, table=table, start=start, unit=unit, due_time=due_time, mapping=mapping)
    gate_options = {"on": on, "method": method, "time_limit": time_limit, "books": books}
    _check_gate_options(if_better, alias, gate_options | read.keywords)
    gate = Gate(on, method or "policy", time_limit, books, read)
    uri, say = store_uri(tracking_uri), report or (lambda _: None)
    if isinstance(run, RunResult) and not tracking_uri and run.tracking_uri != redact(uri):
        uri = run.tracking_uri

    policy, promotion = _policy_named(source, uri), Promotion(None)
    # The registry may still refuse, and then the folder must be as it was.
    if register is not None:
        client = open_store(uri, create=policy.uri is None)
        with tracker_faults(uri, "the export"):
            if alias and str(source) == f"models:/{register}@{PREVIOUS}":
                require_previous_of(client, register, alias)
            promotion = promote(client, policy, register, alias, gate if if_better else None, say)
    if promotion.decision.objection:
        folder = None
    if folder is not None:
        policy.write(folder)
        what = f"the policy of run {policy.run_id}" if policy.run_id else policy.name
        say(f"Wrote {what} to {folder}{_replacement_note(replaced)}")
    return _export_of(policy, folder, register, promotion)


def _model_named_by(source: Policy | str | Path) -> str:
    name = source.uri if isinstance(source, Policy) else source
    if match := re.match(r"models:/([^/@]+)[/@]", str(name)):
        return match[1]
    raise InputError("--alias belongs to a registered model; name that with --register NAME")


def _check_gate_options(if_better: bool, alias: str | None, options: Mapping[str, object]) -> None:
    if if_better and alias is None:
        raise InputError("--if-better compares with the holder of an alias; give --alias ALIAS")
    if not if_better and (stated := [key for key, value in options.items() if value is not None]):
        flag = "--" + stated[0].replace("_", "-")
        raise InputError(f"{flag} is for the gate; add --if-better, or leave it out")


def _policy_named(source: Policy | str | Path, tracking_uri: str) -> Policy:
    if isinstance(source, Policy):
        return source
    name = os.fspath(source)
    is_a_path = os.sep in name or os.path.isfile(os.path.join(name, "bundle.json"))
    if not is_stored(name) and (is_shipped(name) or is_a_path):
        return load_policy(name)
    client = open_store(tracking_uri)  # which first closes the runs of a driver that was killed
    return fetch_policy(client, locate(client, name if is_stored(name) else run_policy_uri(name)))


def _export_of(
    policy: Policy, folder: Path | None, name: str | None, promotion: Promotion
) -> Export:
    result = Export(
        folder, version_uri(name, promotion.version) if name and promotion.version else None
    )
    result.version, result.checksum, result.run_id = (
        promotion.version,
        policy.checksum,
        policy.run_id,
    )
    result.status, result.promoted = policy.manifest.provenance.get("status"), promotion.has_moved
    result.objection, result.comparison = promotion.decision
    return result


def _replacement_note(replaced: Manifest | None) -> str:
    if replaced is None:
        return ""
    run_id = replaced.provenance.get("run_id")
    return f", and replaced the {replaced.kind} policy" + f" of run {run_id}" * bool(run_id)
