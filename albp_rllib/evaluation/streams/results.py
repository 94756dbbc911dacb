"""Several methods in the same streams."""

from dataclasses import asdict, dataclass, field
from math import isfinite
from typing import TYPE_CHECKING, Any

from albp_rllib.engine.floor.runs.running_plant import StreamFigures
from albp_rllib.evaluation.intervals import Estimate
from albp_rllib.evaluation.streams.summary import StreamSummary, cost_ratio
from albp_rllib.model.dates import Unit
from albp_rllib.model.stream_settings import StreamSettings

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class StreamComparison:
    """The results of `simulate_stream`."""

    line: str
    """The plant's name."""
    unit: Unit | None
    """The unit of its times."""
    settings: StreamSettings
    """The `load`, `orders`, `warm_up` and `allowance` of each stream."""
    uncertainty: str
    """What disturbed the plant, in words."""
    runs: dict[str, list[StreamFigures]]
    """Each method's figures in each stream."""
    rules: dict[str, dict[str, float]] = field(default_factory=dict)
    """The settings of each method that is a rule."""
    notes: list[str] = field(default_factory=list)
    """Notes on what a stream leaves out of the line, and on where the plant did not keep up."""

    def summaries(self) -> dict[str, StreamSummary]:
        """Sum up the streams of each method.

        Returns:
            Each has the `cost`, weighted `tardiness`, share `on_time`, `flow_time` and `setup_time`
            of an order, and the `work_in_progress` in orders. These have a `value` and the `low`
            and `high` ends of a 95% interval. It also has the share of `unfinished` orders, and
            whether the plant `keeps_up`.
        """
        return {
            name: StreamSummary.of(runs, self.settings.orders) for name, runs in self.runs.items()
        }

    def ratios(self) -> dict[str, Estimate | None]:
        """The ratio of each method's cost to that of the first, with a 95% interval."""
        first, *others = self.runs
        return {name: cost_ratio(self.runs[name], self.runs[first]) for name in others}

    def to_dict(self) -> dict[str, Any]:
        """The `albp-streams` document that `albp stream --json` prints."""
        ratios = self.ratios()
        methods = [
            {"method": name}
            | {key: _plain(value) for key, value in summary._asdict().items()}
            | {"over_first": _plain(ratios.get(name)), "settings": self.rules.get(name)}
            | {"costs": [run.cost for run in self.runs[name]]}
            for name, summary in self.summaries().items()
        ]
        stream = asdict(self.settings) | {"warm_up": self.settings.warm_up_orders}
        return {
            "format": "albp-streams/1",
            "line": self.line,
            "unit": self.unit,
            "stream": stream,
            "uncertainty": self.uncertainty,
            "methods": methods,
            "notes": self.notes,
        }

    def to_pandas(self) -> "pd.DataFrame":
        """A table with a row for each method and stream."""
        import pandas as pd

        rows = [(name, n, *run) for name, runs in self.runs.items() for n, run in enumerate(runs)]
        return pd.DataFrame(rows, columns=["method", "stream", *StreamFigures._fields])


def _plain(value: object) -> object:
    """The value as JSON data. An estimate becomes a dict, with None for infinity."""
    if not isinstance(value, Estimate):
        return value
    return {key: number if isfinite(number) else None for key, number in value._asdict().items()}
