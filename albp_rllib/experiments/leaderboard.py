"""Ranking a sweep's settings by the mean over their seeds, so that no lucky seed wins."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean, stdev

from albp_rllib.experiments.overrides import as_overrides
from albp_rllib.experiments.records import TrialRecord

HEADERS = ("rank", "setting", "seeds", "makespan", "deviation", "gap %", "ended", "best run")


@dataclass
class Standing:
    setting: str
    trials: list[TrialRecord]

    @property
    def scored(self) -> list[TrialRecord]:
        return [trial for trial in self.trials if trial.best and trial.status != "failed"]

    @property
    def best(self) -> TrialRecord | None:
        return min(self.scored, key=_score, default=None)

    def values(self, metric: str) -> list[float]:
        """One for each scored seed, or none if a seed has none: a mean would flatter then."""
        finals = [trial.evaluations[-1].metrics for trial in self.scored]
        return [final[metric] for final in finals] if all(metric in f for f in finals) else []


def rank(records: Iterable[TrialRecord]) -> list[Standing]:
    """Best first. A setting with a seed that failed or never ended ranks below the others."""
    groups = defaultdict(list)
    for record in records:
        setting = {key: value for key, value in record.varied.items() if key != "seed"}
        groups[" ".join(as_overrides(setting)) or "as given"].append(record)
    seeds = len({record.varied.get("seed") for trials in groups.values() for record in trials})

    def order(standing: Standing) -> tuple[bool, bool, float]:
        trials = standing.trials
        whole = len(trials) >= seeds and all(trial.succeeded for trial in trials)
        return not standing.scored, not whole, fmean(standing.values("score") or [math.inf])

    return sorted((Standing(setting, trials) for setting, trials in groups.items()), key=order)


def table(standings: Iterable[Standing]) -> list[list[object]]:
    """The rows under `HEADERS`."""
    rows: list[list[object]] = []
    for place, standing in enumerate(standings, 1):
        makespans, gaps = standing.values("makespan"), standing.values("gap_to_bound")
        rows.append(
            [
                place,
                standing.setting,
                len(standing.trials),
                round(fmean(makespans), 2) if makespans else None,
                round(stdev(makespans), 2) if len(makespans) > 1 else None,
                round(fmean(gaps), 2) if gaps else None,
                ", ".join(sorted({trial.status for trial in standing.trials})),
                standing.best.run_id if standing.best else None,
            ]
        )
    return rows


def _score(record: TrialRecord) -> float:
    return record.best.score if record.best else math.inf
