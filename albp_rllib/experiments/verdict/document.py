"""The verdict on a trial, as its record and the result file hold it."""

from typing import Literal

from pydantic import BaseModel, Field

from albp_rllib.evaluation.streams.summary import FIGURES, StreamSummary
from albp_rllib.model.dates import Unit
from albp_rllib.model.stream_settings import StreamSettings

Lines = Literal["unseen", "validation", "training"]


class Ratio(BaseModel):
    """The trained policy's cost over another method's. A single line has no 95% interval."""

    value: float
    low: float | None = None
    high: float | None = None


class MethodFigures(BaseModel):
    """The results of one greedy pass of a method, averaged over the lines."""

    cost: float
    """The mean cost. A line without a schedule counts as `evaluation.reference` says."""
    dead_ends: int
    late_orders: float | None
    """The mean number of late orders, or None if nothing has a due date."""
    ratio: Ratio | None = None
    """The trained policy's cost over this method's. None for itself, and if this cost is 0."""


class SearchTime(BaseModel):
    """The time per line in which the untrained search matches the policy's cost, on one core."""

    seconds: float
    reached: bool
    """Whether the search matched the cost. If not, it needs more than `seconds`."""
    lines: int


class SearchComparison(BaseModel):
    """The mean cost of the search with the trained policy and with the shipped one."""

    seconds: float
    """The time limit of each search on each line, on one core."""
    lines: int
    trained: float
    shipped: float
    ratio: Ratio | None = None


class ShiftSearchComparison(BaseModel):
    """The trained policy against a search that replans every shift, in shorter streams."""

    seconds: float
    streams: int
    orders: int
    search: StreamSummary
    trained: StreamSummary
    ratio: Ratio | None = None


class RunningVerdict(BaseModel):
    """The extra figures of a verdict in the running plant, whose lines are streams of orders."""

    stream: StreamSettings
    unit: Unit | None
    uncertainty: str
    rule: str
    rule_settings: dict[str, float]
    methods: dict[str, StreamSummary]
    """The summaries of "trained", "shipped" and "rule"."""
    search: ShiftSearchComparison | None = None
    notes: list[str] = []

    def metrics(self) -> dict[str, float | None]:
        values: dict[str, float | None] = {
            f"{'' if method == 'trained' else method + '_'}{name}": getattr(summary, name).value
            for method, summary in self.methods.items()
            for name in FIGURES[1:]
        }
        return values | _ratio_metrics("to_search", self.search.ratio if self.search else None)


class Verdict(BaseModel):
    on: Lines
    """Which lines were used: unseen ones if the run has any, else validation or training lines."""
    lines: int
    measure: Literal["cost", "makespan"]
    mean: Literal["arithmetic", "geometric"]
    trained: MethodFigures
    """The policy that the run exports."""
    shipped: MethodFigures
    rule: MethodFigures
    start: MethodFigures | None = None
    rejected: MethodFigures | None = None
    """The chosen checkpoint, if it was worse than the start, which the run then exports.

    Its ratio is the start's cost over its own.
    """
    search: SearchTime | None = None
    searches: SearchComparison | None = Field(default=None, exclude_if=lambda value: value is None)
    """Present for a plant policy, and for any policy on order books."""
    running: RunningVerdict | None = Field(default=None, exclude_if=lambda value: value is None)

    @property
    def score(self) -> float:
        """The percentage by which the cost is above the best rule's."""
        return 100 * ((self.trained.cost + 1e-9) / (self.rule.cost + 1e-9) - 1)

    def metrics(self, kept_start: bool = False) -> dict[str, float]:
        """The metrics for MLflow, under `unseen/` if the lines were unseen and else `seen/`."""
        values: dict[str, float | None] = {"lines": self.lines, "score": round(self.score, 3)}
        methods = {"": self.trained, "shipped_": self.shipped, "rule_": self.rule}
        for name, figures in (methods | ({"start_": self.start} if self.start else {})).items():
            values |= {name + key: getattr(figures, key) for key in ("cost", "late_orders")}
            values[f"{name}dead_ends"] = figures.dead_ends
            values |= _ratio_metrics(f"to_{name[:-1]}", figures.ratio)
        if self.start:
            values["kept_start"] = kept_start or self.rejected is not None
        if self.search:
            values |= {"search_seconds": self.search.seconds, "search_reached": self.search.reached}
        if searches := self.searches:
            values |= {"search_cost": searches.trained, "search_shipped_cost": searches.shipped}
            values |= _ratio_metrics("search_to_shipped", searches.ratio)
        values |= self.running.metrics() if self.running else {}
        group = "unseen" if self.on == "unseen" else "seen"
        return {
            f"{group}/{key}": float(value) for key, value in values.items() if value is not None
        }


def _ratio_metrics(name: str, ratio: Ratio | None) -> dict[str, float | None]:
    if ratio is None:
        return {}
    return {name: ratio.value, f"{name}_low": ratio.low, f"{name}_high": ratio.high}
