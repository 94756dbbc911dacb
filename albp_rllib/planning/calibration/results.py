"""What a calibration finds."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.lines.line import Line

if TYPE_CHECKING:
    import pandas as pd

LEVEL = 0.95


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% confidence interval."""

    value: float | None
    """The estimate. None for the time between failures of a station that never failed."""
    low: float
    """The lower end of the interval."""
    high: float | None
    """The upper end of the interval. None if the data set no upper limit."""
    count: int
    """The number of lots, failures or repairs that it rests on."""
    written: bool = False
    """Whether the calibrated line has it."""


@dataclass(frozen=True)
class StepEstimate:
    """The time of a step, or of a step on one station if its stations differ unexpectedly."""

    product: str | None
    """The product's id, or None for a one-off task."""
    task: str
    """The step's id."""
    stations: list[str]
    """The stations that its lots ran on. The times are for the first, which had the most."""
    lots: int
    """The number of lots that were timed."""
    size: int
    """Their median size."""
    planned: float
    """The time that the line gave a lot of that size."""
    time: Estimate | None
    """The mean time of a lot of that size. None if the step has only one lot."""
    fixed: Estimate | None
    """The time per lot, if the lots show another split than the line's. Otherwise None, and one
    factor scales both times."""
    duration: Estimate | None
    """The time per unit, beside `fixed`."""
    variation: Estimate | None
    """The standard deviation of a lot's time as a share of its mean, over all stations."""


@dataclass(frozen=True)
class StationEstimate:
    """The breakdowns of one station."""

    station: str
    """The station's id."""
    uptime: float
    """Its open time in the history, less its outages."""
    every: Estimate
    """The mean open time from a repair to the next failure."""
    repair: Estimate | None
    """The mean open time of a repair. None if no repair was timed."""


@dataclass(frozen=True)
class LeftOut:
    """The rows that were left out for one reason."""

    reason: str
    """Why they say nothing about a time."""
    rows: list[str]
    """Each one's file and row."""


@dataclass(frozen=True)
class Calibration:
    """The estimates from a history, and a copy of the line that has them. Times are in its unit."""

    line: Line
    """The calibrated copy."""
    rows: int
    """The number of rows of actuals that were read."""
    steps: list[StepEstimate]
    """The steps of which a lot was timed, in the line's order."""
    variation: Estimate | None
    """The variation pooled over all steps, which holds for those without their own."""
    stations: list[StationEstimate]
    """The stations' breakdowns. Empty without a table of outages."""
    left_out: list[LeftOut]
    """The rows of actuals and outages that were not used, by reason."""
    notes: list[str]
    """What was not estimated or not written, and why."""

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `albp calibrate --json` prints."""
        return {
            "format": "albp-calibration/1",
            "line": self.line.name,
            "unit": self.line.unit,
            "level": LEVEL,
            "rows": self.rows,
            "steps": [*map(asdict, self.steps)],
            "variation": self.variation and asdict(self.variation),
            "stations": [*map(asdict, self.stations)],
            "left_out": [*map(asdict, self.left_out)],
            "notes": self.notes,
        }

    def to_pandas(self, table: Literal["estimates", "left_out"] = "estimates") -> "pd.DataFrame":
        """Return the estimates, or the rows that were left out, as a table.

        Args:
            table: "estimates" has a row for each, which its column `estimate` names as time,
                fixed, duration, variation, every or repair. "left_out" has `row` and `reason`.
        """
        import pandas as pd

        if table == "left_out":
            pairs = [(row, omission.reason) for omission in self.left_out for row in omission.rows]
            return pd.DataFrame(pairs, columns=["row", "reason"])
        if table != "estimates":
            fix = suggestion(str(table), ("estimates", "left_out"))
            raise InputError(f"to_pandas: there is no table {table!r}; {fix}")
        estimates: list[tuple[dict[str, Any], str, Estimate | None]] = []
        for step in self.steps:
            owner = {"product": step.product, "task": step.task, "station": step.stations[0]}
            estimates.append(
                (owner | {"size": step.size, "planned": step.planned}, "time", step.time)
            )
            estimates += (
                (owner, key, getattr(step, key)) for key in ("fixed", "duration", "variation")
            )
        estimates.append(({}, "variation", self.variation))
        for station in self.stations:
            estimates += (
                ({"station": station.station}, k, getattr(station, k)) for k in ("every", "repair")
            )
        records = [
            owner | {"estimate": key} | asdict(estimate)
            for owner, key, estimate in estimates
            if estimate
        ]
        columns = "product task station estimate size planned value low high count written"
        return pd.DataFrame(records, columns=columns.split()).astype({"size": "Int64"})
