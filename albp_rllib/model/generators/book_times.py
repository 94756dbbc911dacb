"""Scales a book's dates to suit another amount of work.

Time is counted in the open hours of the busiest station, so that a weekend makes no book looser.
"""

from collections import Counter
from datetime import datetime
from functools import cache
from graphlib import TopologicalSorter
from math import ceil, gcd
from statistics import mode
from typing import Any

import numpy as np

from albp_rllib.model.dates import time_of
from albp_rllib.model.fields import MILLI, from_milli, to_milli
from albp_rllib.model.keys import components_of
from albp_rllib.model.limits import MAX_NUMBER
from albp_rllib.model.lines.line import Line, Order, Task
from albp_rllib.model.lines.lots import lots_of
from albp_rllib.model.lines.parts import lot_times
from albp_rllib.model.lines.plant_hours import PlantHours

Moment = float | datetime


class LoadEstimator:
    """Rough estimates of a plant's workload and lead times."""

    def __init__(self, line: Line) -> None:
        self.line, self._products = line, {p.id: p.tasks for p in line.products}
        self._lot_load = cache(lambda product, size: self._shares(self._products[product], size))
        self._components = components_of(line)
        self._skills = {skill for resource in line.resources for skill in resource.skills}
        self._people = _people_at_work(line) if self._skills else 0
        self._one_off_load = self._shares(line.tasks)
        self.lead_time = cache(self._lead_time)
        busiest = line.stations[int(self._loads(line.orders)[: len(line.stations)].argmax())]
        calendar = next((c for c in line.calendars if c.id == busiest.calendar), None)
        hours = PlantHours(line.clock).of(calendar)
        spans = np.array(hours.weekly or [(0, MILLI)]) / MILLI
        self._week, lengths = (hours.week or MILLI) / MILLI, spans[:, 1] - spans[:, 0]
        self._opens, self._open_before = spans[:, 0], lengths.cumsum() - lengths
        self._edges = spans.ravel()
        self._open_at_edges = np.column_stack([self._open_before, lengths.cumsum()]).ravel()
        times = [time for tasks in self._products.values() for t in tasks for time in lot_times(t)]
        self.step = gcd(MILLI, *map(to_milli, times))
        """The thousandths to which dates are rounded, so that they are no finer than durations."""

    def load(self, orders: list[Order]) -> float:
        """The time that the busiest station or crew needs for the orders and one-off tasks."""
        return float(self._loads(orders).max())

    def open_time(self, moment: Moment) -> float:
        """Return how much open time has passed by that clock time."""
        weeks, rest = divmod(max(0, time_of(moment, self.line.clock)), self._week)
        passed = np.interp(rest, self._edges, self._open_at_edges)
        return float(weeks * self._open_at_edges[-1] + passed)

    def clock_time(self, open_time: float) -> float:
        """The clock time by which that much open time has passed."""
        weeks, rest = divmod(open_time, self._open_at_edges[-1])
        span = np.searchsorted(self._open_before, rest, "right") - 1
        time = weeks * self._week + self._opens[span] + rest - self._open_before[span]
        return min(MAX_NUMBER, from_milli(round(time * MILLI / self.step) * self.step))

    def _loads(self, orders: list[Order]) -> np.ndarray:
        # Without times per lot, a lot's load is that of its units.
        lots: Counter[tuple[str, int]] = Counter()
        if self.line.format == "albp-line/3":
            book = self.line.model_copy(update={"orders": orders})
            lots.update((lot.product.id, lot.size) for lot in lots_of(book).lots)
        else:
            for order in orders:
                lots[order.product, 1] += order.quantity
        return sum((n * self._lot_load(*lot) for lot, n in lots.items()), self._one_off_load)

    def _shares(self, tasks: list[Task], size: int = 1) -> np.ndarray:
        """List the work of stations, then of crews, and last that of all people with skills.

        A task is shared among the stations able to do it.
        """
        stations = self.line.stations
        sizes = {r.id: max([r.stock, *r.staffing.values()]) for r in self.line.resources}
        crews = [r.id for r in self.line.resources if r.kind == "reusable" and sizes[r.id]]
        load = np.zeros(len(stations) + len(crews) + 1)
        at_once = [max(1, s.batch / size) if s.batch else s.capacity for s in stations]
        for task in tasks:
            able = {i: t for i, s in enumerate(stations) if (t := task.duration_on(s.id, size))}
            if able:
                time = 1 / sum(at_once[i] / duration for i, duration in able.items())
                load[list(able)] += time
                held = np.array([task.needs.get(crew, 0) / sizes[crew] for crew in crews])
                load[len(stations) : -1] += held * min(able.values())
                if skilled := sum(task.needs.get(skill, 0) for skill in self._skills):
                    load[-1] += skilled * min(able.values()) / self._people
        return load

    def _lead_time(self, product: str, quantity: int, lot: int) -> float:
        """The time that an order would take alone: one lot's longest path, and the other lots."""
        tasks, size = {task.id: task for task in self._products[product]}, min(lot, quantity)
        ends: dict[str, float] = {}
        for name in TopologicalSorter({t.id: t.after for t in tasks.values()}).static_order():
            task = tasks[name]
            lags = task.lag if isinstance(task.lag, dict) else dict.fromkeys(task.after, task.lag)
            ready = max((ends[before] + lags.get(before, 0) for before in task.after), default=0)
            for part in self._components.intersection(task.needs):
                if units := ceil(size * task.needs[part]):
                    ready = max(ready, self.lead_time(part, units, units))
            work = min(lot_times(task, size)) if task.fixed else size * min(lot_times(task))
            ends[name] = ready + work
        if any(task.fixed for task in tasks.values()):
            unit_load = self._lot_load(product, size) / size
        else:
            unit_load = self._lot_load(product, 1)
        return max(ends.values()) + (quantity - size) * float(unit_load.max())


def _people_at_work(line: Line) -> float:
    """How many people with skills there are on average, in the usual hours of a station."""
    plant, calendars = PlantHours(line.clock), {c.id: c for c in line.calendars}

    def open_share(calendar: str | None) -> float:
        hours = plant.of(calendars.get(calendar or ""))
        return hours.open_a_week / hours.week if hours.week else 1

    people = (resource for resource in line.resources if resource.skills)
    shifts = (
        s
        for person in people
        for s in (person.staffing or {person.calendar or "": person.stock}).items()
    )
    usual = mode(station.calendar for station in line.stations)
    return sum(count * open_share(name) for name, count in shifts) / open_share(usual) or 1


class DateScaler:
    """A scaler of dates, for a book with `factor` times the work of the plant's original one."""

    def __init__(self, work: LoadEstimator, factor: float) -> None:
        self._work, self._factor = work, factor

    def moment(self, moment: Moment, spread: float = 1) -> Moment:
        """Scale a date. One that is not after the start stays as it is."""
        if not (passed := self._work.open_time(moment)):
            return moment
        return self._work.clock_time(passed * self._factor * spread)

    def order_dates(self, order: Order, like: Order, early: float, slack: float) -> dict[str, Any]:
        """The dates of `like`, scaled for `order`.

        Only the queueing time is stretched, since an order's lead time does not depend on the size
        of the book.
        """
        work, release = self._work, self.moment(like.release, early)
        theirs, ours = (work.lead_time(o.product, o.quantity, o.lot) for o in (like, order))

        def end(moment: Moment | None) -> Moment | None:
            if moment is None or not work.open_time(moment):
                return moment
            window = max(0, work.open_time(moment) - work.open_time(like.release))
            queueing = max(0, window - theirs) * self._factor * slack
            working = ours * min(1, window / theirs) if theirs else ours
            return work.clock_time(work.open_time(release) + working + queueing)

        due, deadline = end(like.due), end(like.deadline)
        return {"release": release, "due": due, "deadline": deadline}

    def other_dates(self) -> dict[str, Any]:
        """The parts of the line whose dates follow the book. Holidays and closed spans do not."""
        line = self._work.line

        def dated(tasks: list[Task]) -> list[Task]:
            return [self._moved(task, "release", "due", "deadline") for task in tasks]

        return {
            "horizon": line.horizon and self.moment(line.horizon),
            "tasks": dated(line.tasks),
            "products": [p.model_copy(update={"tasks": dated(p.tasks)}) for p in line.products],
        }

    def _moved(self, task: Task, *keys: str) -> Task:
        dates = {key: self.moment(moment) for key in keys if (moment := getattr(task, key))}
        return task.model_copy(update=dates) if dates else task
