"""What every view of a schedule shares: colours, the critical path, headings and hover details."""

from functools import cached_property

from matplotlib.figure import Figure

from albp_rllib.model.errors import listing
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.schedules.schedule import ScheduledOrder, ScheduledTask
from albp_rllib.model.timeline import Timeline
from albp_rllib.model.wording import late_counts
from albp_rllib.plots import canvas
from albp_rllib.plots.schedules.colours import colours_of
from albp_rllib.plots.schedules.critical_path import critical_path
from albp_rllib.plots.tasks import describe
from albp_rllib.plots.views import Colouring


class Picture:
    def __init__(self, timeline: Timeline, colour: Colouring | None = None) -> None:
        self.timeline = timeline
        self.fills, self.legend = colours_of(timeline.line, colour)

    @cached_property
    def critical(self) -> set[str]:
        return critical_path(self.timeline)

    def new_chart(self, height: float, width: float = canvas.WIDTH, remark: str = "") -> Figure:
        return canvas.new_chart(self.title + remark, height, width, self.subtitle)

    @property
    def title(self) -> str:
        timeline, schedule = self.timeline, self.timeline.schedule
        quality: str = schedule.status
        if schedule.status != "optimal" and schedule.lower_bound is not None:
            quality = f"lower bound {schedule.lower_bound}"
        figure = f"makespan {timeline.end}"
        figure = f"cost {timeline.figures.cost}" if timeline.line.has_cost else figure
        return f"{timeline.line.name}: {figure} ({quality}), {schedule.method}"

    @property
    def subtitle(self) -> str:
        timeline, figures, words = self.timeline, self.timeline.figures, self.timeline.words
        if not timeline.line.has_cost:
            return ""
        parts = [f"ends {words.moment(timeline.end)}"] if words.clock else []
        parts += [f"makespan {words.elapsed(timeline.end)}", *self._late_counts()]
        if figures.tardiness:
            parts.append(f"{self._tardiness_name} {words.elapsed(round(figures.tardiness, 3))}")
        if self._has_setups:
            parts.append(f"set-up time {words.worked(figures.setup_time)}")
        return " · ".join(parts)

    @property
    def figures(self) -> dict[str, object]:
        """The key figures at the top of the report. Those that do not apply are None."""
        timeline, schedule, words = self.timeline, self.timeline.schedule, self.timeline.words
        figures, has_cost = timeline.figures, timeline.line.has_cost
        dated = [order for order in figures.orders if order.due is not None]
        late = f"{sum(order.tardiness > 0 for order in dated)} of {len(figures.orders)}"
        tardiness = words.elapsed(round(figures.tardiness, 3))
        return {
            "Cost": figures.cost if has_cost else None,
            "Lower bound on cost": schedule.lower_bound if has_cost else None,
            "Makespan": words.elapsed(timeline.end),
            "Lower bound": None if has_cost else schedule.lower_bound,
            "Ends": words.moment(timeline.end) if words.clock else None,
            "Late orders" if timeline.document.orders else "Late due tasks": late
            if dated
            else None,
            self._tardiness_name.capitalize(): tardiness if dated else None,
            "Set-up time": words.worked(figures.setup_time) if self._has_setups else None,
            "Status": schedule.status,
            "Method": schedule.method,
            "Tasks": len(schedule.tasks),
            "Stations": len(timeline.line.stations),
            "Late tasks": len(schedule.late) or None,
        }

    def order_link(self, order: int) -> int:
        """The order's index in `details`."""
        return len(self.timeline.line.tasks) + order

    @cached_property
    def details(self) -> list[str]:
        """The hover text of each task, and then of each order."""
        timeline, words = self.timeline, self.timeline.words
        facts = {
            name: [f"done at {at.station}, {words.moment(at.end)}" if at else "done"]
            for name, at in timeline.state.done.items()
        }
        facts |= {entry.id: self._facts(entry) for entry in timeline.entries}
        orders = [
            [f"order {o.id}: {o.quantity} × {o.product}"] * (o.product is not None)
            + self._due(outcome)
            for o, outcome in timeline.outcomes
        ]
        tasks = [
            describe(t, facts.get(t.id, []) + ([] if t.order is None else orders[t.order]), words)
            for t in timeline.line.tasks
        ]
        for rows, (order, outcome) in zip(orders, timeline.outcomes, strict=True):
            rows[:0] = [order.id] * (order.product is None)
            rows.append("done" if outcome.end is None else f"ends {words.moment(outcome.end)}")
            rows += [f"weight {order.weight}"] * (order.weight != 1)
        return tasks + ["\n".join(rows) for rows in orders]

    def _facts(self, entry: ScheduledTask) -> list[str]:
        timeline, words = self.timeline, self.timeline.words
        facts = [f"{entry.station}, from {words.moment(entry.start)} to {words.moment(entry.end)}"]
        worked = timeline.worked(entry)
        if paused := from_milli(to_milli(entry.end - entry.start - worked)):
            facts.append(f"works {words.worked(worked)}, pauses {words.elapsed(paused)}")
        if load := timeline.case.load_of(entry):
            units = sum(timeline.task(member).quantity or 1 for member in load)
            others = listing(member.id for member in load if member is not entry)
            batch = timeline.case.stations[entry.station].batch
            facts.append(f"a load of {units} of {batch} units" + f", with {others}" * bool(others))
        if setup := timeline.setups.get(entry.id):
            facts.append(f"set-up {words.worked(setup.time)}, from {words.moment(setup.start)}")
        facts += ["already running"] * (entry.id in timeline.state.running)
        facts += ["on the critical path"] * (entry.id in self.critical)
        return facts + ["late"] * timeline.misses_deadline(entry)

    def _due(self, outcome: ScheduledOrder) -> list[str]:
        words = self.timeline.words
        verdict = f"late by {words.elapsed(outcome.tardiness)}" if outcome.tardiness else "on time"
        return [] if outcome.due is None else [f"due {words.moment(outcome.due)}, {verdict}"]

    def _late_counts(self) -> list[str]:
        orders, count = self.timeline.figures.orders, len(self.timeline.document.orders)
        return late_counts(orders[:count], orders[count:])

    @property
    def _has_setups(self) -> bool:
        return "station.setup" in self.timeline.line.keys

    @property
    def _tardiness_name(self) -> str:
        weighted = any(order.weight != 1 for order in self.timeline.line.orders)
        return "weighted tardiness" if weighted else "tardiness"
