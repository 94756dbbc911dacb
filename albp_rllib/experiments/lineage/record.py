"""A trial's lineage, as MLflow's tags and datasets and as part of its bundle."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from albp_rllib.experiments.config.overrides import as_overrides, without_folders
from albp_rllib.experiments.lineage.books import dataset
from albp_rllib.experiments.lineage.code import commit, versions
from albp_rllib.experiments.running.job import TrialJob
from albp_rllib.experiments.running.records import TrialRecord
from albp_rllib.policies.lineage import Lineage, Parent, lineage_of
from albp_rllib.policies.manifest import MANIFEST_FILE, Manifest
from albp_rllib.rl.general.lines import LineSource
from albp_rllib.tracker import tags

if TYPE_CHECKING:
    from mlflow.entities import DatasetInput


def lineage_tags(job: TrialJob) -> dict[str, str]:
    run_tags = {
        tags.ENCODER_TAG: str(job.spec.encoder),
        tags.VALIDATION_BOOKS_TAG: job.books.validation_digest(job.spec),
    }
    if (count := job.config.budget.unseen) and LineSource(job.judged_as).has_unseen:
        run_tags[tags.UNSEEN_BOOKS_TAG] = job.books.unseen_digest(job.judged_as, count)
    if parent := lineage(job).parent:
        run_tags |= {tags.INIT_TAG: parent.name, tags.INIT_CHECKSUM_TAG: parent.checksum}
    return run_tags


def datasets(job: TrialJob) -> list["DatasetInput"]:
    family = job.spec.family
    generated = [dataset(family, "training", {"family": family}, family)] if family else []
    return generated + job.books.datasets(Path(job.config.line).name)


def provenance(job: TrialJob, record: TrialRecord) -> dict[str, Any]:
    """How the policy was trained, and its results. It goes into a bundle, so it names no folder."""
    return {
        "overrides": as_overrides(without_folders(job.settings)),
        "seed": job.config.seed,
        "versions": versions(),
        "status": record.outcome,
        "metrics": record.results,
        "lineage": lineage(job).model_dump(exclude_defaults=True),
    }


def lineage(job: TrialJob) -> Lineage:
    trial_lineage = Lineage(commit=commit(), **job.books.digests())  # type: ignore[arg-type]
    if bundle := job.spec.initial_bundle:
        manifest = Manifest.model_validate(json.loads(bundle[MANIFEST_FILE]))
        trial_lineage.parent = Parent(name=job.parent_name or "", checksum=manifest.checksum)
        trial_lineage.earlier = sorted(
            (lineage_of(manifest) or Lineage()).seen_books - trial_lineage.seen_books
        )
    return trial_lineage
