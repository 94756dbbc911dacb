"""A run plan in progress: its MLflow run, its folder in storage and its trials' records."""

import dataclasses
from dataclasses import dataclass, field

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.config.schema import Config, is_trial_key
from albp_rllib.experiments.lineage.books import BookRoles
from albp_rllib.experiments.running.chooser import TrialChooser
from albp_rllib.experiments.running.deadline import Deadline
from albp_rllib.experiments.running.job import TrialJob
from albp_rllib.experiments.running.plan import RunPlan
from albp_rllib.experiments.running.records import TrialRecord, load_record
from albp_rllib.tracker.client import brief
from albp_rllib.tracker.policy_runs import OUT_OF_TIME
from albp_rllib.tracker.redaction import redact


@dataclass
class Experiment:
    plan: RunPlan
    config: Config = field(repr=False)
    run_id: str
    folder: Folder
    goes_on: bool = True
    """Whether unfinished trials are about to run again."""
    deleted: set[int] = field(default_factory=set)
    """The trials whose runs the user has deleted. They are neither continued nor ranked."""
    spare_cores: int = 1
    """Cores per trial on this machine. It is 1 on a cluster, where a trial gets its request."""
    deadline: Deadline = field(default_factory=Deadline)

    def __post_init__(self) -> None:
        self.records: list[TrialRecord] = []
        while record := load_record(self.folder, len(self.records)):
            if self.goes_on:
                self._reopen_if_unfinished(record)
            self.records.append(record)
        self.chooser = TrialChooser(self.plan.space, self.config.search, self.records)

    def remaining(self) -> list[int]:
        done = {record.number for record in self.records if record.succeeded} | self.deleted
        return [number for number in range(self.chooser.total) if number not in done]

    def kept_records(self) -> list[TrialRecord]:
        return [record for record in self.records if record.number not in self.deleted]

    def begin(self, number: int) -> TrialJob:
        """The job of a trial, whose values are chosen now unless it has begun before."""
        if number == len(self.records):
            trial_run_id = self.run_id if self.plan.command == "train" else None
            record = TrialRecord(
                number=number, varied=self.chooser.varied(number), run_id=trial_run_id
            )
            if (metric := self.config.search.metric) != "ranking":
                record.ranked_by = metric
            record.save(self.folder)
            self.records.append(record)
        return self.job(number)

    def job(self, number: int) -> TrialJob:
        settings = self.plan.space.fixed | self.records[number].varied
        config = dataclasses.replace(self.plan.config(settings), tracking=self.config.tracking)
        inputs = self.plan.inputs
        spec = inputs.spec(config)
        files = [inputs.file_names(config, key) for key in ("lines", "validation")]
        if "resources.cpus" not in settings:
            spec.cores = self.spare_cores
        return TrialJob(
            number=number,
            settings={key: value for key, value in settings.items() if is_trial_key(key)},
            config=config,
            spec=spec,
            exact_cost=inputs.exact_cost(config),
            folder=self.folder,
            root_run_id=self.run_id,
            books=BookRoles.of(spec, *files),
            parent_name=inputs.parent_name(config),
            vary_is_swept="vary" in self.plan.space.swept,
            deadline=self.deadline,
        )

    def refresh(self, number: int) -> TrialRecord:
        self.records[number] = load_record(self.folder, number) or self.records[number]
        return self.records[number]

    def fail(self, number: int, traceback: str) -> TrialRecord:
        """Mark a trial that crashed, and so could not mark itself."""
        record = self.refresh(number)
        if not record.ended:
            record.status, record.traceback = "failed", redact(traceback)
            record.cause = brief(traceback.strip().splitlines()[-1])
            record.save(self.folder)
        return record

    def _reopen_if_unfinished(self, record: TrialRecord) -> None:
        """Set a trial back to pending, unless it was pruned or finished its current budget."""
        budget = self.plan.config(record.varied).budget
        is_spent = budget.spent(record.seconds, record.episodes) >= 1
        was_pruned = record.status == "stopped" and record.cause != OUT_OF_TIME
        if not was_pruned and not (record.status == "finished" and is_spent):
            record.status = record.published_status = "pending"
            record.cause = record.traceback = record.verdict = None
            record.save(self.folder)
