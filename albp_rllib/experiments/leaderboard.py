"""Ranking a sweep's settings by the mean over their seeds, so that no lucky seed wins."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Any

from albp_rllib.experiments.config.overrides import as_overrides
from albp_rllib.experiments.running.records import TrialRecord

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
        return min(self.scored, key=lambda trial: trial.ranking, default=None)

    def values(self, metric: str) -> list[float]:
        """Give a value for each scored seed, or none if a seed has none: a mean would flatter."""
        finals = [trial.results for trial in self.scored]
        return [final[metric] for final in finals] if all(metric in f for f in finals) else []


def rank(records: Iterable[TrialRecord]) -> list[Standing]:
    """Sort the settings, best first, by `setting_order`."""
    groups = defaultdict(list)
    for record in records:
        setting = {key: value for key, value in record.varied.items() if key != "seed"}
        groups[" ".join(as_overrides(setting)) or "as given"].append(record)
    seeds = len({record.varied.get("seed") for trials in groups.values() for record in trials})

    def order(standing: Standing) -> tuple[bool, bool, float]:
        succeeded = [trial.succeeded for trial in standing.trials]
        return setting_order(standing.values("ranking"), succeeded, seeds)

    return sorted((Standing(setting, trials) for setting, trials in groups.items()), key=order)


def setting_order(
    rankings: list[float], succeeded: list[bool], seeds: int
) -> tuple[bool, bool, float]:
    """Give a setting's sort key, from the rankings of its scored trials and the fate of all.

    A setting on which one of the sweep's `seeds` is missing, failed or never ended ranks below the
    others, whatever its mean.
    """
    is_whole = len(succeeded) >= seeds and all(succeeded)
    return not rankings, not is_whole, fmean(rankings or [math.inf])


def measure(standings: Iterable[Standing]) -> str:
    """What the trials minimised."""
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
        own = standing.values("cost") or standing.values("makespan")
        others = ["tardiness", "makespan"] * (measure(standings) == "cost") + ["gap_to_bound"]
        rows.append(
            [
                place,
                standing.setting,
                len(standing.trials),
                _mean(own),
                round(stdev(own), 2) if len(own) > 1 else None,
                *(_mean(standing.values(metric)) for metric in others),
                ", ".join(sorted({trial.status for trial in standing.trials})),
                standing.best.run_id if standing.best else None,
            ]
        )
    return rows


def board(standings: list[Standing]) -> list[list[Any]]:
    """The headers and then the rows of `table`, led by the unseen cost where there is one."""
    rows: list[list[Any]] = [list(headers(standings)), *table(standings)]
    if any(standing.values("unseen/cost") for standing in standings):
        rows[0][3:3] = [f"unseen {measure(standings)}", "over shipped", "over rule"]
        for row, standing in zip(rows[1:], standings, strict=True):
            ratios = (standing.values(f"unseen/to_{other}") for other in ("shipped", "rule"))
            row[3:3] = [_mean(standing.values("unseen/cost")), *(_mean(own, 3) for own in ratios)]
    return rows


def _mean(values: list[float], digits: int = 2) -> float | None:
    return round(fmean(values), digits) if values else None
