"""The types of the configuration. Its values and their meanings are in `conf/config.yaml`."""

import math
from dataclasses import dataclass, field

from albp_rllib.model.stream_settings import StreamSettings
from albp_rllib.rl.spec import AlgoSpec, PolicySpec


@dataclass
class Budget:
    seconds: float | None
    episodes: int | None
    evaluations: int
    checkpoint_seconds: float
    exact_seconds: float
    unseen: int
    search_seconds: float
    searched: int
    wall_seconds: float | None = None
    tuning: float = 1
    replan_seconds: float = 0.05
    replanned: int = 6

    def spent(self, seconds: float, episodes: int) -> float:
        """The share of the budget that is used up, from 0 to 1."""
        shares = (seconds / (self.seconds or math.inf), episodes / (self.episodes or math.inf))
        return min(1.0, max(shares))


@dataclass
class Window:
    reserved: int | None = None
    newest: int | None = None
    unseen: int | None = None
    validation: int | None = None


@dataclass
class Resources:
    cpus: float
    gpus: float
    env_runners: int
    learners: int = 0

    def bundles(self) -> list[dict[str, float]]:
        """Ray's resource bundles: for the trial's process, each env runner and each learner."""
        trial = {"CPU": self.cpus, "GPU": 0 if self.learners else self.gpus}
        learner = {"CPU": 1.0, "GPU": self.gpus}
        return [trial, *[{"CPU": 1.0}] * self.env_runners, *[learner] * self.learners]


@dataclass
class SearchSettings:
    name: str
    samples: int
    seed: int
    metric: str = "ranking"


@dataclass
class EarlyStop:
    name: str
    grace: float | None = None
    reduction: float | None = None


@dataclass
class Cluster:
    address: str | None
    autoscaling: bool
    cpus: int | None
    concurrency: int | None
    retries: int
    storage: str | None


@dataclass
class Tracking:
    uri: str
    experiment: str
    model: bool
    patience: float
    name: str | None = None
    tags: dict[str, str] = field(default_factory=dict)


READING_KEYS = ("sheet", "column", "ignore", "table", "start", "unit", "due_time", "mapping")
"""The keys that are passed on to `read_line`."""


@dataclass
class Config:
    line: str
    vary: bool
    lines: str | None
    validation: str | None
    stations: int | None
    sheet: str | None
    column: list[str]
    ignore: list[str]
    table: list[str]
    start: str | None
    unit: str | None
    due_time: str | None
    mapping: str | None
    policy: PolicySpec
    algo: AlgoSpec
    agents: str
    sampler: str
    seed: int
    init: str | None
    encoder: int | None
    budget: Budget
    resources: Resources
    search: SearchSettings
    early_stop: EarlyStop
    cluster: Cluster
    tracking: Tracking
    resume: str | None
    result: str | None
    repeat: str | None = None
    window: Window = field(default_factory=Window)
    running: bool = False
    stream: StreamSettings = field(default_factory=StreamSettings)


TRIAL_KEYS = (
    "line",
    "vary",
    "lines",
    "validation",
    "window",
    "running",
    "stream",
    "stations",
    "policy",
    "algo",
    "agents",
    "sampler",
    "seed",
    "init",
    "encoder",
    "budget",
    "resources",
)
"""The keys that describe one trial, and so may be swept. The rest describe the whole command."""

RANKING_METRICS = (
    *("ranking", "validation/to_rule", "score", "cost", "tardiness", "makespan"),
    *("gap_to_bound", "gap_to_exact", "unseen/cost", "unseen/score", "unseen/late_orders"),
    *("unseen/dead_ends", "unseen/to_rule", "unseen/to_shipped", "unseen/to_start"),
    *("unseen/search_cost", "unseen/search_to_shipped"),
)


def is_trial_key(key: str) -> bool:
    return key.partition(".")[0] in TRIAL_KEYS and key != "budget.wall_seconds"


def range_faults(config: Config) -> list[str]:
    budget, resources, cluster = config.budget, config.resources, config.cluster
    ranges = {
        "seed": (config.seed, 0, 2**31 - 1),
        "budget.seconds": (budget.seconds, 0.001, 1e9),
        "budget.episodes": (budget.episodes, 1, 1e15),
        "budget.evaluations": (budget.evaluations, 1, 10_000),
        "budget.checkpoint_seconds": (budget.checkpoint_seconds, 0.1, 1e9),
        "budget.exact_seconds": (budget.exact_seconds, 0, 1e9),
        "budget.unseen": (budget.unseen, 0, 10_000),
        "budget.search_seconds": (budget.search_seconds, 0, 3600),
        "budget.searched": (budget.searched, 0, 10_000),
        "budget.wall_seconds": (budget.wall_seconds, 1, 1e9),
        "budget.tuning": (budget.tuning, 0, 1000),
        "budget.replan_seconds": (budget.replan_seconds, 0, 3600),
        "budget.replanned": (budget.replanned, 0, 10_000),
        "window.reserved": (config.window.reserved, 0, 1e6),
        "window.newest": (config.window.newest, 1, 1e6),
        "window.unseen": (config.window.unseen, 0, 1e6),
        "window.validation": (config.window.validation, 0, 1e6),
        "resources.cpus": (resources.cpus, 0.01, 10_000),
        "resources.gpus": (resources.gpus, 0, 1),
        "resources.env_runners": (resources.env_runners, 0, 10_000),
        "resources.learners": (resources.learners, 0, 1000),
        "search.samples": (config.search.samples, 1, 100_000),
        "search.seed": (config.search.seed, 0, 2**31 - 1),
        "early_stop.grace": (config.early_stop.grace, 0.001, 0.99),
        "early_stop.reduction": (config.early_stop.reduction, 1.1, 100),
        "cluster.cpus": (cluster.cpus, 1, 10_000),
        "cluster.concurrency": (cluster.concurrency, 1, 100_000),
        "cluster.retries": (cluster.retries, 0, 10_000),
        "tracking.patience": (config.tracking.patience, 0, 1e9),
    }
    faults = [
        f"{key}: {value} is out of range; give a number from {least} to {most:.10g}"
        for key, (value, least, most) in ranges.items()
        if value is not None and not least <= value <= most
    ]
    if budget.seconds is None and budget.episodes is None:
        faults.append("budget: there is no limit; set budget.seconds or budget.episodes")
    if resources.cpus > 1 and resources.cpus % 1:
        faults.append(f"resources.cpus: {resources.cpus} is above 1; give a whole number")
    return faults
