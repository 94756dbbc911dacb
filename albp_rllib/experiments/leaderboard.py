"""Ranking a sweep's settings by the mean over their seeds, so that no lucky seed wins."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Any

from albp_rllib.experiments.config.overrides import as_overrides
from albp_rllib.experiments.running.records import TrialRecord
from albp_rllib.tracker.ranking import setting_order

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
        return min(self.scored, key=lambda trial: trial.merit, default=None)

    def values(self, metric: str) -> list[float]:
        """The metric of each scored seed. Empty if a seed lacks it, as that would bias the mean."""
        finals = [trial.results for trial in self.scored]
        return [final[metric] for final in finals] if all(metric in f for f in finals) else []


def rank(records: Iterable[TrialRecord]) -> list[Standing]:
    """Sort the settings, best first, by `setting_order`."""
    groups = defaultdict(list)
    for record in records:
        setting = {key: value for key, value in record.varied.items() if key != "seed"}
        groups[" ".join(as_overrides(setting)) or "as given"].append(record)
    seeds = len({record.varied.get("seed") for trials in groups.values() for record in trials})

    def order(standing: Standing) -> tuple[bool, bool, bool, float]:
        succeeded = [trial.succeeded for trial in standing.trials]
        return setting_order([trial.merit for trial in standing.scored], succeeded, seeds)

    return sorted((Standing(setting, trials) for setting, trials in groups.items()), key=order)


def measure(standings: Iterable[Standing]) -> str:
    """The objective that the trials minimised: "cost" or "makespan"."""
    return "cost" if any(t.costs for standing in standings for t in standing.trials) else "makespan"


def headers(standings: Iterable[Standing]) -> tuple[str, ...]:
    if measure(standings) == "makespan":
        return HEADERS
    return (*HEADERS[:3], "cost", "deviation", "tardiness", "makespan", *HEADERS[5:])


def table(standings: Iterable[Standing]) -> list[list[object]]:
    """The rows under `headers`."""
    standings = list(standings)
    rows: list[list[object]] = []
    for place, standing in enumerate(standings, 1):
        costs = standing.values("cost") or standing.values("makespan")
        others = ["tardiness", "makespan"] * (measure(standings) == "cost") + ["gap_to_bound"]
        rows.append(
            [
                place,
                standing.setting,
                len(standing.trials),
                _mean(costs),
                round(stdev(costs), 2) if len(costs) > 1 else None,
                *(_mean(standing.values(metric)) for metric in others),
                ", ".join(sorted({trial.status for trial in standing.trials})),
                standing.best.run_id if standing.best else None,
            ]
        )
    return rows


def board(standings: list[Standing]) -> list[list[Any]]:
    """The headers and then the rows of `table`, led by `search.metric` and the unseen cost."""
    rows: list[list[Any]] = [list(headers(standings)), *table(standings)]
    if any(standing.values("unseen/cost") for standing in standings):
        rows[0][3:3] = [f"unseen {measure(standings)}", "over shipped", "over rule"]
        for row, standing in zip(rows[1:], standings, strict=True):
            ratios = (standing.values(f"unseen/to_{other}") for other in ("shipped", "rule"))
            row[3:3] = [
                _mean(standing.values("unseen/cost")),
                *(_mean(ratio, 3) for ratio in ratios),
            ]
    if metric := next((t.ranked_by for standing in standings for t in standing.trials), None):
        rows[0].insert(3, metric)
        for row, standing in zip(rows[1:], standings, strict=True):
            row.insert(3, _mean(standing.values(metric), 4))
    return rows


def _mean(values: list[float], digits: int = 2) -> float | None:
    return round(fmean(values), digits) if values else None
