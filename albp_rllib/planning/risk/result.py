"""What many runs of a plan say about its orders and stations."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from albp_rllib.model.dates import date_text
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.state import State

if TYPE_CHECKING:
    import pandas as pd

_MOMENTS = ("due", "planned_end", "end_p10", "end_p50", "end_p90")


class OrderRisk(NamedTuple):
    """When one order ends. An end is None if the order never ended in that share of the runs."""

    id: str
    """The order's id."""
    due: float | None
    """Its due date or, without one, its deadline."""
    on_time: float | None
    """The share of the runs in which it ended by `due`, or None if it has no such date."""
    planned_end: float
    """When it ends if nothing goes wrong."""
    end_p10: float | None
    """The 10th percentile of its end."""
    end_p50: float | None
    """The median of its end."""
    end_p90: float | None
    """The 90th percentile of its end."""


class StationRisk(NamedTuple):
    """A station's part in the time by which orders ended later than planned."""

    id: str
    """The station's id."""
    share: float
    """Its share of all that delay."""
    by_breakdowns: float
    """The part of `share` that is due to its breakdowns. The rest is work that took longer."""


class Risk(NamedTuple):
    """How a plan fared in many runs with breakdowns and varying times."""

    runs: int
    """The number of simulated runs."""
    orders: list[OrderRisk]
    """Each order that has work left, in the line's order."""
    stations: list[StationRisk]
    """The stations that caused any delay, the worst first."""
    makespan_p50: float | None
    """The median of the makespan."""
    makespan_p90: float | None
    """The 90th percentile of the makespan."""
    uncertainty: str
    """What disturbed the runs, in words."""
    notes: list[str]
    """What to know about the plan or the runs."""
    line: Line
    """The plant."""
    schedule: Schedule
    """The plan that was run, with its times moved if it did not fit the state."""
    state: State | None
    """Where the runs began."""

    def to_dict(self) -> dict[str, Any]:
        """Return the `albp-risk` document that `albp risk --json` prints."""
        orders = [order._asdict() for order in self.orders]
        for order in orders if (clock := self.line.clock) else ():
            times = {name: order[name] for name in _MOMENTS}
            order |= {
                f"{name}_at": date_text(clock.date(time)) if clock and time is not None else None
                for name, time in times.items()
            }
        return {
            "format": "albp-risk/1",
            "line": self.line.name,
            "runs": self.runs,
            "uncertainty": self.uncertainty,
            "orders": orders,
            "stations": [station._asdict() for station in self.stations],
            "makespan_p50": self.makespan_p50,
            "makespan_p90": self.makespan_p90,
            "notes": self.notes,
        }

    def to_pandas(self) -> "pd.DataFrame":
        """Return a table with a row for each order, and the fields of `OrderRisk`."""
        import pandas as pd

        return pd.DataFrame(self.orders, columns=OrderRisk._fields)

    def write_plot(self, path: str | Path) -> None:
        """Draw when each order may end, beside its due date, and which stations cause the delay.

        Args:
            path: A .png or .svg file gets that chart, and an .html file the plan's whole report
                with the chart and its tables first.
        """
        from albp_rllib.planning.risk.showing import write_risk

        write_risk(self, path)
